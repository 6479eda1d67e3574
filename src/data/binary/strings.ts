// Strings in the binary formats: behind a count, padded to a length, or ended by a terminator.
import { ChunkQueue } from '../../core/support/chunk-queue.js';
import { BYTES } from '../../core/support/kind.js';
import { paddedLength, textExtent } from '../types/checks.js';
import type { StringDescription } from '../types/description.js';
import { charsetOf, findTerminator } from './charsets.js';
import type { ByteReadCursor } from './read-cursor.js';
import { fill, paddedReader, writeBytes, type Count } from './runs.js';
import type { ByteCodec } from './scalars.js';
import type { ByteWriteCursor } from './write-cursor.js';

/** A string behind a count, or of exactly its length. Where it has a terminator, that is not stored. */
export function countedStringCodec(type: StringDescription, count: Count, unit: number): ByteCodec {
  const { terminator, read, measure, write } = charsetOf(type);
  const { size, write: writeCount } = count;
  const take = (cursor: ByteReadCursor, length: number): unknown => {
    const { data, at, position } = cursor;
    const found = terminator === undefined ? -1 : findTerminator(data, at, at + length, terminator);
    return found < 0
      ? read(cursor, data, at, at + length, position)
      : cursor.fail('it holds its terminator', position + found - at);
  };
  const writeBody = (cursor: ByteWriteCursor, text: string, length: number): void => {
    write(cursor, text, length);
    if (unit > 1) fill(cursor, -length & (unit - 1), 0);
  };
  const suspendWrite = (cursor: ByteWriteCursor, text: string, length: number): unknown =>
    cursor.suspend(() => writeBody(cursor, text, length), undefined);
  return {
    read: paddedReader(count, unit, take),
    write(cursor, value) {
      const length = measure(cursor, value, size);
      if (length === undefined) return;
      writeCount(cursor, length);
      return (cursor.isStopped ? suspendWrite : writeBody)(cursor, value as string, length);
    },
  };
}

/** A string that terminators pad to the length of its field, as C has them. What follows the first is ignored. */
export function paddedStringCodec(type: StringDescription, count: Count, unit: number): ByteCodec {
  const { read, measure, write, terminator: given } = charsetOf(type);
  const terminator = given!;
  const size = textExtent(type);
  return {
    read: paddedReader(count, unit, (cursor, length) => {
      const { data, at } = cursor;
      const found = findTerminator(data, at, at + length, terminator);
      return read(cursor, data, at, found < 0 ? at + length : found, cursor.position);
    }),
    write(cursor, value) {
      const length = measure(cursor, value, size);
      const padded = length === undefined ? undefined : paddedLength(cursor, type.size, length);
      if (length === undefined || padded === undefined) return;
      write(cursor, value as string, length);
      const start = cursor.claim(padded - length);
      for (let at = start; at < cursor.at; at++) cursor.bytes[at] = terminator[(at - start) % terminator.length];
      fill(cursor, -padded & (unit - 1), 0);
    },
  };
}

export function terminatedStringCodec(type: StringDescription): ByteCodec {
  const { read: readText, measure, write, terminator: given } = charsetOf(type);
  const terminator = given!;
  const { size } = type;
  const width = terminator.length;
  function read(cursor: ByteReadCursor, before?: ChunkQueue<Uint8Array>): unknown {
    const { data, at } = cursor;
    const earlier = before?.size ?? 0;
    const start = cursor.position - earlier;
    const found = width === 1 ? data.indexOf(terminator[0], at) : findTerminator(data, at, cursor.end, terminator);
    const isWhole = found >= 0 && found < cursor.end;
    const end = isWhole ? found : cursor.end - ((cursor.end - at) % width);
    if (earlier + end - at > size.max) return cursor.fail(`it has no terminator within ${size.max} bytes`, start);
    cursor.at = isWhole ? end + width : end;
    if (isWhole && before === undefined) return readText(cursor, data, at, end, start);
    const parts = before ?? new ChunkQueue(BYTES);
    parts.add(data.subarray(at, end));
    if (!isWhole) return cursor.wait(width, read, parts);
    const whole = parts.takeAll();
    return readText(cursor, whole, 0, whole.length, start);
  }
  return {
    read: (cursor) => read(cursor),
    write(cursor, value) {
      const length = measure(cursor, value, size);
      if (length === undefined) return;
      write(cursor, value as string, length);
      writeBytes(cursor, terminator);
    },
  };
}
