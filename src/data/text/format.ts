// The text format, and the values that stand between braces in it.
import { checkArray } from '../types/checks.js';
import { mayBeEmpty } from '../types/emptiness.js';
import type { Codec, Compile } from '../codec/codec.js';
import type { Description, Extent } from '../types/description.js';
import { itemwiseCodec, makeFormat, meaningless, type OwnDescription } from '../codec/format.js';
import type { TextWriteCursor } from './write-cursor.js';
import { SCALARS } from '../types/scalars.js';
import { peek, type TextReadCursor } from './read-cursor.js';
import * as scalars from './scalars.js';

type TextCodec = scalars.TextCodec;

/** Reads one of the characters in `marks`. */
function markReader(marks: string): (cursor: TextReadCursor) => unknown {
  const expected = [...marks].map((mark) => `"${mark}"`).join(' or ');
  const take = (cursor: TextReadCursor, found = ''): unknown => {
    if (!marks.includes(found)) return scalars.unexpected(cursor, expected, found);
    cursor.braces += found === '{' ? 1 : found === '}' ? -1 : 0;
    return cursor.advance(1) && found;
  };
  return (cursor) => cursor.after(peek(cursor), take);
}

const readOpen = markReader('{');
const readClose = markReader('}');
const readSeparator = markReader(',}');
const readPlaceholder = markReader('_');

/** Reads an opening brace, and the closing one if that follows. Gives `}` then. */
function readStart(cursor: TextReadCursor): unknown {
  return cursor.after(cursor.after(readOpen(cursor), peek), (_, found) => found === '}' && readClose(cursor));
}

/** The codec for an item between braces. One that may have no text starts with `_`, or `{}` could be no item or one. */
function itemCodec(type: Description, compile: Compile): TextCodec {
  const codec: TextCodec = compile(type);
  if (!mayBeEmpty(type, false)) return codec;
  return {
    read: (cursor) => cursor.after(readPlaceholder(cursor), codec.read),
    write(cursor, value) {
      cursor.word('_');
      return codec.write(cursor, value);
    },
  };
}

function arrayCodec(size: Extent, item: TextCodec): TextCodec {
  function readItem(cursor: TextReadCursor, items: unknown[]): unknown {
    if (items.length < size.max) return item.read(cursor);
    return cursor.fail(`the array must have at most ${size.max} items`, cursor.position);
  }
  /** Goes on from a mark that was read, or that the walk stopped at. */
  function readAfterMark(cursor: TextReadCursor, first: unknown, items: unknown[]): unknown {
    for (let mark = first; !cursor.isStopped; mark = readSeparator(cursor)) {
      if (mark === '}') {
        cursor.depth--;
        return scalars.checkLength(cursor, size, items.length, 'items') && items;
      }
      const value = readItem(cursor, items);
      if (cursor.isStopped) return cursor.suspend(resumeAfterItem, items, items.length, () => items.length);
      items.push(value);
    }
    return cursor.suspend(readAfterMark, items, undefined, () => items.length);
  }
  function resumeAfterItem(cursor: TextReadCursor, value: unknown, items: unknown[]): unknown {
    items.push(value);
    return readAfterMark(cursor, readSeparator(cursor), items);
  }
  function writeFrom(cursor: TextWriteCursor, items: unknown[], from: number): unknown {
    for (let index = from; index < items.length; index++) {
      if (index > 0) cursor.separate();
      item.write(cursor, items[index]);
      if (cursor.isStopped) return cursor.suspend(() => writeFrom(cursor, items, index + 1), undefined, index);
    }
    cursor.depth--;
    return cursor.close();
  }
  return {
    read: (cursor) => cursor.enter() && readAfterMark(cursor, readStart(cursor), []),
    write(cursor, value) {
      if (!checkArray(cursor, value, size) || !cursor.enter()) return undefined;
      cursor.open();
      return writeFrom(cursor, value, 0);
    },
  };
}

/** A collection of no value or one. A word such as `null` could not be told from a value that begins with it. */
function optionalCodec({ read, write }: TextCodec): TextCodec {
  const close = (cursor: TextReadCursor, value: unknown): unknown => cursor.after(readClose(cursor), () => value);
  const readValue = (cursor: TextReadCursor, mark: unknown): unknown =>
    mark === '}' ? null : cursor.after(read(cursor), close);
  return {
    read: (cursor) => cursor.after(readStart(cursor), readValue),
    write(cursor, value) {
      cursor.open();
      return value === null || value === undefined
        ? cursor.close()
        : cursor.after(write(cursor, value), () => cursor.close());
    },
  };
}

function textCodec(type: OwnDescription, compile: Compile): Codec {
  if ('size' in type && (type.size.isRest || type.size.until || (type.kind === 'string' && type.encoding)))
    throw meaningless(type, 'the text format');
  switch (type.kind) {
    case 'integer':
    case 'bigint':
    case 'float':
      return scalars.numberCodec(type);
    case 'bool':
      return scalars.BOOL_CODEC;
    case 'char':
      return scalars.CHAR_CODEC;
    case 'date':
      return scalars.DATE_CODEC;
    case 'enum':
      return scalars.enumCodec(type);
    case 'bytes':
      return scalars.bytesCodec(type);
    case 'string':
      return scalars.stringCodec(type);
    case 'optional':
      return optionalCodec(itemCodec(type.type, compile));
    case 'array':
      return arrayCodec(type.size, itemCodec(type.item, compile));
    case 'typedArray':
      return itemwiseCodec(type, compile);
    default:
      throw meaningless(type, 'the text format');
  }
}

export const TEXT = makeFormat(SCALARS.uint32, textCodec);
