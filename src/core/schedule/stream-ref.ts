import { signalOf, type CallOptions } from '../support/arguments.js';
import type { Awaitable } from '../support/awaitable.js';
import { Call, type Step } from './call.js';
import { wouldDeadlock } from './deadlock.js';
import { StreamError } from '../errors.js';
import type { Gate } from './gate.js';
import { Share, Tenure } from './share.js';
import type { Stream } from './stream.js';

/** A handle's way to its stream: through which gate, on which share, and under what name. */
export class StreamRef<S extends Stream = Stream> {
  constructor(
    readonly stream: S,
    readonly gate: Gate = stream.gate,
    readonly share: Share = new Share(stream, new Tenure(() => stream.close())),
    private readonly describe: () => string = () => stream.toString(),
  ) {}

  /** The ref of a handle that wraps this one without a stream of its own, shown as `label(…)`. */
  wrap(label: string, gate: Gate = this.gate): StreamRef<S> {
    return new StreamRef(this.stream, gate, this.share, () => `${label}(${this.describe()})`);
  }

  /** A ref with a share of its own: in the same tenure for `share()`, in a new one for a guard. */
  fork(gate: Gate = this.gate, tenure: Tenure = this.share.tenure): StreamRef<S> {
    if (!this.share.isOpen() && tenure === this.share.tenure) throw this.closedError();
    return new StreamRef(this.stream, gate, new Share(this.stream, tenure), this.describe);
  }

  /** Whether a call may finish straight from the stream's memory now. This is the test of every fast path. */
  isReady(signal?: AbortSignal): boolean {
    return this.share.isOpen() && this.gate.isFree() && (signal === undefined || !signal.aborted);
  }

  /** How a public call returns a result that is at hand: as a promise, or as it is in a view of `millrace/sync`. */
  resolved<T>(value: T): Promise<T> {
    return Promise.resolve(value);
  }

  /** Runs `step` in its turn, as `Gate.run` does, unless the handle is closed or the call could never finish. */
  start<T>(step: Step<T>, signal?: AbortSignal): T | Call<T> {
    if (!this.share.isOpen()) throw this.closedError();
    try {
      signal?.throwIfAborted();
      this.refuseDeadlock();
      const result = this.gate.run(step);
      if (result instanceof Call) this.share.track(result);
      return result;
    } catch (error) {
      this.stream.hasFailedCall = true;
      throw error;
    }
  }

  /** Runs `step` in its turn. Makes a promise only if it has to wait, so it may also throw. */
  perform<T>(step: Step<T>, signal?: AbortSignal): Awaitable<T> {
    const result = this.start(step, signal);
    if (!(result instanceof Call)) return result;
    if (!this.share.isOpen() && !this.stream.finishesCalls) result.fail(this.closedError());
    else if (signal !== undefined) result.obey(signal);
    return result.promise;
  }

  /** A public call: always a promise. `prepare` checks the arguments and returns the step. */
  call<T>(prepare: () => Step<T>, options?: CallOptions): Promise<T> {
    try {
      return Promise.resolve(this.perform(prepare(), signalOf(options)));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Gives up the share, once. `finish` deals with the calls that still wait; by default they are rejected. */
  close(finish: () => Awaitable<void> = () => this.share.cancel(() => this.closedError())): Promise<void> {
    return (this.share.closing ??= this.#leave(finish));
  }

  /** Throws DEADLOCK if the caller itself holds the lock that a call would wait for. */
  refuseDeadlock(): void {
    if (!wouldDeadlock(this.gate)) return;
    const remedy = 'Inside withLock, call the guard that the callback is given';
    throw new StreamError('DEADLOCK', `This call on ${this} would wait for a lock that its caller holds. ${remedy}`);
  }

  /** The answer to a call on a closed handle. The first error wins, so a broken stream repeats its failure. */
  closedError(): StreamError {
    if (this.share.tenure.isGuard) return new StreamError('CLOSED', `This guard on ${this} has been released`);
    return this.stream.failure ?? new StreamError('CLOSED', `${this} is closed`);
  }

  toString(): string {
    return this.describe();
  }

  async #leave(finish: () => Awaitable<void>): Promise<void> {
    this.share.shut();
    this.stream.express = undefined;
    try {
      const finishing = finish();
      if (finishing !== undefined) await finishing;
    } catch (error) {
      await Promise.allSettled([this.share.giveUp()]);
      throw error;
    }
    await this.share.giveUp();
    this.share.isOver = true;
  }
}
