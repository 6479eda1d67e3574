// How a codec finds the value of an `Earlier`.
import type { EarlierValue, Stages } from '../types/description.js';
import { describeEarlier } from '../types/earlier.js';
import { builder } from './assembly.js';
import { cached } from './cached.js';
import type { Guess } from './guesses.js';

/** An open struct whose fields depend on earlier ones. */
export interface FieldScope {
  readonly owner: Stages;
  readonly outer: FieldScope | undefined;
  /** Those of its fields, at least as far as the walk has come. */
  readonly values: unknown[];
  /** In a write, for each `t.auto` field by its index. */
  readonly guesses?: (Guess | undefined)[];
}

/** The struct that `earlier` refers to. In a recursive type, that is the innermost of its kind. */
export function scopeOf(innermost: FieldScope | undefined, earlier: EarlierValue): FieldScope {
  for (let scope = innermost; scope !== undefined; scope = scope.outer) if (scope.owner === earlier.owner) return scope;
  throw new TypeError(
    `A type that depends on ${describeEarlier(earlier)} is used outside the struct whose stage made it`,
  );
}

/** The function that gives the value of `earlier`. It may run users' code. */
export const evaluator = cached(({ fields, index, compute }: EarlierValue): ((scope: FieldScope) => unknown) => {
  if (compute === undefined) return ({ values }) => values[index!];
  const build = builder({ kind: 'struct', fields });
  return ({ values }) => compute(build(values));
});
