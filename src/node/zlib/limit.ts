import { limitOf } from '../../core/support/arguments.js';
import { StreamError } from '../../core/errors.js';
import type { ByteInput } from '../../core/inputs.js';
import { BYTES } from '../../core/support/kind.js';

/** Keeps what a source inflates to within the `limit` option: that many bytes are delivered, and then LIMIT. */
export class InflationLimit {
  readonly #source: ByteInput;
  readonly #limit: number;
  #inflated = 0;

  constructor(source: ByteInput, options: { limit?: number }) {
    this.#source = source;
    this.#limit = limitOf(options, Infinity);
  }

  /** Throws once a chunk has been cut. */
  check(): void {
    if (this.#inflated <= this.#limit) return;
    const message = `${this.#source} inflates to more than ${this.#limit} bytes. Raise the limit option to allow it`;
    throw new StreamError('LIMIT', message, { position: this.#limit });
  }

  /** The part of the next chunk that is allowed. */
  cut(chunk: Uint8Array): Uint8Array {
    const room = this.#limit - this.#inflated;
    this.#inflated += chunk.length;
    return BYTES.slice(chunk, 0, Math.min(chunk.length, room));
  }
}
