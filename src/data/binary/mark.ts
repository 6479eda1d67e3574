// The header that records the byte order of an endian stream. It is read and written as a part of the first value,
// so a first call that fails leaves it, too, alone.
import { asBytes, decodeLatin1, encodeLatin1 } from '#platform';
import { StreamError } from '../../core/errors.js';
import * as hidden from '../../core/hidden.js';
import { BYTES } from '../../core/support/kind.js';
import type { Pusher } from '../../core/write/pusher.js';
import { bytes } from '../types/builders.js';
import type { ByteReadCursor } from './read-cursor.js';
import { cached, type Compile, type Format } from '../codec/codec.js';
import type { ValueWriter } from '../codec/write-cursor.js';
import type { ReadCursor, ValueReader } from '../codec/read-cursor.js';
import type { Order } from '../types/byte-order.js';
import type { Description } from '../types/description.js';
import type { ByteWriteCursor } from './write-cursor.js';

const MAGIC = 'MREN';
const VERSION = 1;
const LETTER = { big: 'B', little: 'L' };
const MARK_SIZE = MAGIC.length + 2;
const MARK = bytes({ length: MARK_SIZE });
const ORDERS = ['big', 'little'] as const;

function markOf(order: Order): Uint8Array {
  return encodeLatin1(MAGIC + String.fromCharCode(VERSION) + LETTER[order]);
}

function parseMark(cursor: ReadCursor, mark: unknown): Order | undefined {
  const text = decodeLatin1(mark as Uint8Array);
  const start = cursor.position - text.length;
  if (!text.startsWith(MAGIC))
    return cursor.fail("there is no byte order mark. Set endian to 'big' or 'little'", start);
  const version = text.charCodeAt(MAGIC.length);
  if (version !== VERSION)
    return cursor.fail(`the mark is of version ${version}, which this release does not know`, start);
  const order = ORDERS.find((name) => text.endsWith(LETTER[name]));
  return order ?? cursor.fail('the mark names no byte order', start);
}

/** The codecs of one input that starts with a mark. A read that starts there again, after a seek, reads it again. */
export function readingMark(formats: Record<Order, Format>): Compile<ValueReader> {
  let known: Order | undefined;

  function readMarked(cursor: ByteReadCursor, type: Description): unknown {
    const start = cursor.position;
    const readValue = (_: ReadCursor, order: unknown): unknown => {
      cursor.origin = cursor.position;
      return cursor.after(formats[order as Order].compile(type).read(cursor), (_, value) => {
        cursor.later(() => learn(cursor, order as Order, start));
        return value;
      });
    };
    return cursor.after(cursor.after(formats.big.compile(MARK).read(cursor), parseMark), readValue);
  }

  function learn(cursor: ByteReadCursor, order: Order, position: number): void {
    const before = known;
    // The position stays, so that a reader that was taken meanwhile does not read the mark as a value.
    cursor.onRewind(() => (known = before));
    known = order;
    cursor.markPosition = position;
  }

  // A call takes its reader when it is made. By its turn, the mark may have been read, or put back by an attempt.
  const beforeMark = cached((type: Description): ValueReader => ({
    read: (cursor: ByteReadCursor) =>
      known === undefined ? readMarked(cursor, type) : afterMark[known](type).read(cursor),
  }));
  const readersOf = (order: Order): Compile<ValueReader> =>
    cached((type) => {
      const { read, flat, readShortcut } = formats[order].compile(type);
      return {
        read(cursor: ByteReadCursor) {
          if (known !== order) return beforeMark(type).read(cursor);
          return cursor.position === cursor.markPosition ? readMarked(cursor, type) : read(cursor);
        },
        flat,
        readShortcut,
      };
    });
  const afterMark = { big: readersOf('big'), little: readersOf('little') };
  return (type) => (known === undefined ? beforeMark(type) : afterMark[known](type));
}

/** What writing a mark needs of a `Pusher`. */
interface MarkTarget {
  readonly position: number;
}

/** The codecs of one output that starts with a mark. A write that starts there again, after a seek, writes it again. */
export function writingMark({ compile }: Format, order: Order, pusher: MarkTarget): Compile<ValueWriter> {
  let markPosition: number | undefined;
  return cached((type: Description) => {
    const { write } = compile(type);
    return {
      write(cursor: ByteWriteCursor, value) {
        if (markPosition === undefined || markPosition === pusher.position) writeMark(cursor, pusher.position);
        return write(cursor, value);
      },
    };
  });

  function writeMark(cursor: ByteWriteCursor, position: number): void {
    compile(MARK).write(cursor, markOf(order));
    cursor.regionStart = cursor.offset;
    cursor.later(() => (markPosition = position));
  }
}

/**
 * Whether the values that go to `pusher` carry on from those in a file that it appends to, and so get no mark. Throws
 * if that file is marked with another order. `hasMark` is whether they would get one otherwise.
 */
export function continuesFile(pusher: Pusher<Uint8Array>, order: Order, hasMark: boolean): boolean {
  const { body } = pusher;
  const start = decodeLatin1(asBytes(body[hidden.existingStart]?.(MARK_SIZE) ?? BYTES.empty));
  const found = ORDERS.find((name) => start === decodeLatin1(markOf(name)));
  if (found !== undefined && found !== order) {
    const problem = `Cannot append ${order}-endian values to ${pusher}, which is marked as ${found}-endian`;
    throw new StreamError('FORMAT', `${problem}. Set endian to '${found}'`, { position: 0 });
  }
  // What has been written just before the values is the user's own header, after which a mark is wanted.
  const continues = found !== undefined || (start !== '' && pusher.position === 0);
  if (continues && hasMark) body[hidden.existingStart]?.(MARK_SIZE, markOf(order));
  return continues;
}
