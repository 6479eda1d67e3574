import { checkInstance } from '../core/arguments.js';
import { ByteInput } from '../core/inputs.js';
import { ByteOutput } from '../core/output.js';
import { XDR } from './binary-format.js';
import { ByteCursor } from './byte-cursor.js';
import type { DataLimits } from './cursor.js';
import { DataInput } from './data-input.js';
import { DataOutput } from './data-output.js';
import { BytePen, type DataOutputOptions } from './pen.js';

/** Reads XDR (RFC 4506). */
export class XdrInput {
  private constructor() {}

  /** Strict: padding that is not zero, or a number that its type does not have, is a FORMAT error. */
  static make(source: ByteInput, options?: DataLimits): DataInput {
    checkInstance('source', source, ByteInput);
    return new DataInput(source.link.wrap('Xdr'), new ByteCursor(source.link.stream, options), XDR.compile);
  }
}

/** Writes XDR (RFC 4506). */
export class XdrOutput {
  private constructor() {}

  /** Integers of less than four bytes are widened to four. */
  static make(sink: ByteOutput, options?: DataOutputOptions): DataOutput {
    checkInstance('sink', sink, ByteOutput);
    return new DataOutput(sink.link.wrap('Xdr'), new BytePen(sink.link.stream, options), XDR.compile);
  }
}
