// The stream behind output handles.
//
// Writes go into a `WriteBuffer`. The pusher gives its contents to the body when it is full, and otherwise once the
// promise jobs have run, so that awaited writes are gathered. The body has one call at a time; while it is busy, writes
// go on gathering up to `limit`, and then wait. The first failure breaks the stream and aborts the body.
//
// An output that threads share, and every filter on one, "writes through" instead: its thread may block at any moment,
// so each write goes down the chain during its own call, and any wait for room comes afterwards.
import { afterPromiseJobs } from '#platform';
import { CHUNK_SIZE, OutputBody } from '../body.js';
import { asStreamError, type StreamError } from '../errors.js';
import * as hidden from '../hidden.js';
import { Call, WAIT, type Step } from '../schedule/call.js';
import { apartFromHolder, isStartingToHold } from '../schedule/deadlock.js';
import type { CallQueue } from '../schedule/gate.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import { untilAborted } from '../support/abort.js';
import { wrongType } from '../support/arguments.js';
import { after, allOver, asPromise, DONE, ignore, isPending, type Awaitable } from '../support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import { ErrorLatch } from '../support/error-latch.js';
import type { Chunk, Kind } from '../support/kind.js';
import { isInSyncCall, pauseIfDue } from '../support/pause.js';
import { LossTracker } from './loss-tracker.js';
import type { WriteBuffer } from './write-buffer.js';

/** A step of a pusher. `role` is for a gate that treats them apart: a `give` cannot be made again, and a `drain` adds nothing. */
export type WriteStep = Step<void> & { role?: 'give' | 'drain' };

