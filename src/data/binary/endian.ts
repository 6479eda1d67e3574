import { checkChoice, checkInstance, wrongType } from '../../core/support/arguments.js';
import { checkOptions } from '../../core/support/options.js';
import * as hidden from '../../core/hidden.js';
import { ByteInput } from '../../core/inputs.js';
import { ByteOutput } from '../../core/output.js';
import { ENDIANS, orderOf, type Endian, type Order } from '../types/byte-order.js';
import { endianFormats } from './format.js';
import { describeCountType } from '../types/arguments.js';
import { ByteReadCursor } from './read-cursor.js';
import type { Compile, Format } from '../codec/codec.js';
import { LIMIT_OPTIONS, type DataLimits } from '../codec/read-cursor.js';
import { DataInput } from '../data-input.js';
import { DataOutput } from '../data-output.js';
import { continuesFile, readingMark, writingMark } from './mark.js';
import type { DataOutputOptions, ValueWriter } from '../codec/write-cursor.js';
import { ByteWriteCursor } from './write-cursor.js';
import { SCALARS } from '../types/scalars.js';
import { describe } from '../types/description.js';
import type { Accepted, Type } from '../types/type.js';
import { BYTE_DECODER, BYTE_ENCODER, checkEncoded, DECODE_OPTIONS, type DecodeOptions } from '../whole-values.js';

const INPUT_ENDIANS = [...ENDIANS, 'marked'] as const;
const DECODE_KEYS = [...DECODE_OPTIONS, 'endian', 'prefix'] as const;
const OUTPUT_KEYS = ['depth', 'endian', 'mark', 'prefix'] as const;
const USUAL_FORMATS = endianFormats(SCALARS.uint32);

function formatsFor(prefix: Type<number> | undefined): Record<Order, Format> {
  return prefix === undefined ? USUAL_FORMATS : endianFormats(describeCountType('prefix', prefix));
}

function inputOrder(endian: Endian | 'marked' | undefined): Order | 'marked' {
  return orderOf(endian ?? 'big') ?? (checkChoice('endian', endian!, INPUT_ENDIANS) as 'marked');
}

/** What the options of an output ask for. */
function outputFormat(options: { endian?: Endian; mark?: boolean; prefix?: Type<number> }): {
  format: Format;
  order: Order;
  mark: boolean;
} {
  const { endian = 'big', mark = false, prefix } = options;
  if (typeof mark !== 'boolean') throw wrongType('mark', 'true or false', mark);
  const order = orderOf(checkChoice('endian', endian, ENDIANS));
  return { format: formatsFor(prefix)[order], order, mark };
}

/** Reads packed binary data, in either byte order. */
export class EndianInput {
  private constructor() {}

  /** Big-endian with `uint32` counts, unless `endian` and `prefix` say otherwise. `'marked'` reads the order from a mark. */
  static make(
    source: ByteInput,
    options?: DataLimits & { endian?: Endian | 'marked'; prefix?: Type<number> },
  ): DataInput {
    checkInstance('source', source, ByteInput);
    const { endian, prefix } = checkOptions('EndianInput.make', options, [...LIMIT_OPTIONS, 'endian', 'prefix']);
    const cursor = new ByteReadCursor(source[hidden.ref].stream, options);
    const order = inputOrder(endian);
    const formats = formatsFor(prefix);
    const compile = order === 'marked' ? readingMark(formats) : formats[order].compile;
    return new DataInput(source[hidden.ref].wrap('Endian'), cursor, compile);
  }

  /**
   * The value that `bytes` hold, with no stream and no promise. It takes the options of `make`, and throws what a read
   * would reject with.
   */
  static decode<T>(
    type: Type<T>,
    bytes: Uint8Array,
    options?: DecodeOptions & { endian?: Endian | 'marked'; prefix?: Type<number> },
  ): T {
    if (options !== undefined) checkOptions('EndianInput.decode', options, DECODE_KEYS);
    const order = inputOrder(options?.endian);
    const formats = formatsFor(options?.prefix);
    const compile = order === 'marked' ? readingMark(formats) : formats[order].compile;
    return BYTE_DECODER.decode(compile(describe('type', type)), checkEncoded(bytes), options) as T;
  }
}

/** Writes packed binary data, in either byte order. */
export class EndianOutput {
  private constructor() {}

  /**
   * Big-endian with `uint32` counts, unless `endian` and `prefix` say otherwise. `mark` records the order before the
   * first value, unless the sink appends to a file that is not empty. A file that is marked with another order is refused.
   */
  static make(
    sink: ByteOutput,
    options?: DataOutputOptions & { endian?: Endian; mark?: boolean; prefix?: Type<number> },
  ): DataOutput {
    checkInstance('sink', sink, ByteOutput);
    const pusher = sink[hidden.ref].stream;
    const { format, order, mark } = outputFormat(checkOptions('EndianOutput.make', options, OUTPUT_KEYS));
    // The first write looks at a file that is appended to, and every write does for as long as that is refused.
    let writers: Compile<ValueWriter> | undefined;
    const compile: Compile<ValueWriter> = (type) => {
      writers ??= !continuesFile(pusher, order, mark) && mark ? writingMark(format, order, pusher) : format.compile;
      return writers(type);
    };
    const cursor = new ByteWriteCursor(pusher, options);
    return new DataOutput(sink[hidden.ref].wrap('Endian'), cursor, compile);
  }

  /** The bytes that a write of `value` would store, with no stream and no promise. It takes the options of `make`. */
  static encode<T>(
    type: Type<T>,
    value: NoInfer<T | Accepted<T>>,
    options?: DataOutputOptions & { endian?: Endian; mark?: boolean; prefix?: Type<number> },
  ): Uint8Array {
    const { format, order, mark } = outputFormat(checkOptions('EndianOutput.encode', options, OUTPUT_KEYS));
    const compile = mark ? writingMark(format, order, { position: 0 }) : format.compile;
    return BYTE_ENCODER.encode(compile(describe('type', type)), value, options);
  }
}
