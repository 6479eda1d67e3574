/**
 * Typed data streams: endian binary, XDR and portable text.
 *
 * @module millrace/data
 */
export { t } from './t.js';
export type { EnumType, Fields, Infer, Size, Type, Values } from './type.js';
