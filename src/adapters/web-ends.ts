import { wrongType } from '../core/support/arguments.js';
import { ignore, type Awaitable } from '../core/support/awaitable.js';
import { InputBody, OutputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { ByteInput } from '../core/inputs.js';
import { ByteOutput } from '../core/output.js';
import { ChunkConverter, foreignOptions, type ForeignOptions } from './foreign.js';
import type { WebReadable, WebReader, WebWritable } from './web-types.js';
import { WebStreamWriter } from './web-writer.js';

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

  /** @internal The branches of a tee, for one, get the very same chunks. */
  override [hidden.lendsAll](): boolean {
    return true;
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
  readonly #writer: WebStreamWriter;
  readonly #leavesOpen: boolean;

  protected constructor(stream: WebWritable, { leaveOpen = false }: ForeignOptions) {
    super();
    if (typeof stream?.getWriter !== 'function') throw wrongType('stream', 'a WritableStream', stream);
    this.#writer = new WebStreamWriter(stream);
    this.#leavesOpen = leaveOpen;
  }

  /** Locks `stream`. Closing closes it and aborting aborts it; with `leaveOpen`, both only unlock it. */
  static make(stream: WebWritable, options: ForeignOptions = {}): ByteOutput {
    return new ByteOutput(new WebSink(stream, foreignOptions('WebSink.make', options)));
  }

  /** See {@link OutputBody.push}. */
  push(chunk: Uint8Array): Promise<void> {
    return this.#writer.write(chunk);
  }

  /** @internal */
  override flush(): Awaitable<void> {
    return this.#writer.check();
  }

  /** @internal */
  override async close(): Promise<void> {
    await (this.#leavesOpen ? this.#writer.check() : this.#writer.close());
    this.#writer.release();
  }

  /** @internal */
  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.#writer.failed.watch(listener);
  }

  /** @internal */
  override abort(reason: unknown): void {
    if (!this.#leavesOpen) this.#writer.abort(reason);
    this.#writer.release();
  }
}
