// Bit fields, which every format stores as their integer.
import type { BitField, Described } from '../types/description.js';
import { builder } from './assembly.js';
import type { Codec, Compile } from './codec.js';
import type { ReadCursor } from './read-cursor.js';
import { fieldOf, type Holder } from './structs.js';

function extract(integer: number | bigint, { width, shift }: BitField): number {
  if (typeof integer === 'bigint') return Number(BigInt.asUintN(width, integer >> BigInt(shift)));
  return (integer << (32 - width - shift)) >>> (32 - width);
}

/** `extract` as an expression. */
export function extractSource(integer: string, isBig: boolean, { width, shift }: BitField): string {
  if (isBig) return `Number(BigInt.asUintN(${width}, ${integer} >> ${shift}n))`;
  return `(${integer} << ${32 - width - shift}) >>> ${32 - width}`;
}

export function bitsCodec({ integer, parts }: Described<'bits'>, compile: Compile): Codec {
  const { read, write } = compile(integer);
  const build = builder({ kind: 'struct', fields: parts });
  const unpack = (_: ReadCursor, stored: unknown): unknown =>
    build(parts.map((part) => extract(stored as number, part)));
  const isBig = integer.kind === 'bigint';
  return {
    read: (cursor) => cursor.after(read(cursor), unpack),
    write(cursor, value) {
      if (typeof value !== 'object' || value === null) return cursor.refuse(value, 'an object');
      let small = 0;
      let big = 0n;
      for (const { name, width, shift } of parts) {
        const field = fieldOf(value as Holder, name) as number;
        if (!Number.isInteger(field) || field < 0 || field >= 2 ** width) {
          cursor.refuse(field, `a whole number from 0 to ${2 ** width - 1}`, typeof field === 'number');
          return cursor.blame(name);
        }
        if (isBig) big |= BigInt(field) << BigInt(shift);
        else small |= field << shift;
      }
      return write(cursor, isBig ? big : small >>> 0);
    },
  };
}
