/**
 * Handles, bodies, sources, sinks, filters, encodings and adapters.
 *
 * @module millrace
 */
export * from './portable.js';
export * from './node/files/exports.js';
export * from './node/streams/exports.js';
// In place of the portable ones, since these take Node's streams too.
export { TransformInput, TransformOutput } from './node/streams/transform.js';
