// The endian format and XDR, which differ only in how they lay out the same parts.
import { describeValue } from '../../core/support/describe.js';
import { cached, type Codec, type Format } from '../codec/codec.js';
import { givenEarlier, readEarlier } from '../codec/earlier.js';
import { itemwiseCodec, makeFormat, meaningless, type OwnDescription } from '../codec/format.js';
import type { ReadCursor } from '../codec/read-cursor.js';
import { orderOf, type Order } from '../types/byte-order.js';
import type {
  ArrayDescription,
  BytesDescription,
  Described,
  Description,
  Extent,
  NumberDescription,
  StringDescription,
  TypedArrayDescription,
} from '../types/description.js';
import { describeEarlier } from '../types/earlier.js';
import { SCALARS } from '../types/scalars.js';
import { arrayCodec, bulkCodec } from './arrays.js';
import { ReadingProgram } from './inline/reading.js';
import { WritingProgram } from './inline/writing.js';
import { isWidened, prefixOf, storedBool, storedEnum, type Layout } from './layout.js';
import { openArrayCodec } from './open-arrays.js';
import * as regions from './regions.js';
import { bytesCodec, countOf, restCodec, type Count } from './runs.js';
import * as scalars from './scalars.js';
import { countedStringCodec, paddedStringCodec, terminatedStringCodec } from './strings.js';

/** The kinds that XDR has no place for. */
const ENDIAN_ONLY = ['within', 'at', 'literal', 'padding', 'align', 'endian'];
const CONTAINERS = ['struct', 'tuple', 'array', 'union'];

function numberCodec(type: NumberDescription, layout: Layout): Codec {
  const { isLittle, compile } = layout;
  const isVarint = type.name === 'varint' || type.name === 'uvarint';
  if (!isWidened(type, layout)) return isVarint ? scalars.varintCodec(type) : scalars.fixedCodec(type, isLittle);
  const isSigned = !type.name.startsWith('u');
  if (isVarint) return scalars.widenedCodec(type, compile(isSigned ? SCALARS.int64 : SCALARS.uint64), BigInt);
  return scalars.widenedCodec(type, compile(isSigned ? SCALARS.int32 : SCALARS.uint32), Number);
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

function endianCodec({ order, type }: Described<'endian'>, layout: Layout): Codec {
  if (typeof order === 'string') return layout.inOrder(order).compile(type);
  const codecs = { big: layout.inOrder('big').compile(type), little: layout.inOrder('little').compile(type) };
  const problem = (found: unknown): string =>
    `its byte order, from ${describeEarlier(order)}, must be 'big', 'little' or 'host', but is ${describeValue(found)}`;
  return {
    read(cursor) {
      const found = readEarlier(cursor, order);
      const chosen = orderOf(found);
      if (chosen !== undefined) return codecs[chosen].read(cursor);
      return cursor.isStopped || cursor.fail(problem(found), cursor.position);
    },
    write(cursor, value) {
      const found = givenEarlier(cursor, order);
      const chosen = orderOf(found);
      if (chosen !== undefined) return codecs[chosen].write(cursor, value);
      return cursor.isStopped || cursor.mismatch(problem(found));
    },
  };
}

function countIn(layout: Layout, size: Extent, unit: string, width?: number): Count {
  const prefix = prefixOf(size, layout);
  return countOf(size, unit, prefix, layout.compile(prefix), width);
}

function runCodec(
  type: BytesDescription | StringDescription | ArrayDescription | TypedArrayDescription,
  layout: Layout,
): scalars.ByteCodec {
  const { unit, compile } = layout;
  const { size } = type;
  switch (type.kind) {
    case 'bytes':
      return bytesCodec(countIn(layout, size, 'bytes'), unit);
    case 'string': {
      const count = countIn(layout, size, 'bytes');
      if (type.terminator === undefined) return countedStringCodec(type, count, unit);
      if (size.length !== undefined || size.earlier || size.isRest) return paddedStringCodec(type, count, unit);
      return unit === 1 ? terminatedStringCodec(type) : countedStringCodec(type, count, unit);
    }
    case 'array':
      if (size.isRest || size.until) return openArrayCodec(size, compile(type.item));
      return arrayCodec(countIn(layout, size, 'items'), type.item, compile(type.item));
    case 'typedArray': {
      const width = type.of.BYTES_PER_ELEMENT;
      if (width < unit) return itemwiseCodec(type, compile);
      return bulkCodec(type, countIn(layout, size, 'items', width), layout.isLittle);
    }
  }
}

function binaryCodec(type: OwnDescription, layout: Layout): Codec {
  const { compile } = layout;
  const isPacked = layout.unit === 1;
  if (!isPacked && (ENDIAN_ONLY.includes(type.kind) || ('size' in type && (type.size.isRest || type.size.until))))
    throw meaningless(type, 'XDR');
  switch (type.kind) {
    case 'integer':
    case 'bigint':
    case 'float':
      return numberCodec(type, layout);
    case 'bool':
      return scalars.boolCodec(compile(storedBool(layout)));
    case 'char':
      return isPacked ? scalars.UTF8_CHAR : scalars.codePointCodec(compile(SCALARS.uint32));
    case 'date':
      return scalars.dateCodec(compile(SCALARS.int64));
    case 'enum':
      return scalars.enumCodec(type, compile(storedEnum(type, layout)));
    case 'optional':
      return optionalCodec(compile(SCALARS.bool), compile(type.type));
    case 'within':
      return regions.withinCodec(type, countIn(layout, type.size, 'bytes'), compile);
    case 'at':
      return regions.atCodec(type, compile(type.type));
    case 'literal':
      return regions.literalCodec(type);
    case 'padding':
      return regions.paddingCodec(type);
    case 'align':
      return regions.alignCodec(type);
    case 'endian':
      return endianCodec(type, layout);
    default:
      return type.size.isRest ? restCodec(runCodec(type, layout)) : runCodec(type, layout);
  }
}

/** `codec`, with one generated function in front of each half that can have one. */
function withShortcuts(type: Description, codec: Codec, layout: Layout): Codec {
  if (!CONTAINERS.includes(type.kind)) return codec;
  return {
    ...codec,
    ...new ReadingProgram().build(type, layout, codec.read),
    ...new WritingProgram().build(type, layout, codec.write),
  };
}

function binaryFormat(order: Order, unit: Layout['unit'], prefix: Description): Format & Layout {
  const format = makeFormat(
    unit === 1 ? SCALARS.uvarint : SCALARS.uint32,
    (type) => binaryCodec(type, layout),
    (type, codec) => withShortcuts(type, codec, layout),
  );
  const layout: Format & Layout = {
    ...format,
    isLittle: order === 'little',
    unit,
    prefix,
    inOrder: (other) => endianFormats(prefix)[other],
  };
  return layout;
}

export const XDR: Format = binaryFormat('big', 4, SCALARS.uint32);

/** The endian formats whose counts are of the type `prefix`. */
export const endianFormats = cached((prefix: Description) => ({
  big: binaryFormat('big', 1, prefix),
  little: binaryFormat('little', 1, prefix),
}));
