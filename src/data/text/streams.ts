import { checkInstance } from '../../core/support/arguments.js';
import * as hidden from '../../core/hidden.js';
import { CharInput } from '../../core/inputs.js';
import { CharOutput } from '../../core/output.js';
import type { DataLimits } from '../codec/read-cursor.js';
import { DataInput } from '../data-input.js';
import { DataOutput } from '../data-output.js';
import { TextWriteCursor, type DataOutputOptions } from '../codec/write-cursor.js';
import { TextReadCursor } from './cursor.js';
import { TEXT } from './format.js';

/** Reads values from text: what `TextDataOutput` writes, and what people type. */
export class TextDataInput {
  private constructor() {}

  /** A read passes over the white space before its value, and leaves what follows the value. */
  static make(source: CharInput, options?: DataLimits): DataInput {
    checkInstance('source', source, CharInput);
    return new DataInput(
      source[hidden.ref].wrap('TextData'),
      new TextReadCursor(source[hidden.ref].stream, options),
      TEXT.compile,
    );
  }
}

/** Writes values as printable ASCII that reads back exactly. */
export class TextDataOutput {
  private constructor() {}

  /** One value a line: fields between spaces, collections as `{1,2}`, strings quoted where they need it. */
  static make(sink: CharOutput, options?: DataOutputOptions): DataOutput {
    checkInstance('sink', sink, CharOutput);
    return new DataOutput(
      sink[hidden.ref].wrap('TextData'),
      new TextWriteCursor(sink[hidden.ref].stream, options),
      TEXT.compile,
    );
  }
}
