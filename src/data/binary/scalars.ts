// Numbers, and what is stored as one, in the binary formats.
import { utf8Length } from '#platform';
import { utf8SequenceLength } from '../../core/support/utf8.js';
import type { ByteReadCursor } from './read-cursor.js';
import { checkBool, checkChar, checkDate, checkEnum, describeEnum, refuseNumber } from '../types/checks.js';
import { numberTest } from '../types/numbers.js';
import type { Codec } from '../codec/codec.js';
import type { Flat } from '../codec/flat.js';
import type { EnumDescription, NumberDescription } from '../types/description.js';
import type { ByteWriteCursor } from './write-cursor.js';
import { readUtf8, writeUtf8 } from './utf8.js';

export type ByteCodec = Codec<ByteReadCursor, ByteWriteCursor>;

type Access = [size: number, get: Flat['get'], set: (view: DataView, at: number, value: never) => void];

function getUint24(view: DataView, at: number, le: boolean): number {
  return (view.getUint8(le ? at + 2 : at) << 16) | view.getUint16(le ? at : at + 1, le);
}

function set24(view: DataView, at: number, value: number, le: boolean): void {
  view.setUint8(le ? at + 2 : at, value >> 16);
  view.setUint16(le ? at : at + 1, value, le);
}

/** What the methods of a `DataView` call `type`, as in `getBigInt64`. It has none for 24 bits. */
export function viewName({ kind, name }: NumberDescription): string {
  return `${kind === 'bigint' ? 'Big' : ''}${name[0].toUpperCase()}${name.slice(1)}`;
}

/** Each type has functions of its own, so that the engine can inline them. `le` is whether they are little-endian. */
const accessors = (le: boolean): Record<string, Access> => ({
  int8: [1, (view, at) => view.getInt8(at), (view, at, value) => view.setInt8(at, value)],
  int16: [2, (view, at) => view.getInt16(at, le), (view, at, value) => view.setInt16(at, value, le)],
  int24: [3, (view, at) => (getUint24(view, at, le) << 8) >> 8, (view, at, value) => set24(view, at, value, le)],
  int32: [4, (view, at) => view.getInt32(at, le), (view, at, value) => view.setInt32(at, value, le)],
  int64: [8, (view, at) => view.getBigInt64(at, le), (view, at, value) => view.setBigInt64(at, value, le)],
  uint8: [1, (view, at) => view.getUint8(at), (view, at, value) => view.setUint8(at, value)],
  uint16: [2, (view, at) => view.getUint16(at, le), (view, at, value) => view.setUint16(at, value, le)],
  uint24: [3, (view, at) => getUint24(view, at, le), (view, at, value) => set24(view, at, value, le)],
  uint32: [4, (view, at) => view.getUint32(at, le), (view, at, value) => view.setUint32(at, value, le)],
  uint64: [8, (view, at) => view.getBigUint64(at, le), (view, at, value) => view.setBigUint64(at, value, le)],
  float32: [4, (view, at) => view.getFloat32(at, le), (view, at, value) => view.setFloat32(at, value, le)],
  float64: [8, (view, at) => view.getFloat64(at, le), (view, at, value) => view.setFloat64(at, value, le)],
});

/** A number of fixed width. */
export function fixedCodec(type: NumberDescription, isLittle: boolean): ByteCodec {
  const [size, get, set] = accessors(isLittle)[type.name];
  const fits = numberTest(type);
  function read(cursor: ByteReadCursor): unknown {
    const { at } = cursor;
    if (at + size > cursor.end) return cursor.wait(size, read);
    cursor.at = at + size;
    return get(cursor.view, at);
  }
  function write(cursor: ByteWriteCursor, value: unknown): void {
    if (!fits(value)) return refuseNumber(cursor, value, type);
    const at = cursor.claim(size);
    set(cursor.view, at, value as never);
  }
  const source = (offset: number): string => {
    if (size !== 3) return `view.get${viewName(type)}(at + ${offset}, ${isLittle})`;
    const high = `view.get${type.name === 'int24' ? 'Int8' : 'Uint8'}(at + ${isLittle ? offset + 2 : offset})`;
    return `(${high} << 16 | view.getUint16(at + ${isLittle ? offset : offset + 1}, ${isLittle}))`;
  };
  return { read, write, flat: { size, depth: 0, get, source } };
}

/** Enough for any safe integer and its sign. */
const MOST_VARINT_BYTES = 8;
/** What writers that pad their varints may fill. */
const MOST_PADDED_BYTES = 10;

