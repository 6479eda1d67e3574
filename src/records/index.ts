/**
 * Rows of typed columns: CSV, TSV and white-space-separated data.
 *
 * @module millrace/records
 */
export { RecordInput, type RecordInputOptions } from './input.js';
export { RecordOutput, type RecordOutputOptions } from './output.js';
