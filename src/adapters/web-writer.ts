import { ignore, type Awaitable } from '../core/support/awaitable.js';
import { ErrorLatch } from '../core/support/error-latch.js';
import type { WebWritable, WebWriter } from './web-types.js';

/**
 * Writes to a Web stream, one call at a time. A stream that fails or is aborted lets the write that is under way run
 * its course, which may never end. The calls here reject at once.
 */
export class WebStreamWriter {
  /** Raised when the stream fails, also between calls. */
  readonly failed = new ErrorLatch();
  readonly #writer: WebWriter;
  /** The last `ready` of the writer that was watched. Of all its promises, that one rejects first. */
  #ready: Promise<unknown> | undefined = undefined;
  #failure: { error: unknown } | undefined = undefined;
  #rejectCall: (reason: unknown) => void = ignore;
  #isReleased = false;

  /** Locks `stream`. */
  constructor(stream: WebWritable) {
    this.#writer = stream.getWriter();
    this.#writer.closed.catch(this.#fail);
  }

  /** Resolves when the stream has taken the chunk. */
  write(chunk: Uint8Array): Promise<void> {
    // A copy, since the stream may transfer its buffer, and is to get a plain Uint8Array in every runtime.
    return this.#call(() => this.#writer.write(new Uint8Array(chunk)));
  }

  /** Rejects if the stream has failed. */
  check(): Awaitable<void> {
    if (this.#writer.desiredSize === null) return this.#call(() => this.#writer.ready);
  }

  async close(): Promise<void> {
    // The stream's own error says more than the TypeError of closing a stream that has failed.
    await this.check();
    await this.#call(() => this.#writer.close());
  }

  /** Does nothing to a stream that has closed. */
  abort(reason: unknown): void {
    this.#fail(reason);
    this.#writer.abort(reason).catch(ignore);
  }

  /** Unlocks the stream. */
  release(): void {
    this.#isReleased = true;
    this.#writer.releaseLock();
  }

  #call(start: () => Promise<unknown>): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#failure !== undefined) throw this.#failure.error;
      start().then(() => resolve(), (this.#rejectCall = reject));
      const { ready } = this.#writer;
      if (ready !== this.#ready) (this.#ready = ready).catch(this.#fail);
    });
  }

  readonly #fail = (error: unknown): void => {
    if (this.#isReleased) return;
    this.#failure ??= { error };
    this.#rejectCall(error);
    this.failed.raise(error);
  };
}
