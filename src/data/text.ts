import { checkInstance } from '../core/arguments.js';
import { CharInput } from '../core/inputs.js';
import { CharOutput } from '../core/output.js';
import type { DataLimits } from './cursor.js';
import { DataInput } from './data-input.js';
import { DataOutput } from './data-output.js';
import { TextPen, type DataOutputOptions } from './pen.js';
import { TextCursor } from './text-cursor.js';
import { TEXT } from './text-format.js';

/** Reads values from text: what `TextDataOutput` writes, and what people type. */
export class TextDataInput {
  private constructor() {}

  /** A read passes over the white space before its value, and leaves what follows the value. */
  static make(source: CharInput, options?: DataLimits): DataInput {
    checkInstance('source', source, CharInput);
    return new DataInput(source.link.wrap('TextData'), new TextCursor(source.link.stream, options), TEXT.compile);
  }
}

/** Writes values as printable ASCII that reads back exactly. */
export class TextDataOutput {
  private constructor() {}

  /** One value a line: fields between spaces, collections as `{1,2}`, strings quoted where they need it. */
  static make(sink: CharOutput, options?: DataOutputOptions): DataOutput {
    checkInstance('sink', sink, CharOutput);
    return new DataOutput(sink.link.wrap('TextData'), new TextPen(sink.link.stream, options), TEXT.compile);
  }
}
