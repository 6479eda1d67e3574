import { checkInstance } from '../../core/support/arguments.js';
import { checkOptions } from '../../core/support/options.js';
import * as hidden from '../../core/hidden.js';
import { ByteInput } from '../../core/inputs.js';
import { ByteOutput } from '../../core/output.js';
import { XDR } from './format.js';
import { ByteReadCursor } from './read-cursor.js';
import { LIMIT_OPTIONS, type DataLimits } from '../codec/read-cursor.js';
import { describe } from '../types/description.js';
import type { Accepted, Type } from '../types/type.js';
import { BYTE_DECODER, BYTE_ENCODER, checkEncoded, DECODE_OPTIONS, type DecodeOptions } from '../whole-values.js';
import { DataInput } from '../data-input.js';
import { DataOutput } from '../data-output.js';
import type { DataOutputOptions } from '../codec/write-cursor.js';
import { ByteWriteCursor } from './write-cursor.js';

/** Reads XDR (RFC 4506). */
export class XdrInput {
  private constructor() {}

  /** Strict: padding that is not zero, or a number that its type does not have, is a FORMAT error. */
  static make(source: ByteInput, options?: DataLimits): DataInput {
    checkInstance('source', source, ByteInput);
    checkOptions('XdrInput.make', options, LIMIT_OPTIONS);
    return new DataInput(
      source[hidden.ref].wrap('Xdr'),
      new ByteReadCursor(source[hidden.ref].stream, options),
      XDR.compile,
    );
  }

  /** The value that `bytes` hold, with no stream and no promise. It throws what a read would reject with. */
  static decode<T>(type: Type<T>, bytes: Uint8Array, options?: DecodeOptions): T {
    checkOptions('XdrInput.decode', options, DECODE_OPTIONS);
    return BYTE_DECODER.decode(XDR.compile(describe('type', type)), checkEncoded(bytes), options) as T;
  }
}

/** Writes XDR (RFC 4506). */
export class XdrOutput {
  private constructor() {}

  /** Integers of less than four bytes are widened to four. */
  static make(sink: ByteOutput, options?: DataOutputOptions): DataOutput {
    checkInstance('sink', sink, ByteOutput);
    checkOptions('XdrOutput.make', options, ['depth']);
    return new DataOutput(
      sink[hidden.ref].wrap('Xdr'),
      new ByteWriteCursor(sink[hidden.ref].stream, options),
      XDR.compile,
    );
  }

  /** The bytes that a write of `value` would store, with no stream and no promise. */
  static encode<T>(type: Type<T>, value: NoInfer<T | Accepted<T>>, options?: DataOutputOptions): Uint8Array {
    checkOptions('XdrOutput.encode', options, ['depth']);
    return BYTE_ENCODER.encode(XDR.compile(describe('type', type)), value, options);
  }
}
