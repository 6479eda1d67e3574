// The header that records the byte order of an endian stream. It is read and written as a part of the first value,
// so a first call that fails leaves it, too, alone.
import { decodeLatin1, encodeLatin1 } from '#platform';
import { bytes } from '../types/builders.js';
import type { ByteReadCursor } from './read-cursor.js';
import { cached, type Compile, type Format, type ValueWriter } from '../codec/codec.js';
import type { ReadCursor, ValueReader } from '../codec/read-cursor.js';
import type { Order } from '../types/byte-order.js';
import type { Description } from '../types/description.js';
import type { ByteWriteCursor } from './write-cursor.js';

const MAGIC = 'MREN';
const VERSION = 1;
const LETTER = { big: 'B', little: 'L' };
const MARK = bytes({ length: MAGIC.length + 2 });

function parseMark(cursor: ReadCursor, mark: unknown): Order | undefined {
  const text = decodeLatin1(mark as Uint8Array);
  const start = cursor.position - text.length;
  if (!text.startsWith(MAGIC))
    return cursor.fail("there is no byte order mark. Set endian to 'big' or 'little'", start);
  const version = text.charCodeAt(MAGIC.length);
  if (version !== VERSION)
    return cursor.fail(`the mark is of version ${version}, which this release does not know`, start);
  const order = (['big', 'little'] as const).find((name) => text.endsWith(LETTER[name]));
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
        cursor.later(() => {
          known = order as Order;
          cursor.markPosition = start;
        });
        return value;
      });
    };
    return cursor.after(cursor.after(formats.big.compile(MARK).read(cursor), parseMark), readValue);
  }

  // A call that was made before the mark had been read may have its turn afterwards.
  const beforeMark = cached((type: Description): ValueReader => ({
    read: (cursor: ByteReadCursor) =>
      known === undefined ? readMarked(cursor, type) : afterMark[known](type).read(cursor),
  }));
  const readersOf = ({ compile }: Format): Compile<ValueReader> =>
    cached((type) => {
      const { read, flat } = compile(type);
      return {
        read: (cursor: ByteReadCursor) =>
          cursor.position === cursor.markPosition ? readMarked(cursor, type) : read(cursor),
        flat,
      };
    });
  const afterMark = { big: readersOf(formats.big), little: readersOf(formats.little) };
  return (type) => (known === undefined ? beforeMark(type) : afterMark[known](type));
}

/** What writing a mark needs of a `Pusher`. */
export interface MarkTarget {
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
    compile(MARK).write(cursor, encodeLatin1(MAGIC + String.fromCharCode(VERSION) + LETTER[order]));
    cursor.regionStart = cursor.offset;
    cursor.later(() => (markPosition = position));
  }
}
