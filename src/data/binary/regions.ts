// The types that say where things lie in the endian format: regions, offsets, fixed bytes and padding.
import { concatBytes } from '../../core/support/bytes.js';
import { maskQuoted } from '../../format/mask.js';
import type { Compile } from '../codec/codec.js';
import { givenCount, guessWriter, matchCount, readCount } from '../codec/earlier.js';
import type { Guess } from '../codec/guesses.js';
import type { Described } from '../types/description.js';
import type { ByteReadCursor, Region } from './read-cursor.js';
import { fill, writeBytes, type Count } from './runs.js';
import type { ByteCodec } from './scalars.js';
import type { ByteWriteCursor } from './write-cursor.js';

/** Passes over `count` bytes, which have to be there. */
function skip(cursor: ByteReadCursor, count: number): undefined {
  if (cursor.at + count > cursor.end) return cursor.wait(count, skip, count);
  cursor.at += count;
}

function withinReader(count: Count, read: ByteCodec['read']): ByteCodec['read'] {
  function enter(cursor: ByteReadCursor, size: unknown): unknown {
    if (!cursor.allows(size as number)) return undefined;
    const { region: outer, position: start } = cursor;
    cursor.setRegion({ start, end: start + (size as number) });
    return cursor.after(read(cursor), leave, outer);
  }
  function leave(cursor: ByteReadCursor, value: unknown, outer: Region | undefined): unknown {
    const left = cursor.region!.end - cursor.position;
    cursor.setRegion(outer);
    return cursor.after(skip(cursor, left), () => value);
  }
  return (cursor) => cursor.after(count.read(cursor), enter);
}

/** A region that is being written, and what to restore after it. */
interface Opened {
  readonly guess: Guess | undefined;
  readonly regionStart: number;
  readonly restEnd: number;
}

function withinWriter({ size, type }: Described<'within'>, compile: Compile): ByteCodec['write'] {
  const { length, earlier, prefix } = size;
  const { write } = compile(type);
  const writeGuess = prefix && guessWriter(prefix, compile);
  function enter(cursor: ByteWriteCursor, value: unknown, guess?: Guess): unknown {
    const opened = { guess, regionStart: cursor.regionStart, restEnd: cursor.restEnd };
    cursor.regionStart = cursor.offset;
    cursor.restEnd = -1;
    return cursor.after(write(cursor, value), leave, opened);
  }
  function leave(cursor: ByteWriteCursor, _: unknown, { guess, regionStart, restEnd }: Opened): unknown {
    if (!cursor.checkRest()) return undefined;
    const written = cursor.offset - cursor.regionStart;
    // A `rest` would take padding for its own.
    const mayPad = cursor.restEnd < 0;
    cursor.regionStart = regionStart;
    cursor.restEnd = restEnd;
    if (guess !== undefined) return cursor.settle(guess, written);
    if (earlier !== undefined) return matchCount(cursor, earlier, written, 'bytes');
    if (mayPad ? written <= length! : written === length) return fill(cursor, length! - written, 0);
    return cursor.mismatch(`it must have ${mayPad ? 'at most' : 'exactly'} ${length} bytes, but has ${written}`);
  }
  if (writeGuess === undefined) return (cursor, value) => enter(cursor, value);
  return (cursor, value) => {
    const guess = cursor.guesses.next();
    return cursor.after(writeGuess(cursor, guess), () => enter(cursor, value, guess));
  };
}

export function withinCodec(type: Described<'within'>, count: Count, compile: Compile): ByteCodec {
  return { read: withinReader(count, compile(type.type).read), write: withinWriter(type, compile) };
}

export function atCodec({ offset, from }: Described<'at'>, { read }: ByteCodec): ByteCodec {
  function comeBack(cursor: ByteReadCursor, value: unknown, [position, region]: [number, Region | undefined]): unknown {
    cursor.region = region;
    cursor.jump(position);
    cursor.depth--;
    return value;
  }
  return {
    read(cursor) {
      const distance = readCount(cursor, offset, 'offset');
      if (distance === undefined || !cursor.enter()) return undefined;
      const { position, region } = cursor;
      if (from === 'value') cursor.region = undefined;
      const target = (cursor.region?.start ?? cursor.origin) + distance;
      if (!cursor.allowsJump(target)) return undefined;
      cursor.jump(target);
      return cursor.after(read(cursor), comeBack, [position, region]);
    },
    write: (cursor) => cursor.fail(TypeError, 'a t.at can only be read'),
  };
}

/** Whether `value` is what a write takes for a type that has none. If not, the write is abandoned. */
function isNothing(cursor: ByteWriteCursor, value: unknown): true | undefined {
  return value === undefined || value === null || cursor.refuse(value, 'undefined');
}

export function literalCodec({ bytes }: Described<'literal'>): ByteCodec {
  /** Goes a byte at a time, so that input of another format is refused at once, however short it is. */
  function readFrom(cursor: ByteReadCursor, from: number): undefined {
    for (let index = from; index < bytes.length; index++, cursor.at++) {
      if (cursor.at === cursor.end) return cursor.wait(1, readFrom, index);
      const found = cursor.data[cursor.at];
      if (found === bytes[index]) continue;
      const start = concatBytes([bytes.subarray(0, index), Uint8Array.of(found)]);
      return cursor.fail(`expected ${maskQuoted(bytes)}, but found ${maskQuoted(start)}`, cursor.position - index);
    }
  }
  return {
    read: (cursor) => readFrom(cursor, 0),
    write: (cursor, value) => isNothing(cursor, value) && writeBytes(cursor, bytes),
  };
}

export function paddingCodec({ count }: Described<'padding'>): ByteCodec {
  return {
    read(cursor) {
      const length = readCount(cursor, count);
      return length === undefined ? undefined : skip(cursor, length);
    },
    write: (cursor, value) => isNothing(cursor, value) && fill(cursor, givenCount(cursor, count), 0),
  };
}

export function alignCodec({ multiple }: Described<'align'>): ByteCodec {
  const gapAfter = (offset: number): number => (multiple - (offset % multiple)) % multiple;
  return {
    read: (cursor) => skip(cursor, gapAfter(cursor.position - (cursor.region?.start ?? cursor.origin))),
    write: (cursor, value) => isNothing(cursor, value) && fill(cursor, gapAfter(cursor.offset - cursor.regionStart), 0),
  };
}
