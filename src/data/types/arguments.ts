// The checks of arguments that several functions of `t` share.
import { checkBound, checkFunction, checkInteger, wrongType } from '../../core/support/arguments.js';
import { describeValue } from '../../core/support/describe.js';
import { describe, type Description, type EarlierValue, type Extent } from './description.js';
import { isEarlier } from './earlier.js';
import type { ArraySize } from './type.js';

/** Whether `value` is of the built-in kind `tag`, in whatever realm. */
export function hasTag(value: unknown, tag: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${tag}]`;
}

export function entriesOf<T>(name: string, record: Record<string, T>): [string, T][] {
  if (!hasTag(record, 'Object')) throw wrongType(name, 'a plain object', record);
  return Object.entries(record);
}

/** Returns `given` if it has no key but `keys`. A misspelt key would change what is stored, so it is refused. */
export function checkKeysOf<T extends object>(name: 'size' | 'options', given: T, keys: string[]): T {
  if (typeof given !== 'object' || given === null)
    throw wrongType(name, name === 'size' ? 'an object such as { length: 4 }' : 'an object', given);
  const stray = Object.keys(given).find((key) => !keys.includes(key));
  if (stray === undefined) return given;
  const subject = name === 'size' ? 'This size' : 'This type';
  throw new TypeError(`${subject} takes ${keys.join(', ')}, but not ${describeValue(stray)}`);
}

function holdsCounts(type: Description): boolean {
  if (type.kind === 'endian') return holdsCounts(type.type);
  return type.kind === 'integer' || (type.kind === 'convert' && type.collection === undefined);
}

/** The description of a type that can hold a count. */
export function describeCountType(name: string, given: unknown): Description {
  const type = describe(name, given);
  if (holdsCounts(type)) return type;
  throw new TypeError(`${name} must be a type of whole numbers, such as t.uint16, or a t.convert that gives them`);
}

/** Returns `count` if it is a whole number from 0, or an `Earlier`. */
export function checkCount(name: string, count: unknown): number | EarlierValue {
  if (!isEarlier(count)) return checkInteger(name, count as number);
  if (count.index !== undefined) count.owner.counts.add(count.index);
  return count;
}

/** Checks a size, which may also have `otherKeys`. */
export function extentOf(size: ArraySize<never> = {}, otherKeys: string[] = []): Extent {
  if (isEarlier(size)) throw new TypeError('size must be an object such as { length: earlier("count") }');
  const { length, max, prefix, rest, until } = checkKeysOf('size', size, [
    'length',
    'max',
    'prefix',
    'rest',
    ...otherKeys,
  ]);
  const count = length === undefined ? undefined : checkCount('length', length);
  if (typeof count === 'number' && (max !== undefined || prefix !== undefined))
    throw new TypeError('A fixed length takes neither max nor prefix');
  const ends = Object.entries({ length, prefix, rest, until }).filter(([, value]) => value !== undefined);
  if (ends.length > 1) throw new TypeError(`A size takes either ${ends[0][0]} or ${ends[1][0]}, but not both`);
  if (typeof count === 'number') return { length: count, max: count, prefix: undefined };
  if (rest !== undefined && rest !== true) throw wrongType('rest', 'true', rest);
  if (until !== undefined) checkFunction('until', until);
  return {
    length: undefined,
    max: checkBound('max', max ?? Infinity),
    prefix: prefix === undefined ? prefix : describeCountType('prefix', prefix),
    earlier: count,
    isRest: rest,
    until: until as Extent['until'],
  };
}
