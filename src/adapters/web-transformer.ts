import { wrongType } from '../core/support/arguments.js';
import { ignore } from '../core/support/awaitable.js';
import { ChunkConverter } from './foreign.js';
import { Transformer } from './transformer.js';
import type { WebPair, WebReader, WebWriter } from './web-types.js';

/** Whether `value` has a Web stream at each end. */
export function isWebPair(value: unknown): value is WebPair {
  const { readable, writable } = (value ?? {}) as Partial<WebPair>;
  return typeof readable?.getReader === 'function' && typeof writable?.getWriter === 'function';
}

/** Drives a Web `{ readable, writable }` pair. */
export class WebTransformer extends Transformer {
  readonly #reader: WebReader;
  readonly #writer: WebWriter;
  readonly #converter = new ChunkConverter();
  /** Gives or throws the outcome of the last read of the stream. */
  #outcome: (() => Uint8Array | null) | undefined = undefined;
  #isReading = false;
  #rejectCall: ((reason: unknown) => void) | undefined = undefined;

  constructor(pair: WebPair) {
    super();
    if (!isWebPair(pair)) throw wrongType('transform', 'a TransformStream or another pair of Web streams', pair);
    this.#reader = pair.readable.getReader();
    try {
      this.#writer = pair.writable.getWriter();
    } catch (error) {
      this.#reader.releaseLock();
      throw error;
    }
    this.#writer.closed.catch((error: unknown) => this.failOutput(error));
  }

  write(chunk: Uint8Array): Promise<void> {
    // The stream may transfer the chunk's whole buffer, and a filter's source may still need that.
    return this.#unlessAborted(this.#writer.write(new Uint8Array(chunk)));
  }

  /** A write resolves only when the stream has taken it. */
  whenProcessed(): void {}

  async end(): Promise<void> {
    // The stream's own error says more than the TypeError of closing a stream that has failed.
    if (this.#writer.desiredSize === null) await this.#writer.closed;
    await this.#unlessAborted(this.#writer.close());
  }

  abort(reason: unknown): void {
    this.#rejectCall?.(reason);
    this.#writer.abort(reason).catch(ignore);
  }

  close(): void {
    // Not waited for: both finish only after the call that is under way, which may be stalled.
    this.#writer.abort().catch(ignore);
    this.#reader.cancel().catch(ignore);
  }

  protected take(): Uint8Array | null | undefined {
    const chunk = this.#outcome?.();
    this.#outcome = undefined;
    if (chunk === undefined && !this.#isReading) this.#startRead();
    return chunk;
  }

  /** An aborted stream leaves the call that is under way to run its course, which may never end. */
  #unlessAborted(call: Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => call.then(resolve, (this.#rejectCall = reject)));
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
