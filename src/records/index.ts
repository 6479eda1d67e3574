/**
 * Rows of typed columns: CSV, TSV and white-space-separated data.
 *
 * @module millrace/records
 */
export { RecordInput } from './input.js';
export type { RecordInputOptions } from './input-options.js';
export { RecordOutput, type RecordOutputOptions } from './output.js';
