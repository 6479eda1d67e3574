/**
 * The same handles, without promises.
 *
 * @module millrace/sync
 */
export {};
