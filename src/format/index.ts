/**
 * Formatted output with Python's format specification, and printable spellings of bytes.
 *
 * @module millrace/format
 */
export { format, formatWith, print, println } from './format.js';
export { mask, unmask } from './mask.js';
