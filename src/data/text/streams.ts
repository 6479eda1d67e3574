import { checkInstance, wrongType } from '../../core/support/arguments.js';
import { checkOptions } from '../../core/support/options.js';
import * as hidden from '../../core/hidden.js';
import { CharInput } from '../../core/inputs.js';
import { CharOutput } from '../../core/output.js';
import { LIMIT_OPTIONS, type DataLimits } from '../codec/read-cursor.js';
import { describe } from '../types/description.js';
import type { Accepted, Type } from '../types/type.js';
import { TEXT_DECODER, TEXT_ENCODER, DECODE_OPTIONS, type DecodeOptions } from '../whole-values.js';
import { DataInput } from '../data-input.js';
import { DataOutput } from '../data-output.js';
import type { DataOutputOptions } from '../codec/write-cursor.js';
import { TextWriteCursor } from './write-cursor.js';
import { TextReadCursor } from './read-cursor.js';
import { TEXT } from './format.js';

/** Reads values from text: what `TextDataOutput` writes, and what people type. */
export class TextDataInput {
  private constructor() {}

  /** A read passes over the white space before its value, and leaves what follows the value. */
  static make(source: CharInput, options?: DataLimits): DataInput {
    checkInstance('source', source, CharInput);
    checkOptions('TextDataInput.make', options, LIMIT_OPTIONS);
    return new DataInput(
      source[hidden.ref].wrap('TextData'),
      new TextReadCursor(source[hidden.ref].stream, options),
      TEXT.compile,
    );
  }

  /** The value that `text` holds, with no stream and no promise. It throws what a read would reject with. */
  static decode<T>(type: Type<T>, text: string, options?: DecodeOptions): T {
    if (typeof text !== 'string') throw wrongType('text', 'a string', text);
    checkOptions('TextDataInput.decode', options, DECODE_OPTIONS);
    return TEXT_DECODER.decode(TEXT.compile(describe('type', type)), text, options) as T;
  }
}

/** Writes values as printable ASCII that reads back exactly. */
export class TextDataOutput {
  private constructor() {}

  /** One value a line: fields between spaces, collections as `{1,2}`, strings quoted where they need it. */
  static make(sink: CharOutput, options?: DataOutputOptions): DataOutput {
    checkInstance('sink', sink, CharOutput);
    checkOptions('TextDataOutput.make', options, ['depth']);
    return new DataOutput(
      sink[hidden.ref].wrap('TextData'),
      new TextWriteCursor(sink[hidden.ref].stream, options),
      TEXT.compile,
    );
  }

  /** The text that a write of `value` would store, with no stream and no promise. */
  static encode<T>(type: Type<T>, value: NoInfer<T | Accepted<T>>, options?: DataOutputOptions): string {
    checkOptions('TextDataOutput.encode', options, ['depth']);
    return TEXT_ENCODER.encode(TEXT.compile(describe('type', type)), value, options);
  }
}