/** LEB128. The zigzag of a safe integer is not always safe, so the lowest group of bits is dealt with on its own. */
export function varintCodec(type: NumberDescription): ByteCodec {
  const signBits = type.name === 'varint' ? 1 : 0;
  const firstScale = 0x80 >> signBits;
  const fits = numberTest(type);
  function read(cursor: ByteReadCursor): unknown {
    const { data, at, end } = cursor;
    if (at === end) return cursor.wait(1, read);
    const first = data[at];
    let magnitude = (first & 0x7f) >> signBits;
    let next = at + 1;
    for (let byte = first, scale = firstScale; byte >= 0x80; scale *= 0x80) {
      if (next - at === MOST_PADDED_BYTES) return cursor.fail('the varint is longer than 10 bytes', cursor.position);
      if (next === end) return cursor.wait(next - at + 1, read);
      byte = data[next++];
      magnitude += (byte & 0x7f) * scale;
    }
    const value = first & signBits ? -magnitude - 1 : magnitude;
    if (!Number.isSafeInteger(value)) return cursor.fail('the varint is not a safe integer', cursor.position);
    cursor.at = next;
    return value;
  }
  function write(cursor: ByteWriteCursor, value: unknown): void {
    if (!fits(value)) return refuseNumber(cursor, value, type);
    const sign = (value as number) < 0 ? 1 : 0;
    const magnitude = sign ? -(value as number) - 1 : (value as number);
    let at = cursor.claim(MOST_VARINT_BYTES);
    const { bytes } = cursor;
    let group = ((magnitude & (firstScale - 1)) << signBits) | sign;
    for (let rest = Math.floor(magnitude / firstScale); rest > 0; rest = Math.floor(rest / 0x80)) {
      bytes[at++] = group | 0x80;
      group = rest & 0x7f;
    }
    bytes[at++] = group;
    cursor.at = at;
  }
  return { read, write };
}

/** Reads a number with `stored`, and gives what `decode` makes of it. Undefined means that it is not `expected`. */
function decoding<N>(stored: ByteCodec, expected: string, decode: (number: N) => unknown): ByteCodec['read'] {
  const { read } = stored;
  const next = (cursor: ByteReadCursor, number: unknown, start: number): unknown =>
    decode(number as N) ?? cursor.fail(`expected ${expected}, but found ${number}`, start);
  return (cursor) => {
    const start = cursor.position;
    const number = read(cursor);
    return cursor.isStopped ? cursor.suspend(next, start) : next(cursor, number, start);
  };
}

/** An integer that is stored in a wider type, whose values are `number`s or `bigint`s as `widen` makes them. */
export function widenedCodec(type: NumberDescription, wide: ByteCodec, widen: (value: number) => unknown): ByteCodec {
  const fits = numberTest(type);
  const { write } = wide;
  return {
    read: decoding(wide, `a value of ${type.name}`, (number) => (fits(Number(number)) ? Number(number) : undefined)),
    write: (cursor, value) => (fits(value) ? write(cursor, widen(value as number)) : refuseNumber(cursor, value, type)),
  };
}

export function boolCodec(stored: ByteCodec): ByteCodec {
  const { write } = stored;
  return {
    read: decoding(stored, '0 or 1', (number) => (number === 0 || number === 1 ? number === 1 : undefined)),
    write: (cursor, value) => checkBool(cursor, value) && write(cursor, value ? 1 : 0),
  };
}

export function enumCodec(type: EnumDescription, stored: ByteCodec): ByteCodec {
  const { nameOf, numberOf, isOpen } = type;
  const decode = (number: number): unknown => nameOf.get(number) ?? (isOpen ? number : undefined);
  return {
    read: decoding(stored, `the number of ${describeEnum(type)}`, decode),
    write: (cursor, value) =>
      checkEnum(cursor, value, type) && stored.write(cursor, numberOf.get(value as string) ?? value),
  };
}

export function dateCodec(int64: ByteCodec): ByteCodec {
  const decode = (time: bigint): Date | undefined => {
    const date = new Date(Number(time));
    return Number.isNaN(date.getTime()) ? undefined : date;
  };
  return {
    read: decoding(int64, 'a time that a Date can hold', decode),
    write: (cursor, value) => checkDate(cursor, value) && int64.write(cursor, BigInt(value.getTime())),
  };
}

/** A character as its number. */
export function codePointCodec(uint32: ByteCodec): ByteCodec {
  const decode = (point: number): string | undefined =>
    point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff) ? undefined : String.fromCodePoint(point);
  return {
    read: decoding(uint32, 'a Unicode scalar value', decode),
    write: (cursor, value) => checkChar(cursor, value) && uint32.write(cursor, value.codePointAt(0)),
  };
}

function readUtf8Char(cursor: ByteReadCursor): unknown {
  const { data, at, end } = cursor;
  const length = (at < end && utf8SequenceLength(data[at])) || 1;
  if (at + length > end) return cursor.wait(length, readUtf8Char);
  const char = readUtf8(cursor, data, at, at + length, cursor.position);
  cursor.at += length;
  return char;
}

/** A character as one to four bytes. */
export const UTF8_CHAR: ByteCodec = {
  read: readUtf8Char,
  write: (cursor, value) => checkChar(cursor, value) && writeUtf8(cursor, value, utf8Length(value)),
};
