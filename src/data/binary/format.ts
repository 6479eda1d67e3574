// The endian format and XDR, which differ only in how they lay out the same parts.
import { arrayCodec, bulkCodec } from './arrays.js';
import {
  bytesCodec,
  countedStringCodec,
  countOf,
  filledStringCodec,
  terminatedStringCodec,
  type Count,
} from './runs.js';
import * as scalars from './scalars.js';
import { isEmpty } from '../types/checks.js';
import { cached, type Codec, type Compile, type Format } from '../codec/codec.js';
import type { ReadCursor } from '../codec/read-cursor.js';
import type { Description, Extent, NumberDescription } from '../types/description.js';
import { itemwiseCodec, makeFormat, type OwnDescription } from '../codec/format.js';
import { SCALARS } from '../types/scalars.js';

interface Layout {
  readonly isLittle: boolean;
  /** Everything takes a multiple of this many bytes. 4 is XDR, which also has no varints, prefixes or terminators. */
  readonly unit: 1 | 4;
  readonly prefix: Description;
}

function numberCodec(type: NumberDescription, { isLittle, unit }: Layout, compile: Compile): Codec {
  const isVarint = type.name === 'varint' || type.name === 'uvarint';
  if (unit === 1) return isVarint ? scalars.varintCodec(type) : scalars.fixedCodec(type, isLittle);
  if (type.kind !== 'integer' || type.name === 'int32' || type.name === 'uint32')
    return scalars.fixedCodec(type, false);
  if (isVarint) return scalars.widenedCodec(type, compile(type.min < 0 ? SCALARS.int64 : SCALARS.uint64), BigInt);
  return scalars.widenedCodec(type, compile(type.min < 0 ? SCALARS.int32 : SCALARS.uint32), Number);
}

function optionalCodec(flag: Codec, { read, write }: Codec): Codec {
  const { read: readFlag, write: writeFlag } = flag;
  const readValue = (cursor: ReadCursor, isPresent: unknown): unknown => (isPresent ? read(cursor) : null);
  return {
    read(cursor) {
      const isPresent = readFlag(cursor);
      return cursor.isStopped ? cursor.suspend(readValue, undefined) : readValue(cursor, isPresent);
    },
    write(cursor, value) {
      const isPresent = value !== null && value !== undefined;
      writeFlag(cursor, isPresent);
      return isPresent && write(cursor, value);
    },
  };
}

function binaryCodec(type: OwnDescription, layout: Layout, compile: Compile): Codec {
  const { unit } = layout;
  const isPacked = unit === 1;
  const count = (size: Extent, counted: string): Count => {
    const prefix = (isPacked && size.prefix) || layout.prefix;
    return countOf(size, counted, prefix, compile(prefix));
  };
  switch (type.kind) {
    case 'integer':
    case 'bigint':
    case 'float':
      return numberCodec(type, layout, compile);
    case 'bool':
      return scalars.boolCodec(compile(isPacked ? SCALARS.uint8 : SCALARS.int32));
    case 'char':
      return isPacked ? scalars.UTF8_CHAR : scalars.codePointCodec(compile(SCALARS.uint32));
    case 'date':
      return scalars.dateCodec(compile(SCALARS.int64));
    case 'enum':
      return scalars.enumCodec(type, compile(SCALARS.int32));
    case 'optional':
      return optionalCodec(compile(SCALARS.bool), compile(type.type));
    case 'bytes':
      return bytesCodec(count(type.size, 'bytes'), unit);
    case 'string': {
      const { size, terminator } = type;
      if (terminator !== undefined && size.length !== undefined) {
        return filledStringCodec(type, terminator, count(size, 'bytes'), unit);
      }
      if (terminator !== undefined && isPacked) return terminatedStringCodec(type, terminator);
      return countedStringCodec(type, count(size, 'bytes'), unit);
    }
    case 'array':
      return arrayCodec(count(type.size, 'items'), compile(type.item), isEmpty(type.item, true));
    case 'typedArray':
      if (type.of.BYTES_PER_ELEMENT < unit) return itemwiseCodec(type, compile);
      return bulkCodec(type, count(type.size, 'items'), layout.isLittle);
  }
}

function binaryFormat(layout: Layout): Format {
  const index = layout.unit === 1 ? SCALARS.uvarint : SCALARS.uint32;
  return makeFormat(index, (type, compile) => binaryCodec(type, layout, compile));
}

export const XDR = binaryFormat({ isLittle: false, unit: 4, prefix: SCALARS.uint32 });

/** The endian formats whose counts are of the type `prefix`. */
export const endianFormats = cached((prefix: Description) => ({
  big: binaryFormat({ isLittle: false, unit: 1, prefix }),
  little: binaryFormat({ isLittle: true, unit: 1, prefix }),
}));
