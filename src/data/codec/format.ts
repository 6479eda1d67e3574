// Makes a format of its own codecs and those that all formats share.
import { messageOf } from '../../core/errors.js';
import { checkKeys, checkTypedArray } from '../types/checks.js';
import { cached, type Codec, type Compile, type Extension, type Format } from './codec.js';
import type { ReadCursor } from './read-cursor.js';
import type {
  ArrayDescription,
  ConvertDescription,
  Description,
  LazyDescription,
  TypedArrayDescription,
  UnionDescription,
} from '../types/description.js';
import { structCodec } from './structs.js';
import type { Walk } from './walk.js';

type SharedKind = 'void' | 'struct' | 'tuple' | 'union' | 'lazy' | 'convert' | 'extension';

/** The types whose stored form differs between formats. */
export type OwnDescription = Exclude<Description, { kind: SharedKind }>;

const VOID: Codec = {
  read: () => undefined,
  write: (cursor, value) => value === undefined || value === null || cursor.refuse(value, 'undefined'),
};

function unionCodec({ tag, arms: armTypes }: UnionDescription, compile: Compile): Codec {
  const { read: readTag, write: writeTag } = compile(tag);
  const arms = new Map([...armTypes].map(([kind, type]) => [kind as unknown, compile(type)]));
  const close = (walk: Walk, value: unknown, kind: unknown): unknown => {
    if (walk.isStopped) return walk.suspend(close, kind, 'value');
    walk.depth--;
    return { kind, value };
  };
  const readArm = (cursor: ReadCursor, kind: unknown): unknown =>
    cursor.isStopped ? cursor.suspend(readArm, undefined, 'kind') : close(cursor, arms.get(kind)!.read(cursor), kind);
  return {
    read: (cursor) => cursor.enter() && readArm(cursor, readTag(cursor)),
    write(cursor, union) {
      if (typeof union !== 'object' || union === null) return cursor.refuse(union, 'an object with a kind and a value');
      if (!cursor.enter()) return undefined;
      const { kind, value } = union as { kind: unknown; value: unknown };
      writeTag(cursor, kind);
      return cursor.isStopped
        ? cursor.suspend(close, kind, 'kind')
        : close(cursor, arms.get(kind)!.write(cursor, value), kind);
    },
  };
}

function lazyCodec(type: LazyDescription, compile: Compile): Codec {
  let target: Codec | undefined;
  return {
    read: (cursor) => cursor.recurse((target ??= compile(type.resolve())).read, undefined),
    write: (cursor, value) => cursor.recurse((target ??= compile(type.resolve())).write, value),
  };
}

/** Runs users' code on what was read from `position` on. What that throws makes the input a FORMAT error. */
export function attempt<A>(cursor: ReadCursor, position: number, work: (argument: A) => unknown, argument: A): unknown {
  try {
    return work(argument);
  } catch (error) {
    return cursor.fail(messageOf(error), position, 'FORMAT', error);
  }
}

function convertCodec({ type, decode, encode, collection }: ConvertDescription, compile: Compile): Codec {
  const { read, write } = compile(type);
  const stages = collection?.stages;
  const convert = (cursor: ReadCursor, stored: unknown, start: number): unknown => {
    const value = attempt(cursor, start, stages?.begin ?? decode, stored);
    if (stages !== undefined && !cursor.isStopped) completeLater(cursor, start, stages.complete, value);
    return value;
  };
  return {
    read(cursor) {
      const start = cursor.position;
      return cursor.after(read(cursor), convert, start);
    },
    write(cursor, value) {
      if (collection === undefined) return write(cursor, encode(value));
      if (!(value instanceof collection.of)) return cursor.refuse(value, `a ${collection.of.name}`);
      const items = encode(value) as unknown[];
      return checkKeys(cursor, items, type as ArrayDescription, collection.name === 'set') && write(cursor, items);
    },
  };
}

function completeLater(cursor: ReadCursor, start: number, complete: (value: unknown) => void, value: unknown): void {
  cursor.later(() => attempt(cursor, start, complete, value));
}

/** A typed array that is stored as an ordinary array is, an item at a time. */
export function itemwiseCodec({ name, of, item, size }: TypedArrayDescription, compile: Compile): Codec {
  const { read, write } = compile({ kind: 'array', item, size });
  const pack = (_: ReadCursor, items: unknown): unknown => new of(items as unknown[]);
  return {
    read: (cursor) => cursor.after(read(cursor), pack),
    write: (cursor, value) => checkTypedArray(cursor, value, name, size) && write(cursor, Array.from(value)),
  };
}

/** The format in which `own` gives the codecs that are not shared. */
export function makeFormat(index: Format['index'], own: (type: OwnDescription, compile: Compile) => Codec): Format {
  const compile: Compile = cached((type) => {
    switch (type.kind) {
      case 'void':
        return VOID;
      case 'struct':
      case 'tuple':
        return structCodec(type, compile);
      case 'union':
        return unionCodec(type, compile);
      case 'lazy':
        return lazyCodec(type, compile);
      case 'convert':
        return convertCodec(type, compile);
      case 'extension':
        return (type as Extension).codec(format);
      default:
        return own(type, compile);
    }
  });
  const format = { compile, index };
  return format;
}
