import { wrongType } from '../support/arguments.js';
import { ignore, isPromise, quietly } from '../support/awaitable.js';
import type { InputBody } from '../body.js';
import { WAIT, type Wait } from '../schedule/call.js';
import { asStreamError, type ErrorCode, type StreamError } from '../errors.js';
import type { CallQueue } from '../schedule/gate.js';
import * as hidden from '../hidden.js';
import type { Chunk, Kind } from '../support/kind.js';
import { Stream } from '../schedule/stream.js';

/** Errors of a pull that leave the stream usable, so that they pass through any number of filters. */
const PASSING: readonly ErrorCode[] = ['TIMEOUT', 'ABANDONED', 'DEADLOCK'];

/** The half of an input that deals with its body: one pull at a time, its end, its failure and its closing. */
export abstract class Puller<C extends Chunk> extends Stream {
  readonly finishesCalls = false;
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
  }

  /** Whether the body may be called now. */
  isIdle(): boolean {
    return !this.#isPulling && !this.hasEnded && this.#closing === undefined;
  }

  /** Whether a pull is under way. It outlives a cancelled call, and delivers to the read buffer all the same. */
  isPulling(): boolean {
    return this.#isPulling;
  }

  /** Makes the next pull throw what the last one threw, for a fast path that leaves errors to a step. */
  rethrowLater(error: unknown): void {
    if (error !== this.failure) this.#interruption = error as StreamError;
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#closeBody());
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
      const chunk = this.#finishPull(this.startPull(want));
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
    if (chunk !== WAIT && chunk !== null && chunk !== undefined) this.receive(chunk);
  }

  /** What `pull` answers for the body's `result`; undefined if it has to ask again. */
  #finishPull(result: unknown): C | null | Wait | undefined {
    try {
      if (isPromise(result)) return this.#await(result);
      const chunk = this.#check(result);
      this.#isPulling = false;
      return chunk?.length === 0 ? undefined : chunk;
    } catch (error) {
      return void this.#notePullError(error);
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
      this.failure = error;
      // Another thread may yet put elements back, which this one could not read without its body.
      if (!this.isShared) this.#closing = this.#closeBody().catch(ignore);
    }
  }

  #takeInterruption(): StreamError | undefined {
    const error = this.#interruption;
    this.#interruption = undefined;
    return error;
  }

  async #closeBody(): Promise<void> {
    try {
      await this.body.close();
    } catch (error) {
      await quietly(() => this.body[hidden.closeRest]?.());
      throw asStreamError(error, `Cannot close ${this}`);
    }
  }
}
