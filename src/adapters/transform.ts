// The transform filters of runtimes other than Node, whose own classes of these names take its streams as well.
import { ByteInput } from '../core/inputs.js';
import { ByteOutput } from '../core/output.js';
import { TransformingInput } from './transforming-input.js';
import { TransformingOutput } from './transforming-output.js';
import { WebTransformer } from './web-transformer.js';
import type { WebPair } from './web-types.js';

/** Reads through a Web transform, such as a `DecompressionStream`. */
export class TransformInput extends TransformingInput {
  protected constructor(source: ByteInput, transform: WebPair) {
    super(source, () => new WebTransformer(transform));
  }

  /** Takes over `transform`. Its failure is IO. */
  static make(source: ByteInput, transform: WebPair): ByteInput {
    return new ByteInput(new TransformInput(source, transform));
  }
}

/** Writes through a Web transform, such as a `CompressionStream`. */
export class TransformOutput extends TransformingOutput {
  protected constructor(sink: ByteOutput, transform: WebPair) {
    super(sink, () => new WebTransformer(transform));
  }

  /** Takes over `transform`. A Web stream cannot be flushed, so what it holds back is written at `close()`. */
  static make(sink: ByteOutput, transform: WebPair): ByteOutput {
    return new ByteOutput(new TransformOutput(sink, transform));
  }
}
