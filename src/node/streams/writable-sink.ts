import type { Writable } from 'node:stream';
import { ErrorLatch } from '../../core/support/error-latch.js';
import { wrongType } from '../../core/support/arguments.js';
import { after, ignore, type Awaitable } from '../../core/support/awaitable.js';
import { OutputBody } from '../../core/body.js';
import { incomplete } from '../../core/errors.js';
import * as hidden from '../../core/hidden.js';
import { ByteOutput } from '../../core/output.js';
import { Wakeup } from '../../core/support/wakeup.js';
import { beingWritten, listen, type ForeignOptions } from './foreign.js';

/** An old-style stream has `write` and the events, and perhaps any of the rest. */
type AnyWritable = NodeJS.WritableStream &
  Partial<Pick<Writable, 'destroy' | 'destroyed' | 'errored' | 'writableFinished'>>;

/** Merely reading `process.stdout` sets that stream up, so the descriptor is tested first. A worker's has none. */
function isStandardStream(stream: object): boolean {
  const { fd } = stream as { fd?: number };
  const mayBe = fd === 1 || fd === 2 || stream.constructor?.name === 'WritableWorkerStdio';
  return mayBe && (stream === process.stdout || stream === process.stderr);
}

/** Writes to a Node stream. */
export class WritableSink extends OutputBody<Uint8Array> {
  readonly #stream: AnyWritable;
  /** Whether the stream calls back after each write, and emits 'finish'. */
  readonly #isModern: boolean;
  readonly #leavesOpen: boolean;
  readonly #stopListening: () => void;
  #failure: { error: unknown } | undefined = undefined;
  #unconfirmed = 0;
  #confirmedBytes = 0;
  #isFull = false;
  #isFinished = false;
  #isLeaving = false;
  readonly #news = new Wakeup();
  readonly #failed = new ErrorLatch();

  protected constructor(stream: AnyWritable, { leaveOpen = false }: ForeignOptions) {
    super();
    if (typeof stream?.write !== 'function' || typeof stream.on !== 'function')
      throw wrongType('stream', 'a writable Node stream', stream);
    this.#stream = stream;
    this.#isModern = 'writableEnded' in stream || 'setDefaultEncoding' in stream;
    this.#leavesOpen = leaveOpen || isStandardStream(stream);
    this.#isFinished = stream.writableFinished === true && 'writableEnded' in stream && stream.writableEnded === true;
    if (stream.errored) this.#fail(stream.errored);
    else if (stream.destroyed) this.#noteClose();
    if (!this.#leavesOpen) beingWritten.add(stream);
    this.#stopListening = listen(stream, {
      error: (error) => this.#fail(error),
      close: () => this.#noteClose(),
      drain: () => {
        this.#isFull = false;
        this.#news.notify();
      },
      finish: () => {
        this.#isFinished = true;
        this.#news.notify();
      },
    });
  }

  /**
   * Also takes old-style streams. Closing ends the stream, and aborting destroys it, unless `leaveOpen` is set.
   * `process.stdout` and `process.stderr` are always left open.
   */
  static make(stream: Writable | NodeJS.WritableStream, options: ForeignOptions = {}): ByteOutput {
    return new ByteOutput(new WritableSink(stream, options));
  }

  /** @internal For other bodies that write through a Node stream. */
  static bodyFor(stream: Writable, options: ForeignOptions = {}): WritableSink {
    return new WritableSink(stream, options);
  }

  /** See {@link OutputBody.push}. */
  push(chunk: Uint8Array): Awaitable<void> {
    if (this.#failure !== undefined) throw this.#failure.error;
    // Set first, since an old-style stream may drain before its write returns.
    this.#isFull = true;
    const hasRoom = this.#isModern
      ? this.#stream.write(chunk, this.#confirmation(chunk.length))
      : this.#stream.write(chunk);
    if (hasRoom !== false) this.#isFull = false;
    return this.#until(() => !this.#isFull);
  }

  /** @internal */
  override flush(): Awaitable<void> {
    return this.#until(() => this.#unconfirmed === 0);
  }

  /** @internal */
  override close(): Awaitable<void> {
    this.#isLeaving = true;
    if (!this.#leavesOpen && !this.#isFinished && this.#failure === undefined) this.#stream.end?.();
    const endsAtOnce = this.#leavesOpen || !this.#isModern;
    return after(endsAtOnce ? this.flush() : this.#until(() => this.#isFinished), () => this.#leave());
  }

  /** @internal */
  override abort(reason: unknown): void {
    this.#fail(reason);
    this.#isLeaving = true;
    if (this.#leavesOpen) return this.#leaveWhenQuiet();
    this.#leave();
    this.#stream.destroy?.(reason instanceof Error ? reason : new Error(String(reason)));
  }

  /** @internal */
  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.#failed.watch(listener);
  }

  /** @internal */
  override toString(): string {
    return 'Writable';
  }

  #confirmation(length: number): (error?: Error | null) => void {
    this.#unconfirmed++;
    return (error) => {
      this.#unconfirmed--;
      if (error) this.#fail(this.#stream.errored ?? error);
      // A socket calls back without an error for a write that its destruction has cancelled.
      else if (this.#stream.destroyed && !this.#stream.writableFinished) this.#noteClose();
      else this.#confirmedBytes += length;
      // A stream that someone else has ended emits no 'drain'.
      if (this.#unconfirmed === 0) this.#isFull = false;
      this.#news.notify();
      if (this.#isLeaving && this.#leavesOpen && this.#failure !== undefined) this.#leaveWhenQuiet();
    };
  }

  #until(isDone: () => boolean): Awaitable<void> {
    if (this.#failure !== undefined) throw this.#failure.error;
    if (isDone()) return;
    return this.#news.wait().then(() => this.#until(isDone));
  }

  /** An old-style stream that has been ended closes in place of finishing. */
  #noteClose(): void {
    if (this.#isFinished || (!this.#isModern && this.#isLeaving)) return;
    const message = `The Node stream was closed after ${this.#confirmedBytes} bytes, before its writer had finished`;
    this.#fail(this.#stream.errored ?? incomplete(message, this.#confirmedBytes));
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#failed.raise(error);
    this.#news.notify();
  }

  /** A write that fails emits 'error' after its callback, and that must not go uncaught. */
  #leaveWhenQuiet(): void {
    if (this.#unconfirmed === 0) setImmediate(() => this.#leave());
  }

  #leave(): void {
    beingWritten.delete(this.#stream);
    this.#stopListening();
    if (!this.#leavesOpen) this.#stream.on('error', ignore);
  }
}
