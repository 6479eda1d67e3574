// Which values fit which types. The formats share these rules, for what they write and for what they read.
import { encodeUtf8, isDate, isTypedArray, isUint8Array, utf8Length } from '#platform';
import { describeValue } from '../../core/support/describe.js';
import {
  resolve,
  type ArrayDescription,
  type Description,
  type EnumDescription,
  type Extent,
  type NumberDescription,
  type StringDescription,
  type StructDescription,
  type NumberArray,
} from './description.js';
import { givenCount, matchCount } from '../codec/earlier.js';
import { describeNumber, numberTest } from './numbers.js';
import type { WriteCursor } from '../codec/write-cursor.js';

/** Up to this length, a loop over a string is faster than a call into native code. */
export const SHORT = 32;

export function refuseNumber(cursor: WriteCursor, value: unknown, type: NumberDescription): undefined {
  const kind = type.kind === 'bigint' ? 'bigint' : 'number';
  return typeof value === kind ? cursor.refuse(value, describeNumber(type), true) : cursor.refuse(value, `a ${kind}`);
}

/** What a message says that a value of `type` is. */
export function describeEnum({ names }: EnumDescription): string {
  return `one of ${names.slice(0, 10).map(describeValue).join(', ')}${names.length > 10 ? '…' : ''}`;
}

/** Why `count` of `unit` do not fit `size`, if they do not. */
export function sizeProblem({ length, max }: Extent, count: number, unit: string): string | undefined {
  if (length === undefined ? count <= max : count === length) return undefined;
  return `it must have ${length === undefined ? 'at most' : 'exactly'} ${max} ${unit}, but has ${count}`;
}

/** The sizes that the text of a string may have. One that is padded may be shorter than its `length`. */
export function textExtent({ size, terminator }: StringDescription): Extent {
  return terminator === undefined ? size : { ...size, length: undefined, earlier: undefined };
}

// Each of these returns true, or abandons the write.

export function checkSize(cursor: WriteCursor, size: Extent, count: number, unit: string): true | undefined {
  const problem = sizeProblem(size, count, unit);
  if (problem !== undefined) return cursor.fail(RangeError, problem);
  return size.earlier === undefined || matchCount(cursor, size.earlier, count, unit);
}

export function checkBool(cursor: WriteCursor, value: unknown): value is boolean {
  return typeof value === 'boolean' || !!cursor.refuse(value, 'true or false');
}

export function checkDate(cursor: WriteCursor, value: unknown): value is Date {
  if (!isDate(value)) return !!cursor.refuse(value, 'a Date');
  return !Number.isNaN(value.getTime()) || !!cursor.fail(RangeError, 'it is an invalid Date');
}

export function isChar(text: string): boolean {
  return /^\P{Surrogate}$/u.test(text);
}

export function checkChar(cursor: WriteCursor, value: unknown): value is string {
  const isString = typeof value === 'string';
  return (isString && isChar(value)) || !!cursor.refuse(value, 'a string of one code point', isString);
}

export function checkEnum(cursor: WriteCursor, value: unknown, type: EnumDescription): value is string | number {
  if (type.numberOf.has(value as string)) return true;
  if (type.isOpen && typeof value === 'number')
    return numberTest(type.range)(value) || !!refuseNumber(cursor, value, type.range);
  return !!cursor.refuse(value, describeEnum(type), typeof value === 'string');
}

export function checkBytes(cursor: WriteCursor, value: unknown, size: Extent): value is Uint8Array {
  return !!(isUint8Array(value)
    ? checkSize(cursor, size, value.length, 'bytes')
    : cursor.refuse(value, 'a Uint8Array'));
}

export function checkArray(cursor: WriteCursor, value: unknown, size: Extent): value is unknown[] {
  return !!(Array.isArray(value) ? checkSize(cursor, size, value.length, 'items') : cursor.refuse(value, 'an array'));
}

export function checkTypedArray(cursor: WriteCursor, value: unknown, name: string, size: Extent): value is NumberArray {
  const isRightKind = isTypedArray(value) && value[Symbol.toStringTag] === name;
  return !!(isRightKind
    ? checkSize(cursor, size, (value as unknown as NumberArray).length, 'items')
    : cursor.refuse(value, `an instance of ${name}`));
}

function isRounded(given: Description): boolean {
  const type = resolve(given);
  return type.kind === 'optional' ? isRounded(type.type) : type.kind === 'float' && type.name === 'float32';
}

/** Keys that a write rounds to the same number could not be read back. `items` are those of a set, or a map's entries. */
export function checkKeys(cursor: WriteCursor, items: unknown[], { item }: ArrayDescription, isSet: boolean): boolean {
  if (!isRounded(isSet ? item : (item as StructDescription).fields[0].type)) return true;
  const keyOf = new Map<number, number>();
  for (const key of isSet ? items : (items as unknown[][]).map(([first]) => first)) {
    if (typeof key !== 'number') continue;
    const other = keyOf.get(Math.fround(key));
    if (other !== undefined) return !!cursor.fail(RangeError, `its keys ${other} and ${key} are the same as float32`);
    keyOf.set(Math.fround(key), key);
  }
  return true;
}

export function isShortAscii(text: string): boolean {
  if (text.length > SHORT) return false;
  let bits = 0;
  for (let index = 0; index < text.length; index++) bits |= text.charCodeAt(index);
  return bits < 0x80;
}

/** The length of `value` in UTF-8; undefined if the write was abandoned. */
export function measureString(
  cursor: WriteCursor,
  value: unknown,
  size: Extent,
  terminator?: number,
): number | undefined {
  if (typeof value !== 'string') return cursor.refuse(value, 'a string');
  let { length } = value;
  if (!isShortAscii(value)) {
    if (!value.isWellFormed()) return cursor.fail(RangeError, 'it holds a lone surrogate, which has no UTF-8 form');
    length = utf8Length(value);
  }
  if (terminator !== undefined && encodeUtf8(value).includes(terminator)) {
    return cursor.fail(RangeError, `it holds its terminator, the byte ${terminator}`);
  }
  return checkSize(cursor, size, length, 'bytes of UTF-8') && length;
}

/** The length that a padded string fills, if its text takes `length` bytes. A `t.auto` is raised to that if need be. */
export function paddedLength(
  cursor: WriteCursor,
  { earlier, length: fixed }: Extent,
  length: number,
): number | undefined {
  if (earlier === undefined) return fixed ?? length;
  const padded = Math.max(length, givenCount(cursor, earlier));
  return cursor.isStopped ? undefined : matchCount(cursor, earlier, padded, 'bytes') && padded;
}
