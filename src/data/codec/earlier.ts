// Reading and writing with the values of earlier fields.
import { messageOf } from '../../core/errors.js';
import { describeValue } from '../../core/support/describe.js';
import { resolve, type Description, type EarlierValue } from '../types/description.js';
import { describeEarlier } from '../types/earlier.js';
import type { Codec, Compile } from './codec.js';
import { evaluator, scopeOf } from './field-scope.js';
import type { Guess } from './guesses.js';
import type { ReadCursor } from './read-cursor.js';
import type { WriteCursor } from './write-cursor.js';

/** `value` as a number, if it is a whole number from 0. One that is too large to be exact is beyond any limit. */
export function asCount(value: unknown): number | undefined {
  const count = typeof value === 'bigint' ? Number(value) : (value as number);
  // Adding 0 turns -0 into 0.
  return Number.isInteger(count) && count >= 0 ? count + 0 : undefined;
}

function countProblem(earlier: EarlierValue, what: string, value: unknown): string {
  return `its ${what}, from ${describeEarlier(earlier)}, is ${describeValue(value)}`;
}

/** The value of `earlier`. If users' code throws, the read is abandoned. */
export function readEarlier(cursor: ReadCursor, earlier: EarlierValue): unknown {
  return cursor.callUser(cursor.position, evaluator(earlier), scopeOf(cursor.fields, earlier));
}

/** The value of a length or an offset; undefined if it is none, and the read was abandoned. */
export function readCount(cursor: ReadCursor, count: number | EarlierValue, what = 'length'): number | undefined {
  if (typeof count === 'number') return count;
  const value = readEarlier(cursor, count);
  if (cursor.isStopped) return undefined;
  return asCount(value) ?? cursor.fail(countProblem(count, what, value), cursor.position);
}

/** The value of `earlier` in a write. If users' code throws, that is a `mismatch`. */
export function givenEarlier(cursor: WriteCursor, earlier: EarlierValue): unknown {
  const scope = scopeOf(cursor.fields, earlier);
  try {
    return evaluator(earlier)(scope);
  } catch (error) {
    return void cursor.mismatch(messageOf(error));
  }
}

/** The value of a length in a write. If it is none, that is a `mismatch`, and the result is 0. */
export function givenCount(cursor: WriteCursor, count: number | EarlierValue): number {
  if (typeof count === 'number') return count;
  const value = givenEarlier(cursor, count);
  if (asCount(value) === undefined && !cursor.isStopped) cursor.mismatch(countProblem(count, 'length', value));
  return asCount(value) ?? 0;
}

/** Fills in the `t.auto` that `earlier` names with `count`, or else checks that they agree. True if the write goes on. */
export function matchCount(cursor: WriteCursor, earlier: EarlierValue, count: number, unit: string): true | undefined {
  const guess = earlier.index === undefined ? undefined : scopeOf(cursor.fields, earlier).guesses![earlier.index];
  const expected = guess === undefined ? givenCount(cursor, earlier) : (guess.actual ??= count);
  if (cursor.isStopped) return undefined;
  if (expected === count) return true;
  return cursor.mismatch(`it must have exactly ${expected} ${unit}, by ${describeEarlier(earlier)}, but has ${count}`);
}

/** Writes a guess at a count of `type`. While there is none, a zero of the stored number keeps its place. */
export function guessWriter(type: Description, compile: Compile): (cursor: WriteCursor, guess: Guess) => unknown {
  const { write } = compile(type);
  let stored = type;
  while (stored.kind === 'convert' || stored.kind === 'endian') stored = resolve(stored.type);
  const zero = stored.kind === 'bigint' ? 0n : 0;
  const writeZero: Codec['write'] | undefined = 'min' in stored ? compile(stored).write : undefined;
  return (cursor, { value }) => (value === undefined ? writeZero?.(cursor, zero) : write(cursor, value));
}
