// Runs of bytes in the binary formats: a count, unless the length is known in another way, and then the contents.
import { ignore } from '../../core/support/awaitable.js';
import { copyTransferable } from '../../core/support/bytes.js';
import { readCount } from '../codec/earlier.js';
import type { ByteCodec } from './scalars.js';
import type { ByteReadCursor } from './read-cursor.js';
import { checkBytes, sizeProblem } from '../types/checks.js';
import type { Description, Extent } from '../types/description.js';
import type { ByteWriteCursor } from './write-cursor.js';

/** How the length of a run is stored. */
export interface Count extends ByteCodec {
  /** The lengths that can be written. */
  readonly size: Extent;
}

/** Reads how many items of `width` bytes are left. */
function restReader(width: number): ByteCodec['read'] {
  const divide = (cursor: ByteReadCursor, left: unknown): unknown => {
    const over = (left as number) % width;
    if (over === 0) return (left as number) / width;
    // Asking for the whole of the last item fails as any other read past the region or the input does.
    return cursor.wait((left as number) - over + width, divide, left);
  };
  return (cursor) => cursor.after(cursor.readRestLength(), divide);
}

/** The count of a run of `size`. If one is stored, that is as `prefix`, with `codec`. */
export function countOf(size: Extent, unit: string, prefix: Description, codec: ByteCodec, width = 1): Count {
  const { length, earlier, isRest } = size;
  if (length !== undefined) return { size, read: () => length, write: ignore };
  const isStored = earlier === undefined && !isRest;
  const read: ByteCodec['read'] = isStored
    ? codec.read
    : isRest
      ? restReader(width)
      : (cursor) => readCount(cursor, earlier!);
  const check = (cursor: ByteReadCursor, count: unknown, start: number): unknown => {
    if (!Number.isInteger(count) || (count as number) < 0) return cursor.fail(`its count is ${String(count)}`, start);
    return (count as number) <= size.max ? count : cursor.fail(sizeProblem(size, count as number, unit)!, start);
  };
  return {
    size: isStored && prefix.kind === 'integer' ? { ...size, max: Math.min(size.max, prefix.max) } : size,
    read(cursor) {
      const start = cursor.position;
      const count = read(cursor);
      return cursor.isStopped ? cursor.suspend(check, start) : check(cursor, count, start);
    },
    write: isStored ? codec.write : ignore,
  };
}

/** `codec`, for a run that takes the rest of its region. */
export function restCodec({ read, write }: ByteCodec): ByteCodec {
  return { read, write: (cursor, value) => cursor.after(write(cursor, value), () => cursor.endRest()) };
}

/** Reads `length` bytes with `take`, and then the zeros that make them a multiple of `unit`, a power of two. */
export function paddedReader(
  count: Count,
  unit: number,
  take: (cursor: ByteReadCursor, length: number) => unknown,
): ByteCodec['read'] {
  const readLength = count.read;
  function readBody(cursor: ByteReadCursor, stored: unknown): unknown {
    const length = stored as number;
    const padded = length + (-length & (unit - 1));
    const { data, at } = cursor;
    if (at + padded > cursor.end) return cursor.wait(padded, readBody, length);
    for (let index = length; index < padded; index++) {
      if (data[at + index] !== 0) return cursor.fail('its padding is not zero', cursor.position + index);
    }
    const value = take(cursor, length);
    cursor.at = at + padded;
    return value;
  }
  return (cursor) => {
    const length = readLength(cursor);
    return cursor.isStopped ? cursor.suspend(readBody, undefined) : readBody(cursor, length);
  };
}

export function fill(cursor: ByteWriteCursor, count: number, byte: number): void {
  for (let at = cursor.claim(count); at < cursor.at; at++) cursor.bytes[at] = byte;
}

/** Returns where in the write cursor's slab the bytes now are. */
export function writeBytes(cursor: ByteWriteCursor, bytes: Uint8Array): number {
  const at = cursor.claim(bytes.length);
  cursor.bytes.set(bytes, at);
  return at;
}

export function bytesCodec(count: Count, unit: number): ByteCodec {
  const writeBody = (cursor: ByteWriteCursor, _: unknown, bytes: Uint8Array): void => {
    writeBytes(cursor, bytes);
    fill(cursor, -bytes.length & (unit - 1), 0);
  };
  return {
    read: paddedReader(count, unit, ({ data, at }, length) => copyTransferable(data, at, at + length)),
    write: (cursor, value) =>
      checkBytes(cursor, value, count.size) && cursor.after(count.write(cursor, value.length), writeBody, value),
  };
}
