import { isDate } from '#platform';
import { describeValue } from '../core/support/describe.js';
import { isPromise } from '../core/support/awaitable.js';
import type { ByteOutput, CharOutput } from '../core/output.js';
import { MessageOutput } from './message-output.js';

/** Collections whose entries `JSON.stringify` does not see. */
const OPAQUE = ['Map', 'Set', 'WeakMap', 'WeakSet', 'Headers', 'URLSearchParams', 'FormData'];

/** Writes JSON Lines: each value as JSON, and then an LF. */
export class JsonLinesOutput {
  private constructor() {}

  /**
   * A value that JSON cannot hold is a `TypeError`, and writes nothing: `undefined`, a function, a symbol, a bigint, a
   * cycle, `NaN`, an infinity, an invalid date, a promise, or a collection such as a `Map` or a `Set`. As with `JSON.stringify`, `toJSON` is used, and a
   * property that is `undefined`, a function or a symbol is left out.
   */
  static make<T = unknown>(sink: ByteOutput | CharOutput): MessageOutput<T> {
    return new MessageOutput<T>('JsonLines', sink, renderLine);
  }
}

function renderLine(value: unknown): string {
  const json = JSON.stringify(value) as string | undefined;
  if (json === undefined) throw new TypeError(`JSON cannot hold ${describeValue(value)}`);
  // `JSON.stringify` writes one of these two, without a word, in place of a value that it cannot hold.
  const lost = json.includes('null') || json.includes('{}') ? findLost(value, '') : undefined;
  if (lost === undefined) return `${json}\n`;
  throw new TypeError(`JSON cannot hold ${lost.what}${lost.path === '' ? '' : `, at message${lost.path}`}`);
}

/** The first part of `given` that would not be read back, and the way to it. `key` is what `toJSON` is called with. */
function findLost(given: unknown, key: string | number): { what: string; path: string } | undefined {
  if (isDate(given)) return Number.isNaN(given.getTime()) ? { what: 'an invalid date', path: '' } : undefined;
  const convertible = given as { toJSON?: (key: string) => unknown } | null | undefined;
  const value = typeof convertible?.toJSON === 'function' ? convertible.toJSON(String(key)) : given;
  if (typeof value !== 'object') {
    const isOmitted = value === undefined || typeof value === 'function' || typeof value === 'symbol';
    // An object leaves such a property out, but an array puts null in its place.
    const isLost = typeof value === 'number' ? !Number.isFinite(value) : isOmitted && typeof key === 'number';
    return isLost ? { what: describeValue(value), path: '' } : undefined;
  }
  if (value === null) return undefined;
  const tag = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  if (isPromise(value)) return { what: 'a promise, which has to be awaited first', path: '' };
  if (typeof tag === 'string' && OPAQUE.includes(tag)) return { what: `a ${tag}`, path: '' };
  for (const inner of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const lost = findLost((value as Record<string, unknown>)[inner], inner);
    if (lost === undefined) continue;
    return { what: lost.what, path: (typeof inner === 'number' ? `[${inner}]` : `.${inner}`) + lost.path };
  }
  return undefined;
}
