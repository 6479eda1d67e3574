import type { Duplex } from 'node:stream';
import { TransformingOutput } from '../../adapters/transforming-output.js';
import { checkInstance } from '../../core/support/arguments.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { InputFilter } from '../../core/filter.js';
import * as hidden from '../../core/hidden.js';
import { ByteInput } from '../../core/inputs.js';
import { checkOptions } from '../../core/support/options.js';
import { ByteOutput } from '../../core/output.js';
import { NodeTransformer } from '../streams/node-transformer.js';
import { Inflater } from './inflater.js';
import { InflationLimit } from './limit.js';
import { compressorOptions, zlib } from './zlib.js';

/**
 * Reads one zlib or raw deflate stream, and leaves its source at the first byte after it, as zip and git need. Give it
 * a `share()` of the source, and read it to its end, to go on from there. Data that is cut short is delivered, and then INCOMPLETE.
 */
export class InflateInput extends InputFilter<Uint8Array> {
  readonly #limit: InflationLimit;
  readonly #inflater: Inflater;

  protected constructor(source: ByteInput, options: { raw?: boolean; limit?: number }) {
    super(source);
    checkInstance('source', source, ByteInput);
    this.#limit = new InflationLimit(source, options);
    this.#inflater = new Inflater(source, options.raw ? 'deflate' : 'zlib');
  }

  /**
   * With `raw` the stream has no header and no checksum, as in a zip. `limit` caps the inflated size: that many bytes
   * are delivered, and then LIMIT.
   */
  static make(source: ByteInput, options: { raw?: boolean; limit?: number } = {}): ByteInput {
    return new ByteInput(new InflateInput(source, checkOptions('InflateInput.make', options, ['raw', 'limit'])));
  }

  /** @internal */
  override async pull(): Promise<Uint8Array | null> {
    this.#limit.check();
    const chunk = await this.#inflater.pull();
    return chunk && this.#limit.cut(chunk);
  }

  /** @internal */
  override available(): number {
    return 0;
  }

  /** @internal */
  override [hidden.takeBack](): void {
    this.#inflater.stop();
  }

  /** @internal */
  override close(): Awaitable<void> {
    this.#inflater.close();
    return super.close();
  }
}

/** Writes one zlib or raw deflate stream. `flush()` makes all that was written readable; only `close()` ends it. */
export class DeflateOutput extends TransformingOutput {
  protected constructor(sink: ByteOutput, transform: Duplex) {
    super(sink, () => new NodeTransformer(transform));
  }

  /** With `raw` the stream has no header and no checksum. `level` is as for `GzipOutput`. */
  static make(sink: ByteOutput, options: { raw?: boolean; level?: number } = {}): ByteOutput {
    const { raw, level } = checkOptions('DeflateOutput.make', options, ['raw', 'level']);
    const create = raw ? zlib().createDeflateRaw : zlib().createDeflate;
    return new ByteOutput(new DeflateOutput(sink, create(compressorOptions(level))));
  }
}
