// Compares results, and shows them in a message.
import { decodeUtf8, isUtf8 } from '#platform';
import { copyBytes } from '../core/support/bytes.js';
import type { Chunk } from '../core/support/kind.js';

/** The most elements that a message shows of one value, and how many of them come before the difference. */
const SHOWN = 48;
const SHOWN_BEFORE = 16;

/** How many elements the two have in common at their start. */
export function commonLength(first: Chunk, second: Chunk): number {
  let length = 0;
  while (length < first.length && first[length] === second[length]) length++;
  return length;
}

/** Whether the two have the same elements. */
export function isSame(first: Chunk, second: Chunk): boolean {
  return first.length === second.length && commonLength(first, second) === first.length;
}

function showBytes(bytes: Uint8Array): string {
  const hex = `<${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ')}>`;
  const isText = isUtf8(bytes) && bytes.every((byte) => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d));
  return isText ? `${JSON.stringify(decodeUtf8(bytes))} ${hex}` : hex;
}

/** `value` as a message shows it: whole if it is short, and otherwise the part around `offset`. */
export function excerpt(value: Chunk, offset = 0): string {
  const start = offset < SHOWN - SHOWN_BEFORE || value.length <= SHOWN ? 0 : offset - SHOWN_BEFORE;
  const end = Math.min(start + SHOWN, value.length);
  const part =
    typeof value === 'string' ? JSON.stringify(value.slice(start, end)) : showBytes(copyBytes(value, start, end));
  if (end - start === value.length) return part;
  return `${start > 0 ? '…' : ''}${part}${end < value.length ? '…' : ''} (${value.length} in all)`;
}

/** The end of a sentence about `actual`: where it departs from `expected`, and both values there. */
export function describeDifference(actual: Chunk, expected: Chunk): string {
  const offset = commonLength(actual, expected);
  const values = `expected ${excerpt(expected, offset)}, but got ${excerpt(actual, offset)}`;
  if (typeof actual === typeof expected) return `differs at offset ${offset}: ${values}`;
  return `is ${typeof actual === 'string' ? 'characters, not bytes' : 'bytes, not characters'}: ${values}`;
}
