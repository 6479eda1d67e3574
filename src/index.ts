/**
 * Handles, bodies, sources, sinks, filters, encodings and adapters.
 *
 * @module millrace
 */
export * from './portable.js';
export * from './node/files/exports.js';
export * from './node/streams/exports.js';
