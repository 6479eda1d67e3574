import { decodeUtf8, encodeUtf8Into, isUtf8, MAX_STRING_LENGTH } from '#platform';
import { validUtf8Length } from '../../core/support/utf8.js';
import { SHORT } from '../types/checks.js';
import type { ReadCursor } from '../codec/read-cursor.js';
import type { ByteWriteCursor } from './write-cursor.js';

/** For each short length, an array to collect that many characters in. */
const UNITS = Array.from({ length: SHORT + 1 }, (_, length) => Array.from({ length }, () => 0));

function shortAscii(bytes: Uint8Array, start: number, length: number): string | undefined {
  const units = UNITS[length];
  let bits = 0;
  for (let index = 0; index < length; index++) bits |= units[index] = bytes[start + index];
  return bits < 0x80 ? String.fromCharCode(...units) : undefined;
}

/** The text in `bytes[start…end)`, which stands at `position`. Abandons the read if it is not UTF-8. */
export function readUtf8(
  cursor: ReadCursor,
  bytes: Uint8Array,
  start: number,
  end: number,
  position: number,
): string | undefined {
  const ascii = end - start <= SHORT ? shortAscii(bytes, start, end - start) : undefined;
  if (ascii !== undefined) return ascii;
  if (end - start > MAX_STRING_LENGTH) return cursor.fail('it is too long for a string', position, 'LIMIT');
  const text = decodeUtf8(bytes, start, end);
  if (!text.includes('\ufffd') || isUtf8(bytes.subarray(start, end))) return text;
  const problem = 'the string is not UTF-8. Give t.string its encoding, or read it with t.bytes';
  return cursor.fail(problem, position + validUtf8Length(bytes.subarray(start, end)), 'ENCODING');
}

/** Writes `text`, which is `length` bytes long. */
export function writeUtf8(cursor: ByteWriteCursor, text: string, length: number): void {
  const at = cursor.claim(length);
  const { bytes } = cursor;
  if (length > SHORT || length !== text.length) encodeUtf8Into(bytes, text, at);
  else for (let index = 0; index < length; index++) bytes[at + index] = text.charCodeAt(index);
}
