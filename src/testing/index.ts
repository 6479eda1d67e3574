/**
 * Awkward sources and sinks, and the stream contract as checks for your own filters.
 *
 * @module millrace/testing
 */
export { checkInput } from './check-input.js';
export { checkOutput } from './check-output.js';
export { ChoppedSource, type ChopOptions } from './chopped-source.js';
export { FailingSink } from './failing-sink.js';
