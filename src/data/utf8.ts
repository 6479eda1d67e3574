import { constants, isUtf8, type Buffer } from 'node:buffer';
import { validUtf8Length } from '../core/utf8.js';
import { SHORT } from './checks.js';
import type { Cursor } from './cursor.js';
import type { BytePen } from './pen.js';

const { fromCharCode } = String;
/** The engine joins strings up to this length by copying, so the result is as compact as a native one. */
const LONGEST_FLAT = 12;

function shortAscii(bytes: Buffer, start: number, end: number): string | undefined {
  let text = '';
  let bits = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    bits |= bytes[at] | bytes[at + 1] | bytes[at + 2] | bytes[at + 3];
    text += fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
  }
  for (; at < end; at++) {
    bits |= bytes[at];
    text += fromCharCode(bytes[at]);
  }
  return bits < 0x80 ? text : undefined;
}

/** The text in `bytes[start…end)`, which stands at `position`. Abandons the read if it is not UTF-8. */
export function readUtf8(
  cursor: Cursor,
  bytes: Buffer,
  start: number,
  end: number,
  position: number,
): string | undefined {
  const ascii = end - start <= LONGEST_FLAT ? shortAscii(bytes, start, end) : undefined;
  if (ascii !== undefined) return ascii;
  if (end - start > constants.MAX_STRING_LENGTH) return cursor.fail('it is too long for a string', position, 'LIMIT');
  const text = bytes.toString(undefined, start, end);
  if (!text.includes('\ufffd') || isUtf8(bytes.subarray(start, end))) return text;
  const problem = 'the string is not UTF-8. Read other encodings with t.bytes';
  return cursor.fail(problem, position + validUtf8Length(bytes.subarray(start, end)), 'ENCODING');
}

/** Writes `text`, which is `length` bytes long. */
export function writeUtf8(pen: BytePen, text: string, length: number): void {
  const at = pen.claim(length);
  const { bytes } = pen;
  if (length > SHORT || length !== text.length) bytes.write(text, at, length);
  else for (let index = 0; index < length; index++) bytes[at + index] = text.charCodeAt(index);
}
