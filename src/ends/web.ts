import { ErrorLatch } from '../core/support/error-latch.js';
import { wrongType } from '../core/support/arguments.js';
import { ignore } from '../core/support/awaitable.js';
import { InputBody, OutputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { ByteInput } from '../core/inputs.js';
import { ByteOutput } from '../core/output.js';
import { ChunkConverter, foreignOptions, type ForeignOptions } from '../adapters/foreign.js';
import type { WebReadable, WebReader, WebWritable, WebWriter } from '../adapters/web-types.js';

/** Reads a Web stream, such as the body of a `fetch`. */
export class WebSource extends InputBody<Uint8Array> {
  readonly #reader: WebReader;
  readonly #leavesOpen: boolean;
  readonly #converter = new ChunkConverter();

  protected constructor(stream: WebReadable, { leaveOpen = false }: ForeignOptions) {
    super();
    if (typeof stream?.getReader !== 'function') throw wrongType('stream', 'a ReadableStream', stream);
    this.#reader = stream.getReader();
    this.#leavesOpen = leaveOpen;
  }

  /**
   * Locks `stream`. Strings become UTF-8. Closing cancels the stream or, with `leaveOpen`, unlocks it; a Web stream
   * cannot take back what was pulled and not consumed, so read the handle's `available()` bytes first. Null, which
   * is the `body` of a response that has none, is empty.
   */
  static make(stream: WebReadable | null, options: ForeignOptions = {}): ByteInput {
    const readable = stream === null ? new ReadableStream({ start: (controller) => controller.close() }) : stream;
    return new ByteInput(new WebSource(readable, foreignOptions('WebSource.make', options)));
  }

  /** See {@link InputBody.pull}. */
  async pull(): Promise<Uint8Array | null> {
    const { done, value } = await this.#reader.read();
    return done ? this.#converter.end() : this.#converter.next(value);
  }

  /** @internal */
  override close(): void {
    // Not waited for: cancelling one branch of a tee finishes only when the other branch does.
    if (!this.#leavesOpen) this.#reader.cancel().catch(ignore);
    this.#reader.releaseLock();
  }
}

/** Writes to a Web stream. */
export class WebSink extends OutputBody<Uint8Array> {
  readonly #writer: WebWriter;
  readonly #failed = new ErrorLatch();
  readonly #leavesOpen: boolean;

  protected constructor(stream: WebWritable, { leaveOpen = false }: ForeignOptions) {
    super();
    if (typeof stream?.getWriter !== 'function') throw wrongType('stream', 'a WritableStream', stream);
    this.#writer = stream.getWriter();
    this.#writer.closed.catch((error: unknown) => this.#failed.raise(error));
    this.#leavesOpen = leaveOpen;
  }

  /** Locks `stream`. Closing closes it and aborting aborts it; with `leaveOpen`, both only unlock it. */
  static make(stream: WebWritable, options: ForeignOptions = {}): ByteOutput {
    return new ByteOutput(new WebSink(stream, foreignOptions('WebSink.make', options)));
  }

  /** See {@link OutputBody.push}. */
  push(chunk: Uint8Array): Promise<void> {
    // A Web stream may transfer a chunk's whole buffer, so that must hold nothing else.
    return this.#writer.write(new Uint8Array(chunk));
  }

  /** @internal */
  override async close(): Promise<void> {
    // The stream's own error says more than the TypeError of closing a stream that has failed.
    if (this.#writer.desiredSize === null) await this.#writer.closed;
    if (!this.#leavesOpen) await this.#writer.close();
    this.#writer.releaseLock();
  }

  /** @internal */
  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.#failed.watch(listener);
  }

  /** @internal */
  override abort(reason: unknown): void {
    // Not waited for: an abort finishes only after the write that is under way, which may be stalled.
    if (!this.#leavesOpen) this.#writer.abort(reason).catch(ignore);
    this.#writer.releaseLock();
  }
}
