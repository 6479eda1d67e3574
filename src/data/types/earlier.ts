// The `earlier` function that a stage of a struct is given, and what it returns.
import { wrongType } from '../../core/support/arguments.js';
import { describeValue } from '../../core/support/describe.js';
import type { EarlierValue, Field, Stages } from './description.js';

const made = new WeakSet<object>();

/** The `earlier` function for the stage that follows `fields`. */
export function earlierFields(owner: Stages, fields: readonly Field[]): (source: unknown) => EarlierValue {
  function find(source: unknown): Pick<EarlierValue, 'index' | 'compute'> {
    if (typeof source === 'function') return { compute: source as EarlierValue['compute'] };
    const index = fields.findIndex(({ name }) => name === (typeof source === 'number' ? String(source) : source));
    if (index >= 0) return { index };
    const names = fields.map(({ name }) => describeValue(name)).join(', ');
    throw wrongType('The argument of earlier()', `a function, or a field of an earlier stage (${names})`, source);
  }
  return (source) => {
    const earlier = Object.freeze({ owner, fields, ...find(source) });
    made.add(earlier);
    return earlier;
  };
}

export function isEarlier(value: unknown): value is EarlierValue {
  return made.has(value as object);
}

/** Returns `value` if `earlier()` made it. */
export function checkEarlier(name: string, value: unknown): EarlierValue {
  if (isEarlier(value)) return value;
  throw wrongType(name, 'the result of earlier(), in a stage of a t.struct', value);
}

/** What a message calls `earlier`. */
export function describeEarlier({ fields, index }: EarlierValue): string {
  return index === undefined ? 'the earlier fields' : `the field ${describeValue(fields[index].name)}`;
}
