import { StreamError } from '../errors.js';
import { signalOf, type CallOptions } from '../support/arguments.js';
import { asPromise, type Awaitable } from '../support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import { Call, type Step } from './call.js';
import { isStartingToHold, wouldDeadlock } from './deadlock.js';
import type { Gate } from './gate.js';
import { Share } from './share.js';
import type { Stream } from './stream.js';

/** What a view of `millrace/sync` throws in place of waiting. It leaves a handle open where other errors close it. */
export class WouldWait extends TypeError {}

/** A handle's way to its stream: through which gate, with which share, and under what name. */
export class StreamRef<S extends Stream = Stream> {
  constructor(
    readonly stream: S,
    readonly gate: Gate = stream.gate,
    readonly share: Share = new Share(stream),
    readonly describe: () => string = () => stream.toString(),
  ) {}

  /** Whether this belongs to a view of `millrace/sync`, whose calls give values in place of promises. */
  get isSync(): boolean {
    return false;
  }

  /** Another ref of the same class, to the same stream. */
  with(gate: Gate, share: Share, describe = this.describe): StreamRef<S> {
    return new StreamRef(this.stream, gate, share, describe);
  }

  /** The ref of a handle that wraps this one without a stream of its own, shown as `label(…)`. */
  wrap(label: string, gate: Gate = this.gate): StreamRef<S> {
    return this.with(gate, this.share, () => `${label}(${this.describe()})`);
  }

  /** The ref of `share()`. */
  fork(): StreamRef<S> {
    if (!this.share.isOpen()) throw this.closedError();
    return this.with(this.gate, new Share(this.stream, this.share.original));
  }

  /** `handle`, for calls that are made as a part of a call on this ref. A view of `millrace/sync` gives a view of it. */
  alike<H extends object>(handle: H): H {
    return handle;
  }

  /** Whether a call may finish straight from the stream's memory now. This is the test of every fast path. */
  isReady(signal?: AbortSignal): boolean {
    return this.share.isOpen() && this.gate.isFree() && (signal === undefined || !signal.aborted);
  }

  /** How a public call returns its result: as a promise, or as it is in a view of `millrace/sync`. */
  resolved<T>(value: Awaitable<T>): Promise<T> {
    return Promise.resolve(value);
  }

  /** How a public call returns its error. */
  rejected(error: unknown): Promise<never> {
    return Promise.reject(error);
  }

  /** A public call that `work` makes, which may throw. */
  answer<T>(work: () => Awaitable<T>): Promise<T> {
    try {
      return this.resolved(work());
    } catch (error) {
      return this.rejected(error);
    }
  }

  /** A public call of one step. `prepare` checks the arguments and returns the step. */
  call<T>(prepare: () => Step<T>, options?: CallOptions): Promise<T> {
    return this.answer(() => this.perform(prepare(), signalOf(options)));
  }

  /** Runs `step` in its turn, as `Gate.run` does, unless the handle is closed or the call could never finish. */
  start<T>(step: Step<T>, signal?: AbortSignal): T | Call<T> {
    if (!this.share.isOpen()) throw this.closedError();
    try {
      signal?.throwIfAborted();
      this.refuseDeadlock();
      return this.run(step);
    } catch (error) {
      this.stream.hasFailedCall = true;
      throw error;
    }
  }

  /** `start` without its checks, for the calls with which a handle finishes. */
  run<T>(step: Step<T>): T | Call<T> {
    this.stream.express = undefined;
    const result = this.gate.run(step);
    if (result instanceof Call) {
      result.handle = this;
      this.share.track(result);
    }
    return result;
  }

  /** Runs `step` in its turn. Makes a promise only if it has to wait, so it may also throw. */
  perform<T>(step: Step<T>, signal?: AbortSignal): Awaitable<T> {
    const result = this.start(step, signal);
    if (!(result instanceof Call)) return result;
    this.refuseWait(result);
    if (!this.share.isOpen() && !this.stream.finishesCalls) result.fail(this.closedError());
    else if (signal !== undefined) result.obey(signal);
    return result.promise;
  }

  /** Told of each call that has to wait. A view of `millrace/sync` drops it, and throws. */
  refuseWait(call: Call | undefined): void {
    void call;
  }

  /**
   * Gives up the share, once. `finish` deals with the calls that still wait; by default they are rejected. The result is
   * `DONE` where nothing had to be waited for.
   */
  close(finish: () => Awaitable<void> = () => this.share.cancel(() => this.closedError())): Promise<void> {
    const { share } = this;
    if (share.closing !== undefined) return share.closing;
    // A body that closes its own handle comes here while the first call is still on the stack.
    if (!share.shut()) return asPromise(() => {});
    const closing = asPromise(() => drive(this.#leave(finish)));
    return share.isOpen() ? closing : (share.closing = closing);
  }

  /** Throws DEADLOCK if the caller itself holds a lock that a call would wait for, here or beneath an output's filters. */
  refuseDeadlock(): void {
    if (!isStartingToHold()) return;
    const beneath = this.stream.finishesCalls ? this.stream.chain().flatMap(({ inner }) => inner) : [];
    if (![this, ...beneath].some(({ gate }) => wouldDeadlock(gate))) return;
    const remedy = 'Inside withLock or attempt, call the guard that the callback is given';
    throw new StreamError('DEADLOCK', `This call on ${this} would wait for a lock that its caller holds. ${remedy}`);
  }

  /** The answer to a call on a closed handle. The first error wins, so a broken stream repeats its failure. */
  closedError(): StreamError {
    if (!this.share.ownsStream)
      return new StreamError('CLOSED', `This guard on ${this} has been released, or this attempt is over`);
    return this.stream.failure ?? new StreamError('CLOSED', `${this} is closed`);
  }

  toString(): string {
    return this.describe();
  }

  *#leave(finish: () => Awaitable<void>): Task<void> {
    const { share } = this;
    try {
      yield* wait(finish());
    } catch (error) {
      const isDeadlock = error instanceof StreamError && error.code === 'DEADLOCK' && error !== this.stream.failure;
      if (isDeadlock && !this.gate.isFree()) share.reopen();
      else yield* waitQuietly(() => share.giveUp());
      throw error;
    }
    if (!this.stream.finishesCalls)
      for (const wrapper of share.wrappers.toReversed()) void wrapper.release?.(this.closedError());
    yield* wait(share.giveUp());
    share.isOver = true;
  }
}
