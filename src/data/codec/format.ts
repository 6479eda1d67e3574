// Makes a format of its own codecs and those that all formats share.
import { checkKeys, checkTypedArray } from '../types/checks.js';
import { cached, type Codec, type Compile, type Extension, type Format } from './codec.js';
import type { ReadCursor } from './read-cursor.js';
import {
  specialName,
  type ArrayDescription,
  type ConvertDescription,
  type Description,
  type LazyDescription,
  type TypedArrayDescription,
  type UnionDescription,
} from '../types/description.js';
import { bitsCodec } from './bits.js';
import { autoCodec, chooseCodec, closeArm, whenCodec } from './dependent.js';
import { stagedStructCodec } from './staged-structs.js';
import { structCodec } from './structs.js';

type SharedKind =
  'void' | 'struct' | 'tuple' | 'union' | 'lazy' | 'convert' | 'extension' | 'auto' | 'when' | 'choose' | 'bits';

/** The types whose stored form differs between formats. */
export type OwnDescription = Exclude<Description, { kind: SharedKind }>;

const VOID: Codec = {
  read: () => undefined,
  write: (cursor, value) => value === undefined || value === null || cursor.refuse(value, 'undefined'),
};

function unionCodec({ tag, arms: armTypes }: UnionDescription, compile: Compile): Codec {
  const { read: readTag, write: writeTag } = compile(tag);
  const arms = new Map([...armTypes].map(([kind, type]) => [kind as unknown, compile(type)]));
  const readArm = (cursor: ReadCursor, kind: unknown): unknown =>
    cursor.isStopped
      ? cursor.suspend(readArm, undefined, 'kind')
      : closeArm(cursor, arms.get(kind)!.read(cursor), kind);
  return {
    read: (cursor) => cursor.enter() && readArm(cursor, readTag(cursor)),
    write(cursor, union) {
      if (typeof union !== 'object' || union === null) return cursor.refuse(union, 'an object with a kind and a value');
      if (!cursor.enter()) return undefined;
      const { kind, value } = union as { kind: unknown; value: unknown };
      writeTag(cursor, kind);
      return cursor.isStopped
        ? cursor.suspend(closeArm, kind, 'kind')
        : closeArm(cursor, arms.get(kind)!.write(cursor, value), kind);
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

function convertCodec({ type, decode, encode, isReadOnly, collection }: ConvertDescription, compile: Compile): Codec {
  const { read, write } = compile(type);
  const stages = collection?.stages;
  const convert = (cursor: ReadCursor, stored: unknown, start: number): unknown => {
    const value = cursor.callUser(start, stages?.begin ?? decode, stored);
    if (stages !== undefined && !cursor.isStopped) completeLater(cursor, start, stages.complete, value);
    return value;
  };
  return {
    read(cursor) {
      const start = cursor.position;
      return cursor.after(read(cursor), convert, start);
    },
    write(cursor, value) {
      if (isReadOnly) return cursor.fail(TypeError, 'its t.convert has no encode, so it can only be read');
      if (collection === undefined) return write(cursor, encode(value));
      if (!(value instanceof collection.of)) return cursor.refuse(value, `a ${collection.of.name}`);
      const items = encode(value) as unknown[];
      return checkKeys(cursor, items, type as ArrayDescription, collection.name === 'set') && write(cursor, items);
    },
  };
}

function completeLater(cursor: ReadCursor, start: number, complete: (value: unknown) => void, value: unknown): void {
  cursor.later(() => cursor.callUser(start, complete, value));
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

/** The error for a type that only the endian format can hold. */
export function meaningless(type: Description, format: string): TypeError {
  return new TypeError(`${specialName(type)} means nothing in ${format}. It is for EndianInput and EndianOutput`);
}

/** The format in which `own` gives the codecs that are not shared, and `speedUp` may replace any codec by a faster one. */
export function makeFormat(
  index: Format['index'],
  own: (type: OwnDescription, compile: Compile) => Codec,
  speedUp: (type: Description, codec: Codec) => Codec = (_, codec) => codec,
): Format {
  function codecOf(type: Description): Codec {
    switch (type.kind) {
      case 'void':
        return VOID;
      case 'struct':
      case 'tuple':
        return type.stages === undefined ? structCodec(type, compile) : stagedStructCodec(type, compile);
      case 'union':
        return unionCodec(type, compile);
      case 'lazy':
        return lazyCodec(type, compile);
      case 'convert':
        return convertCodec(type, compile);
      case 'extension':
        return (type as Extension).codec(format);
      case 'auto':
        return autoCodec(type, compile);
      case 'when':
        return whenCodec(type, compile);
      case 'choose':
        return chooseCodec(type, compile);
      case 'bits':
        return bitsCodec(type, compile);
      default:
        return own(type, compile);
    }
  }
  const compile: Compile = cached((type) => speedUp(type, codecOf(type)));
  const format = { compile, index };
  return format;
}
