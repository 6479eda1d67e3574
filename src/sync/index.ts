/**
 * The same handles, without promises.
 *
 * @module millrace/sync
 */
export { sync } from './sync.js';
export type { Sync } from './types.js';
