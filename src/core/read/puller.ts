import { wrongType } from '../support/arguments.js';
import { asPromise, DONE, ignore, isPromise } from '../support/awaitable.js';
import type { InputBody } from '../body.js';
import { isWait, WAIT, type Wait } from '../schedule/call.js';
import { asStreamError, type ErrorCode, type StreamError } from '../errors.js';
import type { CallQueue } from '../schedule/gate.js';
import * as hidden from '../hidden.js';
import type { Chunk, Kind } from '../support/kind.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import { pauseIfDue } from '../support/pause.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import { Stream } from '../schedule/stream.js';

/** Errors of a pull that leave the stream usable, so that they pass through any number of filters. */
const PASSING: readonly ErrorCode[] = ['TIMEOUT', 'ABANDONED', 'DEADLOCK'];

/** Whether a filter on `source` reads, however indirectly, from a guard or the turn of an attempt. */
export function isOnLoan({ share, stream }: StreamRef): boolean {
  return !share.ownsStream || (stream instanceof Puller && stream.isOnLoan);
}

/** The half of an input that deals with its body: one pull at a time, its end, its failure and its closing. */
export abstract class Puller<C extends Chunk> extends Stream {
  readonly finishesCalls = false;
  override readonly inner: readonly StreamRef[];
  /** It is a filter that can give elements back, to a guard or the turn of an attempt, perhaps through others that can. */
  readonly isOnLoan: boolean;
  /** The body has returned null. */
  hasEnded = false;
  #isPulling = false;
  /** A passing error that the next pull throws. */
  #interruption: StreamError | undefined = undefined;
  #closing: Promise<void> | undefined = undefined;

  constructor(
    readonly kind: Kind<C>,
    readonly body: InputBody<C>,
    gate?: CallQueue,
  ) {
    super(gate);
    if (typeof body?.pull !== 'function') throw wrongType('body', 'an InputBody', body);
    this.inner = body[hidden.inner]?.() ?? [];
    this.isOnLoan = body[hidden.takeBack] !== undefined && this.inner.some(isOnLoan);
  }

  /** Whether the body may be called now. */
  isIdle(): boolean {
    return !this.#isPulling && !this.hasEnded && this.#closing === undefined;
  }

  /** Whether the body has been closed, also after a failure. */
  protected isClosed(): boolean {
    return this.#closing !== undefined;
  }

  /** Whether a pull is under way. It outlives a cancelled call, and delivers to the read buffer all the same. */
  override isWaiting(): boolean {
    return this.#isPulling;
  }

  /** Makes the next pull throw what the last one threw, for a fast path that leaves errors to a step. */
  rethrowLater(error: unknown): void {
    this.express = undefined;
    if (error !== this.failure) this.#interruption = error as StreamError;
  }

  close(): Promise<void> {
    if (this.#closing !== undefined) return this.#closing;
    // Set first, since the body may close this very stream again.
    this.#closing = DONE;
    this.express = undefined;
    return (this.#closing = asPromise(() => drive(this.#closeBody())));
  }

  /** Breaks the stream, and closes its body. Only the first failure counts. */
  protected breakWith(error: StreamError): void {
    this.failure ??= error;
    const closing = Puller.prototype.close.call(this);
    if (closing !== DONE) this.#closing = closing.catch(ignore);
  }

  toString(): string {
    return this.body.toString();
  }

  /** Keeps a chunk that arrived while a step was waiting. */
  protected abstract receive(chunk: C): void;

  /** The position after the last element that has arrived. */
  protected abstract received(): number;

  /** The body's next chunk if it is at hand. After `WAIT`, it goes to `receive`, and the gate advances. */
  protected pull(want: number): C | null | Wait {
    for (;;) {
      if (this.failure !== undefined) throw this.failure;
      if (this.#isPulling || this.#closing !== undefined) return WAIT;
      if (this.#interruption !== undefined) throw this.#takeInterruption();
      const pause = pauseIfDue();
      const chunk = this.#finishPull(pause === undefined ? this.startPull(want) : this.#startPause(pause));
      if (chunk !== undefined) return chunk;
    }
  }

  /** Calls the body, which must be idle and sound. An error is noted, and looks like an empty chunk. */
  protected startPull(want: number): unknown {
    this.express = undefined;
    this.#isPulling = true;
    try {
      return this.body.pull(want);
    } catch (error) {
      this.#notePullError(error);
      return this.kind.empty;
    }
  }

  /** Ends a pull that has given a chunk. Returns whether the body can be pulled again. */
  protected endPull(): boolean {
    this.#isPulling = false;
    return this.#closing === undefined;
  }

  /** Ends a pull whose `result` the caller has no use for, and keeps that for the next call. */
  protected keep(result: unknown): undefined {
    const chunk = this.#finishPull(result);
    if (chunk !== undefined && chunk !== null && !isWait(chunk)) this.receive(chunk);
  }

  /** A pause is a pull that gives an empty chunk. */
  #startPause(pause: Promise<void>): Promise<C> {
    this.express = undefined;
    this.#isPulling = true;
    return pause.then(() => this.kind.empty);
  }

  /** What `pull` answers for the body's `result`; undefined if it has to ask again. */
  #finishPull(result: unknown): C | null | Wait | undefined {
    if (isPromise(result)) return this.#await(result);
    this.#isPulling = false;
    try {
      const chunk = this.#check(result);
      return chunk === null || chunk.length > 0 ? chunk : undefined;
    } catch (error) {
      this.#notePullError(error);
      return undefined;
    }
  }

  #await(pulling: Promise<unknown>): Wait {
    void Promise.resolve(pulling).then(
      (result) => this.#arrive(result),
      (error: unknown) => this.#report(error),
    );
    return WAIT;
  }

  #arrive(result: unknown): void {
    if (this.#closing !== undefined) return;
    try {
      const chunk = this.#check(result);
      if (chunk !== null && chunk.length > 0) this.receive(chunk);
    } catch (error) {
      return this.#report(error);
    }
    this.#isPulling = false;
    this.gate.advance();
  }

  #report(error: unknown): void {
    this.#notePullError(error);
    this.gate.advance();
    // A timeout concerns only the call that was waiting, and that may have been cancelled.
    if (this.#interruption?.code === 'TIMEOUT') this.#interruption = undefined;
  }

  #check(result: unknown): C | null {
    if (result === null) {
      this.hasEnded = true;
      return null;
    }
    const chunk = this.kind.recognize(result);
    if (chunk === undefined) throw wrongType('The result of pull()', `a chunk of ${this.kind.unit} or null`, result);
    return chunk;
  }

  #notePullError(cause: unknown): void {
    this.#isPulling = false;
    if (this.#closing !== undefined) return;
    const position = this.received();
    const error = asStreamError(cause, `Cannot read ${this}${position > 0 ? ` at offset ${position}` : ''}`, position);
    if (PASSING.includes(error.code)) {
      this.#interruption = error;
    } else {
      // Another thread may yet put elements back, which this one could not read without its body.
      // And closing would release a guard before its filter has given back.
      if (this.isShared || this.isOnLoan) this.failure = error;
      else this.breakWith(error);
    }
  }

  #takeInterruption(): StreamError | undefined {
    const error = this.#interruption;
    this.#interruption = undefined;
    return error;
  }

  *#closeBody(): Task<void> {
    try {
      yield* wait(this.body.close());
    } catch (error) {
      yield* waitQuietly(() => this.body[hidden.closeRest]?.());
      throw asStreamError(error, `Cannot close ${this}`);
    }
  }
}
