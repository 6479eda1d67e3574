/** Beyond this many fields the engine no longer optimises what is generated. */
export const MOST_FIELDS = 256;

let isAllowed = true;

/**
 * The function that `source` returns, with the entries of `scope` as its variables; undefined where the process
 * forbids generated code. Every caller has a general function that does the same more slowly. Generated code gives
 * each type call sites and property accesses of its own, which the engine can then specialise.
 */
export function generate<F>(fieldCount: number, scope: Record<string, unknown>, source: () => string): F | undefined {
  if (!isAllowed || fieldCount > MOST_FIELDS) return undefined;
  try {
    return new Function(...Object.keys(scope), `'use strict';${source()}`)(...Object.values(scope)) as F;
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    isAllowed = false;
    return undefined;
  }
}

/** A field's name as a literal: the only way in which users' text enters generated code. */
export function literal(name: string | number): string {
  return JSON.stringify(name);
}

/** A field's name as the key of an object literal, where only a computed `__proto__` is an ordinary property. */
export function literalKey(name: string | number): string {
  return name === '__proto__' ? `[${literal(name)}]` : literal(name);
}
