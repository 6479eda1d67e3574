import type { Duplex } from 'node:stream';
import { checkInstance } from '../../core/support/arguments.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { CHUNK_SIZE } from '../../core/body.js';
import { InputFilter } from '../../core/filter.js';
import { ByteInput } from '../../core/inputs.js';
import { ByteOutput } from '../../core/output.js';
import { DuplexOutput } from './duplex-output.js';
import { Pump } from './pump.js';

/** Reads through any Node Transform: brotli, a cipher, someone else's parser. */
export class TransformInput extends InputFilter<Uint8Array> {
  readonly #pump: Pump;

  protected constructor(source: ByteInput, transform: Duplex) {
    super(source);
    checkInstance('source', source, ByteInput);
    this.#pump = new Pump(transform, { next: () => this.take(CHUNK_SIZE), isAtHand: () => source.available() > 0 });
  }

  /** Takes over `transform`. Its failure is IO, after the output that came before it. */
  static make(source: ByteInput, transform: Duplex): ByteInput {
    return new ByteInput(new TransformInput(source, transform));
  }

  /** @internal */
  override pull(): Awaitable<Uint8Array | null> {
    return this.#pump.pull();
  }

  /** @internal */
  override available(): number {
    return 0;
  }

  /** @internal */
  override close(): Awaitable<void> {
    this.#pump.close();
    return super.close();
  }
}

/** Writes through any Node Transform: brotli, a cipher, someone else's encoder. */
export class TransformOutput extends DuplexOutput {
  /**
   * Takes over `transform`. `flush()` also flushes the streams of `node:zlib`; what any other transform holds back,
   * such as a cipher's last block, is written at `close()`.
   */
  static make(sink: ByteOutput, transform: Duplex): ByteOutput {
    return new ByteOutput(new TransformOutput(sink, transform));
  }
}
