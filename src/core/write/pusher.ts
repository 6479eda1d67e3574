import { ErrorLatch } from '../support/error-latch.js';
import { wrongType } from '../support/arguments.js';
import { DONE, isPromise, quietly, type Awaitable } from '../support/awaitable.js';
import { CHUNK_SIZE, OutputBody } from '../body.js';
import { Call, WAIT, type Step } from '../schedule/call.js';
import { asStreamError, type StreamError } from '../errors.js';
import type { CallQueue } from '../schedule/gate.js';
import * as hidden from '../hidden.js';
import type { Chunk, Kind } from '../support/kind.js';
import type { WriteBuffer } from './write-buffer.js';
import { Stream } from '../schedule/stream.js';

/** The stream behind output handles. It gathers writes in the write buffer, and calls its body one call at a time. */
export class Pusher<C extends Chunk, B extends WriteBuffer<C> = WriteBuffer<C>> extends Stream {
  readonly finishesCalls = true;
  /** Elements that have left the write buffer, or the position of the last seek and those since. */
  sent = 0;
  /** A caller has been given the failure, so disposal need not throw it. */
  isFailureKnown = false;
  /** How many elements it may hold before a writer has to wait. */
  readonly limit: number;
  override readonly isShared: boolean;
  readonly #failed = new ErrorLatch();
  #isBusy = false;
  /** The length of the chunk that the body is busy with. */
  #inFlight = 0;
  #isDispatchDue = false;
  #stage: 'open' | 'closing' | 'closed' = 'open';
  #aborting = DONE;

  constructor(
    readonly kind: Kind<C>,
    readonly buffer: B,
    readonly body: OutputBody<C>,
    gate?: CallQueue,
  ) {
    super(gate);
    if (typeof body?.push !== 'function') throw wrongType('body', 'an OutputBody', body);
    this.limit = body[hidden.gatherLimit]?.() ?? CHUNK_SIZE;
    this.isShared = body[hidden.isShared]?.() === true;
  }

  /** A call of the body is under way. */
  get isBusy(): boolean {
    return this.#isBusy;
  }

  /** Whether the body has been neither closed nor aborted. */
  isOpen(): boolean {
    return this.#stage === 'open' && this.failure === undefined;
  }

