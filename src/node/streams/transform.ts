import type { Duplex } from 'node:stream';
import type { Transformer } from '../../adapters/transformer.js';
import { TransformingInput } from '../../adapters/transforming-input.js';
import { TransformingOutput } from '../../adapters/transforming-output.js';
import { isWebPair, WebTransformer } from '../../adapters/web-transformer.js';
import type { WebPair } from '../../adapters/web-types.js';
import { ByteInput } from '../../core/inputs.js';
import { ByteOutput } from '../../core/output.js';
import { NodeTransformer } from './node-transformer.js';

/** A Node stream that can be written and read, from whichever package, or a Web `{ readable, writable }` pair. */
type AnyTransform = Duplex | (NodeJS.EventEmitter & { write(chunk: never): unknown }) | WebPair;

function transformerOf(transform: AnyTransform): Transformer {
  return isWebPair(transform) ? new WebTransformer(transform) : new NodeTransformer(transform);
}

/** Reads through any Node or Web transform: brotli, a cipher, someone else's parser. */
export class TransformInput extends TransformingInput {
  protected constructor(source: ByteInput, transform: AnyTransform) {
    super(source, () => transformerOf(transform));
  }

  /**
   * Takes over `transform`. Its failure is IO, after the output that came before it. A decompressor of `node:zlib`
   * leaves the source at the first byte that is not its own.
   */
  static make(source: ByteInput, transform: AnyTransform): ByteInput {
    return new ByteInput(new TransformInput(source, transform));
  }
}

/** Writes through any Node or Web transform: brotli, a cipher, someone else's encoder. */
export class TransformOutput extends TransformingOutput {
  protected constructor(sink: ByteOutput, transform: AnyTransform) {
    super(sink, () => transformerOf(transform));
  }

  /**
   * Takes over `transform`. `flush()` also flushes the streams of `node:zlib`; what any other transform holds back,
   * such as a cipher's last block, is written at `close()`.
   */
  static make(sink: ByteOutput, transform: AnyTransform): ByteOutput {
    return new ByteOutput(new TransformOutput(sink, transform));
  }
}
