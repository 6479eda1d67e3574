// Arrays that have no count: they take the rest of their region, or end with an item that passes a test.
import { checkArray } from '../types/checks.js';
import type { Extent } from '../types/description.js';
import { countingEmpty } from './arrays.js';
import type { ByteReadCursor } from './read-cursor.js';
import type { ByteCodec } from './scalars.js';
import type { ByteWriteCursor } from './write-cursor.js';

/** An array that is being read. */
interface Progress {
  readonly items: unknown[];
  /** Where the latest item starts. */
  start: number;
}

function openReader({ max, until }: Extent, item: ByteCodec): ByteCodec['read'] {
  const readItem = countingEmpty(item.read);
  /** Adds an item, and reads whether it was the last. */
  function add(cursor: ByteReadCursor, value: unknown, { items, start }: Progress): unknown {
    if (until === undefined && cursor.position === start)
      return cursor.fail('an item takes no bytes, so the rest would never be used up', start);
    items.push(value);
    return until === undefined ? cursor.readIsUsedUp() : cursor.callUser(start, until, value);
  }
  /** Goes on from the answer to whether the array has ended, or from a stop on the way to that. */
  function readOn(cursor: ByteReadCursor, first: unknown, progress: Progress): unknown {
    const { items } = progress;
    for (let hasEnded = first; !cursor.isStopped;) {
      if (hasEnded) {
        cursor.depth--;
        return items;
      }
      progress.start = cursor.position;
      if (items.length === max) return cursor.fail(`the array must have at most ${max} items`, progress.start);
      const value = readItem(cursor);
      if (cursor.isStopped) return suspend(cursor, resumeAfterItem, progress, items.length);
      hasEnded = add(cursor, value, progress);
    }
    return suspend(cursor, readOn, progress);
  }
  function resumeAfterItem(cursor: ByteReadCursor, value: unknown, progress: Progress): unknown {
    return readOn(cursor, add(cursor, value, progress), progress);
  }
  function suspend(cursor: ByteReadCursor, next: typeof readOn, progress: Progress, key?: number): unknown {
    return cursor.suspend(next, progress, key, () => progress.items.length);
  }
  return (cursor) =>
    cursor.enter() && readOn(cursor, until === undefined && cursor.readIsUsedUp(), { items: [], start: 0 });
}

function openWriter(size: Extent, { write }: ByteCodec): ByteCodec['write'] {
  const { until } = size;
  /** Checks that a read would end where the array does, as far as the item that starts at `start` tells. */
  function check(cursor: ByteWriteCursor, items: unknown[], index: number, start: number): unknown {
    if (until === undefined)
      return cursor.offset > start || cursor.mismatch('it takes no bytes, so it would not be read back');
    const isLast = index === items.length - 1;
    if (Boolean(until(items[index])) === isLast) return true;
    return cursor.fail(
      RangeError,
      isLast ? 'it is the last item, but does not pass until' : 'it passes until, but is not the last item',
    );
  }
  function checkLater(cursor: ByteWriteCursor, items: unknown[], index: number, start: number): unknown {
    const resume = (): unknown =>
      check(cursor, items, index, start) ? writeFrom(cursor, items, index + 1) : cursor.blame(index);
    return cursor.suspend(resume, undefined, index);
  }
  function writeFrom(cursor: ByteWriteCursor, items: unknown[], from: number): unknown {
    for (let index = from; index < items.length; index++) {
      const start = cursor.offset;
      write(cursor, items[index]);
      if (cursor.isStopped) return checkLater(cursor, items, index, start);
      if (!check(cursor, items, index, start)) return cursor.blame(index);
    }
    return cursor.depth--;
  }
  return (cursor, value) => {
    if (!checkArray(cursor, value, size)) return undefined;
    if (until !== undefined && value.length === 0)
      return cursor.fail(RangeError, 'it must end with an item that passes until');
    return cursor.enter() && writeFrom(cursor, value, 0);
  };
}

export function openArrayCodec(size: Extent, item: ByteCodec): ByteCodec {
  return { read: openReader(size, item), write: openWriter(size, item) };
}
