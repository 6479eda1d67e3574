import { isDate } from '#platform';
import { checkFunction } from '../core/support/arguments.js';
import { describeValue } from '../core/support/describe.js';

/** Negative if `a` comes before `b`, positive if after, zero if they count as the same. */
export type Compare<T> = (a: T, b: T) => number;

/** Values of one family have a natural order. */
function familyOf(value: unknown): string | undefined {
  const type = typeof value;
  if (type === 'bigint') return 'number';
  if (type === 'number' || type === 'string' || type === 'boolean') return type;
  return isDate(value) ? 'date' : undefined;
}

function compareNaturally(a: unknown, b: unknown): number {
  const family = familyOf(a);
  if (family === undefined || family !== familyOf(b)) return NaN;
  const [x, y] = [a, b] as number[];
  return x < y ? -1 : x > y ? 1 : x <= y ? 0 : NaN;
}

/** `compare`, or the natural order, made to throw rather than give an answer that would corrupt a tree. */
export function strictly<T>(compare: Compare<T> = compareNaturally): Compare<T> {
  checkFunction('compare', compare);
  return (a, b) => {
    const order = compare(a, b);
    if (typeof order === 'number' && !Number.isNaN(order)) return order;
    const reason =
      compare === compareNaturally
        ? 'have no natural order. Give a compare function'
        : `compare as ${describeValue(order)}, not as a number`;
    throw new TypeError(`The keys ${describeValue(a)} and ${describeValue(b)} ${reason}`);
  };
}
