import { inspect, type InspectOptions } from '#platform';

/** The key of the method by which an object shows itself on Node's console. */
export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/** How `console.log` shows a tree: as it would the built-in collection of the same contents. */
export function show(
  depth: number | null,
  options: InspectOptions,
  contents: Set<unknown> | Map<unknown, unknown>,
): string {
  // Each call makes a new collection, in which `inspect` cannot see a cycle. A bounded depth ends one.
  const shown = inspect(contents, { ...options, depth: Math.min(depth ?? Infinity, 8) });
  return shown.replace(/Set|Map/, 'BTree$&');
}
