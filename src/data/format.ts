// Makes a format of its own codecs and those that all formats share.
import { messageOf } from '../core/errors.js';
import { checkKeys, checkTypedArray } from './checks.js';
import { cached, type Codec, type Compile, type Format } from './codec.js';
import type { Cursor } from './cursor.js';
import type {
  ArrayDescription,
  ConvertDescription,
  Description,
  LazyDescription,
  TypedArrayDescription,
  UnionDescription,
} from './description.js';
import { structCodec } from './structs.js';
import type { Walk } from './walk.js';

type SharedKind = 'void' | 'struct' | 'tuple' | 'union' | 'lazy' | 'convert' | 'extension';

/** The types whose stored form differs between formats. */
export type OwnDescription = Exclude<Description, { kind: SharedKind }>;

const VOID: Codec = {
  read: () => undefined,
  write: (pen, value) => value === undefined || value === null || pen.refuse(value, 'undefined'),
};

function unionCodec({ tag, arms: armTypes }: UnionDescription, compile: Compile): Codec {
  const { read: readTag, write: writeTag } = compile(tag);
  const arms = new Map([...armTypes].map(([kind, type]) => [kind as unknown, compile(type)]));
  const close = (walk: Walk, value: unknown, kind: unknown): unknown => {
    if (walk.isStopped) return walk.suspend(close, kind, 'value');
    walk.depth--;
    return { kind, value };
  };
  const readArm = (cursor: Cursor, kind: unknown): unknown =>
    cursor.isStopped ? cursor.suspend(readArm, undefined, 'kind') : close(cursor, arms.get(kind)!.read(cursor), kind);
  return {
    read: (cursor) => cursor.enter() && readArm(cursor, readTag(cursor)),
    write(pen, union) {
      if (typeof union !== 'object' || union === null) return pen.refuse(union, 'an object with a kind and a value');
      if (!pen.enter()) return undefined;
      const { kind, value } = union as { kind: unknown; value: unknown };
      writeTag(pen, kind);
      return pen.isStopped ? pen.suspend(close, kind, 'kind') : close(pen, arms.get(kind)!.write(pen, value), kind);
    },
  };
}

function lazyCodec(type: LazyDescription, compile: Compile): Codec {
  let target: Codec | undefined;
  return {
    read: (cursor) => cursor.recurse((target ??= compile(type.resolve())).read, undefined),
    write: (pen, value) => pen.recurse((target ??= compile(type.resolve())).write, value),
  };
}

/** Runs users' code on what was read from `position` on. What that throws makes the input a FORMAT error. */
export function attempt<A>(cursor: Cursor, position: number, work: (argument: A) => unknown, argument: A): unknown {
  try {
    return work(argument);
  } catch (error) {
    return cursor.fail(messageOf(error), position, 'FORMAT', error);
  }
}

function convertCodec({ type, decode, encode, collection }: ConvertDescription, compile: Compile): Codec {
  const { read, write } = compile(type);
  const stages = collection?.stages;
  const convert = (cursor: Cursor, stored: unknown, start: number): unknown => {
    const value = attempt(cursor, start, stages?.begin ?? decode, stored);
    if (stages !== undefined && !cursor.isStopped) completeLater(cursor, start, stages.complete, value);
    return value;
  };
  return {
    read(cursor) {
      const start = cursor.position;
      return cursor.after(read(cursor), convert, start);
    },
    write(pen, value) {
      if (collection === undefined) return write(pen, encode(value));
      if (!(value instanceof collection.of)) return pen.refuse(value, `a ${collection.of.name}`);
      const items = encode(value) as unknown[];
      return checkKeys(pen, items, type as ArrayDescription, collection.name) && write(pen, items);
    },
  };
}

function completeLater(cursor: Cursor, start: number, complete: (value: unknown) => void, value: unknown): void {
  cursor.later(() => attempt(cursor, start, complete, value));
}

/** A typed array that is stored as an ordinary array is, an item at a time. */
export function itemwiseCodec({ name, of, item, size }: TypedArrayDescription, compile: Compile): Codec {
  const { read, write } = compile({ kind: 'array', item, size });
  const pack = (_: Cursor, items: unknown): unknown => new of(items as unknown[]);
  return {
    read: (cursor) => cursor.after(read(cursor), pack),
    write: (pen, value) => checkTypedArray(pen, value, name, size) && write(pen, Array.from(value)),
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
        return type.codec(format);
      default:
        return own(type, compile);
    }
  });
  const format = { compile, index };
  return format;
}
