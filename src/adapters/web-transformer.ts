import { wrongType } from '../core/support/arguments.js';
import { ignore } from '../core/support/awaitable.js';
import { ChunkConverter } from './foreign.js';
import { Transformer } from './transformer.js';
import type { WebPair, WebReader } from './web-types.js';
import { WebStreamWriter } from './web-writer.js';

/** Whether `value` has a Web stream at each end. */
export function isWebPair(value: unknown): value is WebPair {
  const { readable, writable } = (value ?? {}) as Partial<WebPair>;
  return typeof readable?.getReader === 'function' && typeof writable?.getWriter === 'function';
}

/** Drives a Web `{ readable, writable }` pair. */
export class WebTransformer extends Transformer {
  readonly #reader: WebReader;
  readonly #writer: WebStreamWriter;
  readonly #converter = new ChunkConverter();
  /** Gives or throws the outcome of the last read of the stream. */
  #outcome: (() => Uint8Array | null) | undefined = undefined;
  #isReading = false;

  constructor(pair: WebPair) {
    super();
    if (!isWebPair(pair)) throw wrongType('transform', 'a TransformStream or another pair of Web streams', pair);
    this.#reader = pair.readable.getReader();
    try {
      this.#writer = new WebStreamWriter(pair.writable);
    } catch (error) {
      this.#reader.releaseLock();
      throw error;
    }
    this.#writer.failed.watch((error) => this.failOutput(error));
  }

  write(chunk: Uint8Array): Promise<void> {
    return this.#writer.write(chunk);
  }

  /** A write resolves only when the stream has taken it. */
  whenProcessed(): void {}

  end(): Promise<void> {
    return this.#writer.close();
  }

  abort(reason: unknown): void {
    this.#writer.abort(reason);
  }

  close(): void {
    // Not waited for: it finishes only after the call that is under way, which may be stalled.
    this.#reader.cancel().catch(ignore);
    this.#writer.abort(undefined);
  }

  protected take(): Uint8Array | null | undefined {
    const chunk = this.#outcome?.();
    this.#outcome = undefined;
    if (chunk === undefined && !this.#isReading) this.#startRead();
    return chunk;
  }

  #startRead(): void {
    this.#isReading = true;
    this.#reader.read().then(
      ({ done, value }) => this.#settle(() => (done ? this.#converter.end() : this.#converter.next(value))),
      (error: unknown) =>
        this.#settle(() => {
          throw error;
        }),
    );
  }

  #settle(outcome: () => Uint8Array | null): void {
    this.#isReading = false;
    this.#outcome = outcome;
    this.onOutput?.();
  }
}
