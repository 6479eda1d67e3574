// Strings and bytes in the binary formats: a count, unless the length is fixed, and then the contents.
import { utf8Length } from '#platform';
import { copyBytes } from '../../core/support/bytes.js';
import { BYTES } from '../../core/support/kind.js';
import { ChunkQueue } from '../../core/support/chunk-queue.js';
import type { ByteCodec } from './scalars.js';
import type { ByteReadCursor } from './read-cursor.js';
import { checkBytes, measureString, sizeProblem, textExtent } from '../types/checks.js';
import type { Description, Extent, StringDescription } from '../types/description.js';
import type { ByteWriteCursor } from './write-cursor.js';
import { readUtf8, writeUtf8 } from './utf8.js';

/** How the length of a run is stored. */
export interface Count extends ByteCodec {
  /** The lengths that can be written. */
  readonly size: Extent;
}

/** The count of a run of `size`, stored as `prefix` with `codec`. */
export function countOf(size: Extent, unit: string, prefix: Description, codec: ByteCodec): Count {
  if (size.length !== undefined) return { size, read: () => size.length, write: () => undefined };
  const { read, write } = codec;
  const check = (cursor: ByteReadCursor, count: unknown, start: number): unknown => {
    if (!Number.isInteger(count) || (count as number) < 0) return cursor.fail(`its count is ${String(count)}`, start);
    return (count as number) <= size.max ? count : cursor.fail(sizeProblem(size, count as number, unit)!, start);
  };
  return {
    size: prefix.kind === 'integer' ? { ...size, max: Math.min(size.max, prefix.max) } : size,
    read(cursor) {
      const start = cursor.position;
      const count = read(cursor);
      return cursor.isStopped ? cursor.suspend(check, start) : check(cursor, count, start);
    },
    write,
  };
}

/** Reads `length` bytes with `take`, and then the zeros that make them a multiple of `unit`, a power of two. */
function paddedReader(
  count: Count,
  unit: number,
  take: (cursor: ByteReadCursor, length: number) => unknown,
): ByteCodec['read'] {
  const readCount = count.read;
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
    const length = readCount(cursor);
    return cursor.isStopped ? cursor.suspend(readBody, undefined) : readBody(cursor, length);
  };
}

function fill(cursor: ByteWriteCursor, count: number, byte: number): void {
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
    read: paddedReader(count, unit, ({ data, at }, length) => copyBytes(data, at, at + length)),
    write: (cursor, value) =>
      checkBytes(cursor, value, count.size) && cursor.after(count.write(cursor, value.length), writeBody, value),
  };
}

function takeText(cursor: ByteReadCursor, length: number): string | undefined {
  return readUtf8(cursor, cursor.data, cursor.at, cursor.at + length, cursor.position);
}

/** A string behind a count, or of exactly its length. Where it has a terminator, that is not stored. */
export function countedStringCodec({ terminator }: StringDescription, count: Count, unit: number): ByteCodec {
  const { size, write: writeCount } = count;
  const takeChecked = (cursor: ByteReadCursor, length: number): unknown => {
    const index = cursor.data.subarray(cursor.at, cursor.at + length).indexOf(terminator!);
    return index < 0 ? takeText(cursor, length) : cursor.fail('it holds its terminator', cursor.position + index);
  };
  const writeBody = (cursor: ByteWriteCursor, text: string, length: number): void => {
    writeUtf8(cursor, text, length);
    if (unit > 1) fill(cursor, -length & (unit - 1), 0);
  };
  const resumeBody = (cursor: ByteWriteCursor, _: unknown, text: string): void =>
    writeBody(cursor, text, utf8Length(text));
  return {
    read: paddedReader(count, unit, terminator === undefined ? takeText : takeChecked),
    write(cursor, value) {
      const length = measureString(cursor, value, size, terminator);
      if (length === undefined) return;
      writeCount(cursor, length);
      return cursor.isStopped
        ? cursor.suspend(resumeBody, value as string)
        : writeBody(cursor, value as string, length);
    },
  };
}

/** A string in a field of fixed length, as C has them. What follows the first terminator is ignored. */
export function filledStringCodec(type: StringDescription, terminator: number, count: Count, unit: number): ByteCodec {
  const size = textExtent(type);
  return {
    read: paddedReader(count, unit, (cursor, length) => {
      const index = cursor.data.subarray(cursor.at, cursor.at + length).indexOf(terminator);
      return takeText(cursor, index < 0 ? length : index);
    }),
    write(cursor, value) {
      const length = measureString(cursor, value, size, terminator);
      if (length === undefined) return;
      writeUtf8(cursor, value as string, length);
      fill(cursor, size.max - length, terminator);
      fill(cursor, -size.max & (unit - 1), 0);
    },
  };
}

export function terminatedStringCodec({ size }: StringDescription, terminator: number): ByteCodec {
  function read(cursor: ByteReadCursor, before?: ChunkQueue<Uint8Array>): unknown {
    const { data, at } = cursor;
    const earlier = before?.size ?? 0;
    const start = cursor.position - earlier;
    const found = data.indexOf(terminator, at);
    const end = found < 0 ? cursor.end : Math.min(found, cursor.end);
    if (earlier + end - at > size.max) return cursor.fail(`it has no terminator within ${size.max} bytes`, start);
    const isWhole = end < cursor.end;
    cursor.at = isWhole ? end + 1 : end;
    if (isWhole && before === undefined) return readUtf8(cursor, data, at, end, start);
    const parts = before ?? new ChunkQueue(BYTES);
    parts.add(data.subarray(at, end));
    if (!isWhole) return cursor.wait(1, read, parts);
    const whole = parts.takeAll();
    return readUtf8(cursor, whole, 0, whole.length, start);
  }
  return {
    read: (cursor) => read(cursor),
    write(cursor, value) {
      const length = measureString(cursor, value, size, terminator);
      if (length === undefined) return;
      writeUtf8(cursor, value as string, length);
      fill(cursor, 1, terminator);
    },
  };
}
