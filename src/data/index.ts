/**
 * Typed data streams: endian binary, XDR and portable text.
 *
 * @module millrace/data
 */
export type { DataLimits } from './cursor.js';
export { DataInput } from './data-input.js';
export { DataOutput } from './data-output.js';
export { EndianInput, EndianOutput, type Endian } from './endian.js';
export type { DataOutputOptions } from './pen.js';
export { t } from './t.js';
export { TextDataInput, TextDataOutput } from './text.js';
export type { Accepted, EnumType, Fields, Infer, Size, Type, Values } from './type.js';
export { XdrInput, XdrOutput } from './xdr.js';
