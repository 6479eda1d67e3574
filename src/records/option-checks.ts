// Checks that the options of readers and of writers share.
import { wrongType } from '../core/support/arguments.js';
import { describeValue } from '../core/support/describe.js';
import { WHITESPACE } from './split.js';

/** Whether `text` is one character that can separate or quote cells. */
export function isMark(text: string): boolean {
  return /^[^\p{L}\p{N}\p{Surrogate}\u{10000}-\u{10ffff}\r\n]$/u.test(text);
}

export function checkSeparator(separator: string): string {
  if (typeof separator !== 'string') throw wrongType('separator', 'a string', separator);
  if (separator === WHITESPACE || (isMark(separator) && separator !== '"')) return separator;
  const expected = "'whitespace' or one character other than a letter, a digit, a quote or a line break";
  throw new RangeError(`separator must be ${expected}, but is ${describeValue(separator)}`);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw wrongType(name, 'a boolean', value);
}

/** Returns a copy. */
export function checkStrings(name: string, value: readonly string[]): string[] {
  if (Array.isArray(value) && [...value].every((item) => typeof item === 'string')) return [...value];
  throw wrongType(name, 'an array of strings', value);
}
