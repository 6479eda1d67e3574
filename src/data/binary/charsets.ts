// The encodings of strings in the binary formats.
import { MAX_STRING_LENGTH } from '#platform';
import { concatBytes } from '../../core/support/bytes.js';
import { DECODE_SIZE } from '../../text/decoder.js';
import { makeDecoder } from '../../text/labels.js';
import { makeEncoder } from '../../text/encoders.js';
import type { ReadCursor } from '../codec/read-cursor.js';
import { checkSize, measureString } from '../types/checks.js';
import type { Extent, StringDescription } from '../types/description.js';
import { writeBytes } from './runs.js';
import { readUtf8, writeUtf8 } from './utf8.js';
import type { ByteWriteCursor } from './write-cursor.js';

/** How the text of one type of string is stored. */
export interface Charset {
  /** The terminator, if there is one, as a whole code unit: two bytes in UTF-16, and four in UTF-32. */
  readonly terminator: Uint8Array | undefined;
  /** The text in `bytes[start…end)`, which stands at `position`. Abandons the read if that is malformed. */
  read(
    this: void,
    cursor: ReadCursor,
    bytes: Uint8Array,
    start: number,
    end: number,
    position: number,
  ): string | undefined;
  /** How many bytes `value` takes; undefined if it does not fit, and the write was abandoned. */
  measure(this: void, cursor: ByteWriteCursor, value: unknown, size: Extent): number | undefined;
  /** Writes text that `measure` has passed. */
  write(this: void, cursor: ByteWriteCursor, text: string, length: number): void;
}

/** The index of the first code unit in `bytes[start…end)` that is `terminator`, or -1. */
export function findTerminator(bytes: Uint8Array, start: number, end: number, terminator: Uint8Array): number {
  const width = terminator.length;
  for (let at = start; at + width <= end; at += width) {
    let same = 0;
    while (same < width && bytes[at + same] === terminator[same]) same++;
    if (same === width) return at;
  }
  return -1;
}

function terminatorOf({ terminator, encoding = 'utf-8' }: StringDescription): Uint8Array | undefined {
  if (terminator === undefined) return undefined;
  const unit = new Uint8Array(encoding.startsWith('utf-16') ? 2 : encoding.startsWith('utf-32') ? 4 : 1);
  unit[encoding.endsWith('be') ? unit.length - 1 : 0] = terminator;
  return unit;
}

function otherCharset(encoding: string, terminator: Uint8Array | undefined): Charset {
  /** An encoder can have a state, so each text gets its own. */
  function encode(text: string): Uint8Array | undefined {
    const encoder = makeEncoder(encoding);
    if (!encoder.canEncode(text)) return undefined;
    const bytes = encoder.encode(text);
    return encoder.end === undefined ? bytes : concatBytes([bytes, encoder.end()]);
  }
  return {
    terminator,
    read(cursor, bytes, start, end, position) {
      if (end - start > MAX_STRING_LENGTH) return cursor.fail('it is too long for a string', position, 'LIMIT');
      const decoder = makeDecoder(encoding, true);
      let text = '';
      for (let at = start; at < end && decoder.fault === undefined; at += DECODE_SIZE) {
        const next = Math.min(at + DECODE_SIZE, end);
        text += decoder.decode(bytes.subarray(at, next), next === end);
      }
      const { fault } = decoder;
      return fault === undefined
        ? text
        : cursor.fail(`the string is not ${encoding}`, position + fault.offset, 'ENCODING');
    },
    measure(cursor, value, size) {
      if (typeof value !== 'string') return cursor.refuse(value, 'a string');
      const bytes = encode(value);
      if (bytes === undefined) return cursor.fail(RangeError, `it holds a character that ${encoding} does not have`);
      if (terminator !== undefined && findTerminator(bytes, 0, bytes.length, terminator) >= 0)
        return cursor.fail(RangeError, 'it holds its terminator');
      return checkSize(cursor, size, bytes.length, `bytes of ${encoding}`) && bytes.length;
    },
    write: (cursor, text) => void writeBytes(cursor, encode(text)!),
  };
}

export function charsetOf(type: StringDescription): Charset {
  if (type.encoding !== undefined) return otherCharset(type.encoding, terminatorOf(type));
  return {
    terminator: terminatorOf(type),
    read: readUtf8,
    measure: (cursor, value, size) => measureString(cursor, value, size, type.terminator),
    write: writeUtf8,
  };
}
