// The header that records the byte order of an endian stream. It is read and written as a part of the first value,
// so a first call that fails leaves it, too, alone.
import { Buffer } from 'node:buffer';
import type { Outlet } from '../core/outlet.js';
import { bytes } from './builders.js';
import type { ByteCursor } from './byte-cursor.js';
import { cached, type Compile, type Format, type Reader, type Writer } from './codec.js';
import type { Cursor } from './cursor.js';
import type { Description } from './description.js';
import type { Pen } from './pen.js';

export type Order = 'big' | 'little';

const MAGIC = 'MREN';
const VERSION = 1;
const LETTER = { big: 'B', little: 'L' };
const MARK = bytes({ length: MAGIC.length + 2 });

function parseMark(cursor: Cursor, mark: unknown): Order | undefined {
  const text = (mark as Buffer).toString('latin1');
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
export function readingMark(formats: Record<Order, Format>, input: ByteCursor): Compile<Reader> {
  let known: Order | undefined;

  function readMarked(cursor: Cursor, type: Description): unknown {
    const start = cursor.position;
    const readValue = (_: Cursor, order: unknown): unknown =>
      cursor.after(formats[order as Order].compile(type).read(cursor), (_, value) => {
        cursor.later(() => {
          known = order as Order;
          input.markPosition = start;
        });
        return value;
      });
    return cursor.after(cursor.after(formats.big.compile(MARK).read(cursor), parseMark), readValue);
  }

  // A call that was made before the mark had been read may have its turn afterwards.
  const beforeMark = cached((type: Description): Reader => ({
    read: (cursor) => (known === undefined ? readMarked(cursor, type) : afterMark[known](type).read(cursor)),
  }));
  const readersOf = ({ compile }: Format): Compile<Reader> =>
    cached((type) => {
      const { read, flat } = compile(type);
      return {
        read: (cursor) => (cursor.position === input.markPosition ? readMarked(cursor, type) : read(cursor)),
        flat,
      };
    });
  const afterMark = { big: readersOf(formats.big), little: readersOf(formats.little) };
  return (type) => (known === undefined ? beforeMark(type) : afterMark[known](type));
}

/** The codecs of one output that starts with a mark. A write that starts there again, after a seek, writes it again. */
export function writingMark({ compile }: Format, order: Order, outlet: Outlet<Uint8Array>): Compile<Writer> {
  let markPosition: number | undefined;
  return cached((type: Description) => {
    const { write } = compile(type);
    return {
      write(pen, value) {
        if (markPosition === undefined || markPosition === outlet.position) writeMark(pen, outlet.position);
        return write(pen, value);
      },
    };
  });

  function writeMark(pen: Pen, position: number): void {
    compile(MARK).write(pen, Buffer.from(MAGIC + String.fromCharCode(VERSION) + LETTER[order]));
    pen.later(() => (markPosition = position));
  }
}
