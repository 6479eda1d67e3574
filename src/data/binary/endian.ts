import { checkChoice, checkInstance, wrongType } from '../../core/support/arguments.js';
import { checkOptions } from '../../core/support/options.js';
import * as hidden from '../../core/hidden.js';
import { ByteInput } from '../../core/inputs.js';
import { ByteOutput } from '../../core/output.js';
import { IS_HOST_LITTLE } from './arrays.js';
import { endianFormats } from './format.js';
import { describePrefix } from '../types/builders.js';
import { ByteReadCursor } from './read-cursor.js';
import type { Format } from '../codec/codec.js';
import { LIMIT_OPTIONS, type DataLimits } from '../codec/read-cursor.js';
import { DataInput } from '../data-input.js';
import { DataOutput } from '../data-output.js';
import { readingMark, writingMark, type Order } from './mark.js';
import type { DataOutputOptions } from '../codec/write-cursor.js';
import { ByteWriteCursor } from './write-cursor.js';
import { SCALARS } from '../types/scalars.js';
import type { Type } from '../types/type.js';

/** A byte order. `'host'` is that of the machine. */
export type Endian = 'big' | 'little' | 'host';

const ENDIANS = ['big', 'little', 'host'] as const;

function orderOf(endian: Endian): Order {
  return endian !== 'host' ? endian : IS_HOST_LITTLE ? 'little' : 'big';
}

function formatsFor(prefix: Type<number> | undefined): Record<Order, Format> {
  return endianFormats(prefix === undefined ? SCALARS.uint32 : describePrefix(prefix));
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
    checkOptions('EndianInput.make', options, [...LIMIT_OPTIONS, 'endian', 'prefix']);
    const cursor = new ByteReadCursor(source[hidden.ref].stream, options);
    const endian = checkChoice('endian', options?.endian ?? 'big', [...ENDIANS, 'marked']);
    const formats = formatsFor(options?.prefix);
    const compile = endian === 'marked' ? readingMark(formats, cursor) : formats[orderOf(endian)].compile;
    return new DataInput(source[hidden.ref].wrap('Endian'), cursor, compile);
  }
}

/** Writes packed binary data, in either byte order. */
export class EndianOutput {
  private constructor() {}

  /** Big-endian with `uint32` counts, unless `endian` and `prefix` say otherwise. `mark` records the order before the first value. */
  static make(
    sink: ByteOutput,
    options?: DataOutputOptions & { endian?: Endian; mark?: boolean; prefix?: Type<number> },
  ): DataOutput {
    checkInstance('sink', sink, ByteOutput);
    checkOptions('EndianOutput.make', options, ['depth', 'endian', 'mark', 'prefix']);
    const cursor = new ByteWriteCursor(sink[hidden.ref].stream, options);
    const { endian = 'big', mark = false, prefix } = options ?? {};
    if (typeof mark !== 'boolean') throw wrongType('mark', 'true or false', mark);
    const order = orderOf(checkChoice('endian', endian, ENDIANS));
    const format = formatsFor(prefix)[order];
    return new DataOutput(
      sink[hidden.ref].wrap('Endian'),
      cursor,
      mark ? writingMark(format, order, sink[hidden.ref].stream) : format.compile,
    );
  }
}
