import { checkInstance } from '../../core/support/arguments.js';
import { checkOptions } from '../../core/support/options.js';
import * as hidden from '../../core/hidden.js';
import { CharInput } from '../../core/inputs.js';
import { CharOutput } from '../../core/output.js';
import { LIMIT_OPTIONS, type DataLimits } from '../codec/read-cursor.js';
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
}
