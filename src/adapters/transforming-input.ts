import { checkInstance } from '../core/support/arguments.js';
import type { Awaitable } from '../core/support/awaitable.js';
import { CHUNK_SIZE } from '../core/body.js';
import { InputFilter } from '../core/filter.js';
import * as hidden from '../core/hidden.js';
import { ByteInput } from '../core/inputs.js';
import { Pump } from './pump.js';
import type { Transformer } from './transformer.js';

/** An input filter that feeds its source to someone else's transform, and delivers what that makes of it. */
export abstract class TransformingInput extends InputFilter<Uint8Array> {
  readonly #pump: Pump;
  readonly #lendsAll: boolean;

  /** @internal `open` is called once the source has been checked. */
  protected constructor(source: ByteInput, open: () => Transformer) {
    super(source);
    checkInstance('source', source, ByteInput);
    const transformer = open();
    this.#lendsAll = !transformer.givesOwnChunks;
    this.#pump = new Pump(transformer, source, () => this.take(CHUNK_SIZE));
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
  override [hidden.lendsAll](): boolean {
    return this.#lendsAll;
  }

  /** @internal */
  override [hidden.takeBack](): void {
    this.#pump.stop();
  }

  /** @internal */
  override close(): Awaitable<void> {
    this.#pump.close();
    return super.close();
  }
}
