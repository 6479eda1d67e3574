/**
 * Ordered sets and maps that can be stored.
 *
 * @module millrace/btree
 */
export type { Compare } from './compare.js';
export { BTreeMap } from './map.js';
export { BTreeSet } from './set.js';
