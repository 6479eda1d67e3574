// Arrays and typed arrays in the binary formats.
import { swapBytes } from '#platform';
import { writeBytes, type Count } from './runs.js';
import type { ByteCodec } from './scalars.js';
import type { ByteReadCursor } from './read-cursor.js';
import { checkArray, checkTypedArray } from '../types/checks.js';
import { IS_HOST_LITTLE } from '../types/byte-order.js';
import { isEmpty, mayBeEmpty } from '../types/emptiness.js';
import type { Description, NumberArray, TypedArrayDescription } from '../types/description.js';
import type { ByteWriteCursor } from './write-cursor.js';

/** Reads the count of an array, and then the rest with `readItems`. */
function arrayReader(count: Count, readItems: (cursor: ByteReadCursor, length: number) => unknown): ByteCodec['read'] {
  const readCount = count.read;
  return (cursor) => {
    const length = readCount(cursor) as number;
    return cursor.isStopped ? cursor.suspend(readItems, undefined, undefined, () => 0) : readItems(cursor, length);
  };
}

/** An array up to this long is allocated before its items have come. */
const PREALLOCATED = 32;

/** `read`, for items of which only some take no input. Each of those counts towards the bound on empty items. */
export function countingEmpty(read: ByteCodec['read']): ByteCodec['read'] {
  const check = (cursor: ByteReadCursor, value: unknown, start: number): unknown =>
    (cursor.position > start || cursor.allowsEmpty(1)) && value;
  return (cursor) => {
    const start = cursor.position;
    return cursor.after(read(cursor), check, start);
  };
}

/** An array whose length is known before its items, which are of `itemType`. */
export function arrayCodec(count: Count, itemType: Description, item: ByteCodec): ByteCodec {
  const isItemEmpty = isEmpty(itemType, true);
  const isSometimesEmpty = !isItemEmpty && mayBeEmpty(itemType, true);
  const readItem = isSometimesEmpty ? countingEmpty(item.read) : item.read;
  const writeItem = item.write;
  const { size, write: writeCount } = count;
  function readFrom(cursor: ByteReadCursor, items: unknown[], from: number, length: number): unknown {
    for (let index = from; index < length; index++) {
      const value = readItem(cursor);
      if (cursor.isStopped) return suspendRead(cursor, items, index, length);
      items[index] = value;
    }
    cursor.depth--;
    return items;
  }
  function suspendRead(cursor: ByteReadCursor, items: unknown[], index: number, length: number): unknown {
    const resume = (_: ByteReadCursor, value: unknown): unknown => {
      items[index] = value;
      return readFrom(cursor, items, index + 1, length);
    };
    return cursor.suspend(resume, undefined, index, () => index);
  }
  function writeFrom(cursor: ByteWriteCursor, items: unknown[], from: number, length: number): unknown {
    for (let index = from; index < length; index++) {
      writeItem(cursor, items[index]);
      if (cursor.isStopped) return suspendWrite(cursor, items, index + 1, length, index);
    }
    return cursor.depth--;
  }
  function suspendWrite(
    cursor: ByteWriteCursor,
    items: unknown[],
    next: number,
    length: number,
    key?: number,
  ): unknown {
    return cursor.suspend(() => writeFrom(cursor, items, next, length), undefined, key);
  }
  return {
    read: arrayReader(count, (cursor, length) => {
      const isAllowed = isSometimesEmpty || (isItemEmpty ? cursor.allowsEmpty(length) : cursor.allows(length));
      return (
        isAllowed && cursor.enter() && readFrom(cursor, length <= PREALLOCATED ? new Array(length) : [], 0, length)
      );
    }),
    write(cursor, value) {
      if (!checkArray(cursor, value, size) || !cursor.enter()) return undefined;
      const { length } = value;
      writeCount(cursor, length);
      return cursor.isStopped ? suspendWrite(cursor, value, 0, length) : writeFrom(cursor, value, 0, length);
    },
  };
}

/** A typed array whose items are stored at their own width, so that they can be copied in bulk. */
export function bulkCodec({ name, of }: TypedArrayDescription, count: Count, isLittle: boolean): ByteCodec {
  const width = of.BYTES_PER_ELEMENT;
  const isSwapped = isLittle !== IS_HOST_LITTLE && width > 1;
  const swap = (bytes: Uint8Array): Uint8Array => swapBytes(bytes, width as 2 | 4 | 8);
  function readItems(cursor: ByteReadCursor, length: number): unknown {
    const size = length * width;
    if (cursor.at + size > cursor.end) {
      cursor.wait(size, readItems, length);
      return cursor.suspend(
        (_, items) => items,
        undefined,
        undefined,
        (left) => Math.floor(left / width),
      );
    }
    const bytes = cursor.copyAligned(size);
    cursor.at += size;
    return new of((isSwapped ? swap(bytes) : bytes).buffer);
  }
  function writeItems(cursor: ByteWriteCursor, _: unknown, items: NumberArray): void {
    const at = writeBytes(cursor, new Uint8Array(items.buffer, items.byteOffset, items.byteLength));
    if (isSwapped) swap(cursor.bytes.subarray(at, cursor.at));
  }
  return {
    read: arrayReader(count, readItems),
    write: (cursor, value) =>
      checkTypedArray(cursor, value, name, count.size) &&
      cursor.after(count.write(cursor, value.length), writeItems, value),
  };
}