  /** As `ErrorLatch.watch`, for those who wait for something to write: tells them when that has become pointless. */
  watch(listener: (error: unknown) => void): () => void {
    const stops = [this.#failed.watch(listener), this.body[hidden.watch]?.((error) => listener(this.#explain(error)))];
    return () => stops.forEach((stop) => stop?.());
  }

  /** Elements written so far. */
  get position(): number {
    return this.sent + this.buffer.size;
  }

  /** After a seek of the drained body. */
  moveTo(position: number): void {
    this.sent = position;
  }

  /** Whether the stream is sound, and holds less than it may. */
  hasRoom(): boolean {
    return this.buffer.size + this.#inFlight < this.limit && this.failure === undefined;
  }

  /** Whether the stream is sound, and the body has taken all that was written. */
  isDrained(): boolean {
    return !this.#isBusy && this.failure === undefined && this.buffer.size === 0;
  }

  /** Call this after adding to the write buffer. It sees that the contents get to the body, and returns `hasRoom()`. */
  commit(): boolean {
    if (this.buffer.size >= this.limit) this.dispatch();
    else if (!this.#isDispatchDue && !this.#isBusy && this.buffer.size > 0) this.#dispatchSoon();
    return this.hasRoom();
  }

  /** Pushes the write buffer now. A busy body gets it the moment that it is free. */
  dispatch(): void {
    if (this.buffer.size > 0 && !this.#isBusy && this.failure === undefined) this.push(this.buffer.take());
  }

  /** Writes a chunk that the caller gives up: at once and without a copy, unless the body is busy. */
  handOver(chunk: C): void {
    this.dispatch();
    if (this.failure !== undefined) return;
    if (this.#isBusy) this.buffer.add(chunk);
    else this.push(chunk);
  }

  /** Gives the next chunk to the body, which must be free. */
  push(chunk: C): void {
    const { length } = chunk;
    this.sent += this.#inFlight = length;
    if (length > 0) this.#callBody(chunk);
  }

  /** The step of a write: wait for room, let `put` add to the write buffer, wait for room again. */
  writeStep(put: (buffer: B) => void): Step<void> {
    let isWritten = false;
    return () => {
      if (!isWritten && this.hasRoom()) {
        put(this.buffer);
        isWritten = true;
        this.commit();
      }
      if (this.failure !== undefined) throw this.failure;
      return isWritten && this.hasRoom() ? undefined : WAIT;
    };
  }

  /** The step of a write whose chunk the caller gives up. */
  giveStep(chunk: C): Step<void> {
    return this.writeStep(() => this.handOver(chunk));
  }

  /** The step that waits until the body has taken all that was written, and then for `action`, if there is one. */
  drainStep(action?: () => Awaitable<void>): Step<void> {
    let pending = action;
    return () => {
      this.dispatch();
      if (pending !== undefined && !this.#isBusy && this.failure === undefined) {
        this.#callBody(pending);
        pending = undefined;
      }
      if (this.failure !== undefined) throw this.failure;
      return this.#isBusy ? WAIT : undefined;
    };
  }

  /** Breaks the stream, drops what it holds, and aborts the body. Only the first failure counts. Never rejects. */
  fail(error: StreamError, reason: unknown = error): Promise<void> {
    if (this.failure !== undefined || this.#stage === 'closed') return this.#aborting;
    this.failure = error;
    this.sent += this.buffer.take().length;
    this.#aborting = this.#abortBody(reason);
    this.gate.advance();
    this.#failed.raise(error);
    return this.#aborting;
  }

  async close(): Promise<void> {
    try {
      const closing = this.gate.run(
        this.drainStep(() => {
          this.#stage = 'closing';
          return this.body.close();
        }),
      );
      if (closing instanceof Call) await closing.promise;
      this.#stage = 'closed';
    } finally {
      await this.#aborting;
    }
  }

  toString(): string {
    return this.body.toString();
  }

  /** A tick set from a promise job runs after all such jobs. So awaited writes are gathered, yet a reply is prompt. */
  #dispatchSoon(): void {
    this.#isDispatchDue = true;
    void DONE.then(() => process.nextTick(this.#dispatchNow));
  }

  readonly #dispatchNow = (): void => {
    this.#isDispatchDue = false;
    this.dispatch();
  };

  /** Pushes a chunk, or runs another call of the body. */
  #callBody(work: C | (() => Awaitable<void>)): void {
    this.#isBusy = true;
    try {
      const result = typeof work === 'function' ? work() : this.body.push(work);
      if (result !== undefined && isPromise(result)) Promise.resolve(result).then(this.#resume, this.#bodyFailed);
      else this.#becomeIdle();
    } catch (error) {
      this.#bodyFailed(error);
    }
  }

  #becomeIdle(): void {
    this.#isBusy = false;
    this.#inFlight = 0;
    if (this.buffer.size > 0) this.dispatch();
  }

  readonly #resume = (): void => {
    this.#becomeIdle();
    this.gate.advance();
  };

  readonly #bodyFailed = (error: unknown): void => {
    void this.fail(this.#explain(error));
  };

  #explain(error: unknown): StreamError {
    return this.failure ?? asStreamError(error, `Cannot write to ${this}`);
  }

  async #abortBody(reason: unknown): Promise<void> {
    const wouldCloseTwice = this.#stage === 'closing' && this.body.abort === OutputBody.prototype.abort;
    if (!wouldCloseTwice) await quietly(() => this.body.abort(reason));
    await quietly(() => this.body[hidden.abortRest]?.(reason));
  }
}
