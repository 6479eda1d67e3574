// A value as text, in the notation of Node's `util.inspect`, for which the web has no function.
import type { InspectOptions } from '../types.js';
import { isDate, isTypedArray } from './type-tests.js';

/** Shows all of `value` on one line, whatever the options. */
export const inspect: (value: unknown, options: InspectOptions) => string = (value) => show(value, []);

/** `outer` has the objects that `value` is inside of. */
function show(value: unknown, outer: object[]): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return value.name ? `[Function: ${value.name}]` : '[Function (anonymous)]';
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString();
  if (value instanceof RegExp || value instanceof Error) return String(value);
  if (outer.includes(value)) return '[Circular]';
  return showContents(value, (item) => show(item, [...outer, value]));
}

function showContents(value: object, showItem: (item: unknown) => string): string {
  const name = Object.getPrototypeOf(value)?.constructor?.name ?? '[Object: null prototype]';
  if (Array.isArray(value) || isTypedArray(value)) {
    const items = Array.from(value as unknown[], showItem);
    return (name === 'Array' ? '' : `${name}(${items.length}) `) + enclose('[', items, ']');
  }
  if ('size' in value && Symbol.iterator in value) {
    const showEntry = (entry: unknown): string => (entry as unknown[]).map(showItem).join(' => ');
    const items = Array.from(value as Set<unknown>, 'get' in value ? showEntry : showItem);
    return `${name}(${items.length}) ${enclose('{', items, '}')}`;
  }
  const fields = Object.entries(value).map(
    ([key, item]) => `${/^[A-Za-z_]\w*$/.test(key) ? key : quote(key)}: ${showItem(item)}`,
  );
  return (name === 'Object' ? '' : `${name} `) + enclose('{', fields, '}');
}

function enclose(open: string, items: string[], close: string): string {
  return items.length === 0 ? open + close : `${open} ${items.join(', ')} ${close}`;
}

function quote(text: string): string {
  const mark = ["'", '"', '`'].find((candidate) => !text.includes(candidate)) ?? "'";
  const escaped = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"');
  return mark + escaped.replaceAll(mark, `\\${mark}`) + mark;
}
