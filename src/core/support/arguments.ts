import { describeValue } from './describe.js';

/** Options that every call takes. */
export interface CallOptions {
  /** Cancels the call, which then rejects at once with the signal's reason. */
  signal?: AbortSignal;
}

/** Options of a call whose result grows with its input. */
export interface LimitOptions extends CallOptions {
  /** The most elements that the result may have; past it the call fails with LIMIT. Default 64 Mi. */
  limit?: number;
}

/** The default bound on a line, token, record or value. */
export const DEFAULT_LIMIT = 64 * 2 ** 20;

/** Timers overflow beyond this many milliseconds, and then fire at once. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** The error for an argument of the wrong type. */
export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}, but is ${describeValue(value)}`);
}

/** Returns `value`, as a number, if it is a whole number or a bigint from `least` to `most`. Use the result. */
export function checkInteger(name: string, value: number | bigint, least = 0, most = Number.MAX_SAFE_INTEGER): number {
  if ((Number.isInteger(value) || typeof value === 'bigint') && value >= least && value <= most) return Number(value);
  if (typeof value !== 'number' && typeof value !== 'bigint') throw wrongType(name, 'a number', value);
  const isOpenEnded = most === Number.MAX_SAFE_INTEGER && !(value > most);
  const range = isOpenEnded ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new RangeError(`${name} must be a whole number ${range}, but is ${describeValue(value)}`);
}

/** As `checkInteger`, but `Infinity` is allowed, for "no bound". */
export function checkBound(name: string, value: number | bigint, least = 0): number {
  return value === Infinity ? value : checkInteger(name, value, least);
}

/** The `limit` option, checked, or its default. */
export function limitOf(options: { limit?: number } | undefined, standard = DEFAULT_LIMIT): number {
  return checkBound('limit', options?.limit ?? standard);
}

/** Returns `value` if it is a time in milliseconds that a timer can keep, or `Infinity` for "never". */
export function checkTimeout(name: string, value: number): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number of milliseconds', value);
  if (value === Infinity || (value >= 0 && value <= LONGEST_TIMEOUT)) return value;
  throw new RangeError(`${name} must be from 0 to ${LONGEST_TIMEOUT} milliseconds, or Infinity, but is ${value}`);
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<T extends string>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  const expected = choices.map((choice) => `'${choice}'`).join(' or ');
  throw new RangeError(`${name} must be ${expected}, but is ${describeValue(value)}`);
}

/** Throws unless `value` is a function. */
export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw wrongType(name, 'a function', value);
}

/** Every copy of the library gives its handles its own `THIS_COPY` under this key, so each can tell another's. */
export const COPY: unique symbol = Symbol.for('millrace.copy');
export const THIS_COPY: object = {};

/** Throws unless `value` is an instance of `kind`. */
export function checkInstance(
  name: string,
  value: unknown,
  kind: { name: string; [Symbol.hasInstance](value: unknown): boolean },
): void {
  if (value instanceof kind) return;
  const copy = (value as { [COPY]?: object } | null | undefined)?.[COPY];
  if (copy !== undefined && copy !== THIS_COPY) {
    const remedy = 'Make the whole chain with one copy: `npm ls millrace` shows them, and `npm dedupe` may merge them';
    throw new TypeError(`${name} is a handle from another installed copy of millrace. ${remedy}`);
  }
  throw wrongType(name, `${/^[AEIOU]/.test(kind.name) ? 'an' : 'a'} ${kind.name}`, value);
}

/** The `signal` option, checked. */
export function signalOf(options: CallOptions | undefined): AbortSignal | undefined {
  if (options === undefined) return undefined;
  if (typeof options !== 'object' || options === null) throw wrongType('options', 'an object', options);
  const { signal } = options;
  if (signal === undefined || typeof signal?.addEventListener === 'function') return signal;
  throw wrongType('signal', 'an AbortSignal', signal);
}