/** Gathers writes, and calls its body one call at a time. */
export class Pusher<C extends Chunk, B extends WriteBuffer<C> = WriteBuffer<C>> extends LossTracker {
  readonly finishesCalls = true;
  override readonly inner: readonly StreamRef<Pusher<Chunk>>[];
  override readonly isShared: boolean;
  /** It gathers nothing: a write resolves only when the body has taken it. Filters on such an output do likewise. */
  readonly writesThrough: boolean;
  /** How many elements it may hold before a writer has to wait. */
  readonly limit: number;
  /** Elements that have left the write buffer, or the position of the last seek and those since. */
  #sent = 0;
  readonly #takesViews: boolean;
  readonly #failed = new ErrorLatch();
  #isBusy = false;
  /** The length of the chunk that the body is busy with. */
  #inFlight = 0;
  /** A filter above is pushing, whose own caller will wait for `confirmation`. */
  #isConfirmedAbove = false;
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
    this.inner = (body[hidden.inner]?.() ?? []) as StreamRef<Pusher<Chunk>>[];
    this.isShared = body[hidden.isShared]?.() === true;
    this.#takesViews = body[hidden.takesViews]?.() === true;
    const limit = body[hidden.gatherLimit]?.() ?? CHUNK_SIZE;
    this.writesThrough = limit === 0 || this.inner.some(({ stream }) => stream.writesThrough);
    this.limit = this.writesThrough ? 1 : limit;
  }

  override isWaiting(): boolean {
    return this.#isBusy;
  }

  /** Whether anything that was written has yet to leave it. */
  isHolding(): boolean {
    return this.isOpen() && (this.#isBusy || this.isBodyHolding || this.buffer.size > 0);
  }

  /** `performWrite` where it writes through. The step lets the next call in without waiting for `confirmation`. */
  performThrough(ref: StreamRef, step: WriteStep, signal: AbortSignal | undefined): Awaitable<void> {
    const confirm = (): Awaitable<void> => {
      // Ports close, and dropped handles are freed, only when the event loop turns, which a pool's worker may never do.
      const confirmation = this.confirmation() ?? (step.role === undefined ? pauseIfDue() : undefined);
      if (isPending(confirmation)) return untilAborted(confirmation, signal);
    };
    const outcome = ref.perform(step, signal);
    if (isPending(outcome)) return after(step.role === 'drain' ? outcome : this.atRiskUntil(outcome), confirm);
    if (step.role !== 'drain') return this.#isConfirmedAbove || isInSyncCall() ? undefined : confirm();
    const flushing = confirm();
    if (!ref.isSync || !isPending(flushing)) return flushing;
    // A view of `millrace/sync` refuses a call that has to wait.
    flushing.catch(ignore);
    return ref.perform<void>(() => WAIT);
  }

  /** Where it writes through: the wait until the owning thread has taken all that has been sent to it. */
  protected confirmation(): Awaitable<void> {
    const { inner } = this;
    if (inner.length === 1) return inner[0].stream.confirmation();
    return allOver(inner.map(({ stream }) => asPromise(() => stream.confirmation())));
  }

  /** For a step that writes much: resolves when `confirmation` is over. The step learns of a failure as it goes on. */
  confirmed(): Promise<void> {
    return this.writesThrough ? asPromise(() => this.confirmation()).catch(ignore) : DONE;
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
    return this.#sent + this.buffer.size;
  }

  /** After a seek of the drained body. */
  moveTo(position: number): void {
    this.#sent = position;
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
    const { buffer } = this;
    if (buffer.size === 0 || this.#isBusy || this.failure !== undefined) return;
    this.push(this.#takesViews && buffer.takeView ? buffer.takeView() : buffer.take());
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
    this.#sent += this.#inFlight = length;
    if (length > 0) this.#callBody(this.#takesViews ? chunk : this.kind.handOut(chunk));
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
      return isWritten && (this.hasRoom() || isInSyncCall()) ? undefined : WAIT;
    };
  }

  /** The step of a write whose chunk the caller gives up. */
  giveStep(chunk: C): WriteStep {
    const step: WriteStep = this.writeStep(() => this.handOver(chunk));
    step.role = 'give';
    return step;
  }

  /** The step that waits until the body has taken all that was written, and then for `action`, if there is one. */
  drainStep(action?: () => Awaitable<void>): WriteStep {
    let pending = action;
    const step: WriteStep = () => {
      this.dispatch();
      if (pending !== undefined && !this.#isBusy && this.failure === undefined) {
        this.#callBody(pending);
        pending = undefined;
      }
      if (this.failure !== undefined) throw this.failure;
      return this.#isBusy ? WAIT : undefined;
    };
    step.role = 'drain';
    return step;
  }

  /** Breaks the stream, drops what it holds, and aborts the body. Only the first failure counts. Never rejects. */
  fail(error: StreamError, reason: unknown = error): Promise<void> {
    if (this.failure !== undefined || this.#stage === 'closed') return this.#aborting;
    this.failure = error;
    this.#sent += this.buffer.take().length;
    this.noteHolding(false);
    this.#aborting = asPromise(() => drive(this.#abortBody(reason)));
    this.gate.advance();
    this.#failed.raise(error);
    return this.#aborting;
  }

  close(): Awaitable<void> {
    return drive(this.#close());
  }

  *#close(): Task<void> {
    try {
      const closing = this.gate.run(
        this.drainStep(() => {
          this.#stage = 'closing';
          return this.body.close();
        }),
      );
      if (closing instanceof Call) yield* wait(closing.promise);
      this.#stage = 'closed';
    } catch (error) {
      this.forgetUnseen();
      throw error;
    } finally {
      yield* wait(this.#aborting);
    }
  }

  toString(): string {
    return this.body.toString();
  }

  /** After the promise jobs, so that awaited writes are gathered, yet a reply is prompt. */
  #dispatchSoon(): void {
    this.#isDispatchDue = true;
    afterPromiseJobs(this.#dispatchNow);
  }

  readonly #dispatchNow = (): void => {
    this.#isDispatchDue = false;
    this.dispatch();
  };

  /** Pushes a chunk, or runs another call of the body. */
  #callBody(work: C | (() => Awaitable<void>)): void {
    // A filter that met DEADLOCK would break. It waits for the lock instead, and the calls of users are refused above it.
    if (isStartingToHold()) return apartFromHolder(this.#callBody.bind(this, work));
    this.#isBusy = true;
    try {
      const result =
        typeof work === 'function' ? work() : this.writesThrough ? this.#pushThrough(work) : this.body.push(work);
      if (result === undefined || !isPending(result)) return this.#becomeIdle();
      this.#waitForBody(result);
    } catch (error) {
      this.#bodyFailed(error);
    }
  }

  #waitForBody(result: Promise<void>): void {
    Promise.resolve(result).then(this.#resume, this.#bodyFailed);
    this.noteHolding(this.isBodyHolding && this.failure === undefined);
  }

  /** A filter that waited for its sink's confirmation would keep back the writes that follow. */
  #pushThrough(chunk: C): Awaitable<void> {
    const isConfirmedHere = this.body[hidden.timesSink]?.() !== true;
    for (const { stream } of this.inner) stream.#isConfirmedAbove = isConfirmedHere;
    try {
      return this.body.push(chunk);
    } finally {
      for (const { stream } of this.inner) stream.#isConfirmedAbove = false;
    }
  }

  #becomeIdle(): void {
    const hasTaken = this.#inFlight > 0;
    this.#isBusy = false;
    this.#inFlight = 0;
    const isBodyHolding = this.body[hidden.isHolding]?.(hasTaken) === true && this.isOpen();
    if (isBodyHolding || this.wouldLoseOutput) this.noteHolding(isBodyHolding);
    if (this.buffer.size > 0) this.dispatch();
  }

  readonly #resume = (): void => {
    this.#becomeIdle();
    this.gate.advance();
  };

  readonly #bodyFailed = (error: unknown): void => {
    if (this.failure !== undefined) return;
    const failure = this.#explain(error);
    this.noteUnseen(failure);
    void this.fail(failure);
  };

  #explain(error: unknown): StreamError {
    const position = this.body[hidden.arrived]?.() ?? this.#sent - this.#inFlight;
    return this.failure ?? asStreamError(error, `Cannot write to ${this}`, position);
  }

  *#abortBody(reason: unknown): Task<void> {
    const wouldCloseTwice = this.#stage === 'closing' && this.body.abort === OutputBody.prototype.abort;
    if (!wouldCloseTwice) yield* waitQuietly(() => this.body.abort(reason));
    yield* waitQuietly(() => this.body[hidden.abortRest]?.(reason));
  }
}
