import { asBytes, isUint8Array } from '#platform';
import { wrongType } from '../../core/support/arguments.js';
import { copyBytes } from '../../core/support/bytes.js';

/** The same bytes as a `Buffer`, which is a copy only if they lie in a `SharedArrayBuffer`. */
export function asBuffer(bytes: Uint8Array): Buffer<ArrayBuffer> {
  if (!isUint8Array(bytes)) throw wrongType('bytes', 'a Uint8Array', bytes);
  const isShared = process.getBuiltinModule('node:util/types').isSharedArrayBuffer(bytes.buffer);
  return (isShared ? copyBytes(bytes) : asBytes(bytes)) as Buffer<ArrayBuffer>;
}
