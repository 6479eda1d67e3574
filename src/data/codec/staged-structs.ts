// Structs whose fields depend on earlier ones. While one is open, the walk has the values of its fields in a `FieldScope`.
import { resolve, type Description, type StructDescription } from '../types/description.js';
import { builder } from './assembly.js';
import type { Codec, Compile } from './codec.js';
import { UNFILLED } from './dependent.js';
import { guessWriter } from './earlier.js';
import type { FieldScope } from './field-scope.js';
import type { Guess } from './guesses.js';
import type { ReadCursor } from './read-cursor.js';
import { fieldOf, type Holder } from './structs.js';
import type { Walk } from './walk.js';
import type { WriteCursor } from './write-cursor.js';

function close(walk: Walk, { outer }: FieldScope): void {
  walk.fields = outer;
  walk.depth--;
}

function stagedReader(type: StructDescription, compile: Compile): Codec['read'] {
  const { fields, stages: owner } = type;
  const reads = fields.map((field) => compile(field.type).read);
  const build = builder(type);
  function readRest(cursor: ReadCursor, scope: FieldScope): unknown {
    const { values } = scope;
    while (values.length < fields.length) {
      const value = reads[values.length](cursor);
      if (cursor.isStopped) return cursor.suspend(resume, scope, fields[values.length].name);
      values.push(value);
    }
    close(cursor, scope);
    return build(values);
  }
  function resume(cursor: ReadCursor, value: unknown, scope: FieldScope): unknown {
    scope.values.push(value);
    return readRest(cursor, scope);
  }
  return (cursor) =>
    cursor.enter() && readRest(cursor, (cursor.fields = { owner: owner!, outer: cursor.fields, values: [] }));
}

/** What a read would give for `value`, where a write takes other forms too. Later fields then see the same both ways. */
function asRead(given: Description, value: unknown): unknown {
  const type = resolve(given);
  if (type.kind === 'enum') return type.isOpen ? (type.nameOf.get(value as number) ?? value) : value;
  if (type.kind === 'optional' || type.kind === 'when') return asRead(type.type, value) ?? null;
  return type.kind === 'within' || type.kind === 'endian' ? asRead(type.type, value) : value;
}

function stagedWriter({ fields, stages: owner }: StructDescription, compile: Compile): Codec['write'] {
  const writes = fields.map(({ type }) => compile(type).write);
  const guessWrites = fields.map(({ type }) => (type.kind === 'auto' ? guessWriter(type.type, compile) : undefined));
  const autos = [...fields.keys()].filter((index) => guessWrites[index] !== undefined);

  function writeRest(cursor: WriteCursor, struct: Holder, scope: FieldScope): unknown {
    const { values } = scope;
    const guesses = scope.guesses!;
    while (values.length < fields.length) {
      const index = values.length;
      const { name, type } = fields[index];
      const given = fieldOf(struct, name);
      const writeGuess = guessWrites[index];
      if (writeGuess === undefined) {
        values.push(asRead(type, given));
        writes[index](cursor, given);
      } else {
        const guess = (guesses[index] = cursor.guesses.next(given ?? undefined));
        values.push(guess.value ?? 0);
        writeGuess(cursor, guess);
      }
      if (cursor.isStopped) return cursor.suspend(() => writeRest(cursor, struct, scope), undefined, name);
    }
    for (const index of autos) {
      if (!settle(cursor, struct, index, guesses[index]!)) return cursor.blame(fields[index].name);
    }
    return close(cursor, scope);
  }
  /** What a count is for may be absent from this value, as under a `t.when`. It then stays as given, or is 0. */
  function settle(cursor: WriteCursor, struct: Holder, index: number, guess: Guess): true | undefined {
    const count = guess.actual ?? fieldOf(struct, fields[index].name) ?? (owner!.counts.has(index) ? 0 : undefined);
    return count === undefined ? cursor.fail(TypeError, UNFILLED) : cursor.settle(guess, count);
  }
  return (cursor, struct) => {
    if (typeof struct !== 'object' || struct === null) return cursor.refuse(struct, 'an object');
    const scope = { owner: owner!, outer: cursor.fields, values: [], guesses: [] };
    return cursor.enter() && writeRest(cursor, struct as Holder, (cursor.fields = scope));
  };
}

export function stagedStructCodec(type: StructDescription, compile: Compile): Codec {
  return { read: stagedReader(type, compile), write: stagedWriter(type, compile) };
}
