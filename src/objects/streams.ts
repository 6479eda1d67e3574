import { checkInstance } from '../core/support/arguments.js';
import { ignore } from '../core/support/awaitable.js';
import * as hidden from '../core/hidden.js';
import { cached, type Codec, type Format } from '../data/codec/codec.js';
import { DataInput } from '../data/data-input.js';
import { DataOutput } from '../data/data-output.js';
import type { Description } from '../data/types/description.js';
import { valueReader } from './reading.js';
import { valueWriter } from './writing.js';

/** Turns each type into that of a whole value in an object stream. The format beneath compiles it like any other. */
function envelopes(codecOf: (type: Description, format: Format) => Codec): (type: Description) => Description {
  return cached((type) => ({ kind: 'extension', codec: (format) => codecOf(type, format) }));
}

/** Reads what an `ObjectOutput` wrote. */
export class ObjectInput {
  private constructor() {}

  /** A data input that also reads `persistent` and `ref` types, in the format and under the limits of `source`. */
  static make(source: DataInput): DataInput {
    checkInstance('source', source, DataInput);
    const { [hidden.ref]: ref, [hidden.cursor]: cursor, [hidden.compile]: compile } = source;
    const envelopeOf = envelopes((type, format) => ({ read: valueReader(ref.stream, type, format), write: ignore }));
    return new DataInput(ref.wrap('Object'), cursor, (type) => compile(envelopeOf(type)));
  }
}

/** Writes compact object streams over a data stream of any format. */
export class ObjectOutput {
  private constructor() {}

  /** A data output that also writes `persistent` and `ref` types, in the format of `sink`. */
  static make(sink: DataOutput): DataOutput {
    checkInstance('sink', sink, DataOutput);
    const { [hidden.ref]: ref, [hidden.cursor]: cursor, [hidden.compile]: compile } = sink;
    const owner = {};
    const envelopeOf = envelopes((type, format) => ({
      read: ignore,
      write: valueWriter(ref.stream, owner, type, format),
    }));
    return new DataOutput(ref.wrap('Object'), cursor, (type) => compile(envelopeOf(type)));
  }
}
