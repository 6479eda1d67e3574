/**
 * Typed data streams: endian binary, XDR and portable text.
 *
 * @module millrace/data
 */
export type { DataLimits } from './codec/read-cursor.js';
export { DataInput } from './data-input.js';
export { DataOutput } from './data-output.js';
export { EndianInput, EndianOutput } from './binary/endian.js';
export type { Endian } from './types/byte-order.js';
export type { DataOutputOptions } from './codec/write-cursor.js';
export { t } from './types/t.js';
export { TextDataInput, TextDataOutput } from './text/streams.js';
export type {
  Accepted,
  AutoCount,
  Earlier,
  EarlierFields,
  EnumType,
  Fields,
  Infer,
  Size,
  Type,
  Values,
} from './types/type.js';
export { XdrInput, XdrOutput } from './binary/xdr.js';
