import { signalOf, type CallOptions } from './arguments.js';
import type { Awaitable } from './awaitable.js';
import { Call, type Step } from './call.js';
import { wouldDeadlock } from './deadlock.js';
import { StreamError } from './errors.js';
import type { Gate } from './gate.js';
import { Lease, Tenure } from './lease.js';
import type { Stream } from './stream.js';

/** A handle's way to its stream: through which gate, on which lease, and under what name. */
export class Link<S extends Stream = Stream> {
  constructor(
    readonly stream: S,
    readonly gate: Gate = stream.gate,
    readonly lease: Lease = new Lease(stream, new Tenure(() => stream.close())),
    private readonly describe: () => string = () => stream.toString(),
  ) {}

  /** The link of a handle that wraps this one without a stream of its own, shown as `label(…)`. */
  wrap(label: string, gate: Gate = this.gate): Link<S> {
    return new Link(this.stream, gate, this.lease, () => `${label}(${this.describe()})`);
  }

  /** A link with a lease of its own: in the same tenure for `share()`, in a new one for a guard. */
  fork(gate: Gate = this.gate, tenure: Tenure = this.lease.tenure): Link<S> {
    if (!this.lease.isOpen() && tenure === this.lease.tenure) throw this.closedError();
    return new Link(this.stream, gate, new Lease(this.stream, tenure), this.describe);
  }

  /** Whether a call may finish straight from the stream's memory now. This is the test of every fast path. */
  isReady(signal?: AbortSignal): boolean {
    return this.lease.isOpen() && this.gate.isFree() && (signal === undefined || !signal.aborted);
  }

  /** Runs `step` in its turn, as `Gate.run` does, unless the handle is closed or the call could never finish. */
  start<T>(step: Step<T>, signal?: AbortSignal): T | Call<T> {
    if (!this.lease.isOpen()) throw this.closedError();
    try {
      signal?.throwIfAborted();
      this.refuseDeadlock();
      const result = this.gate.run(step);
      if (result instanceof Call) this.lease.track(result);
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
    if (!this.lease.isOpen() && !this.stream.finishesCalls) result.fail(this.closedError());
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

  /** Gives up the lease, once. `finish` deals with the calls that still wait; by default they are rejected. */
  close(finish: () => Awaitable<void> = () => this.lease.cancel(() => this.closedError())): Promise<void> {
    return (this.lease.closing ??= this.#leave(finish));
  }

  /** Throws DEADLOCK if the caller itself holds the lock that a call would wait for. */
  refuseDeadlock(): void {
    if (!wouldDeadlock(this.gate)) return;
    const remedy = 'Inside withLock, call the guard that the callback is given';
    throw new StreamError('DEADLOCK', `This call on ${this} would wait for a lock that its caller holds. ${remedy}`);
  }

  /** The answer to a call on a closed handle. The first error wins, so a broken stream repeats its failure. */
  closedError(): StreamError {
    if (this.lease.tenure.isGuard) return new StreamError('CLOSED', `This guard on ${this} has been released`);
    return this.stream.failure ?? new StreamError('CLOSED', `${this} is closed`);
  }

  toString(): string {
    return this.describe();
  }

  async #leave(finish: () => Awaitable<void>): Promise<void> {
    this.lease.shut();
    this.stream.express = undefined;
    try {
      const finishing = finish();
      if (finishing !== undefined) await finishing;
    } catch (error) {
      await Promise.allSettled([this.lease.giveUp()]);
      throw error;
    }
    await this.lease.giveUp();
    this.lease.isOver = true;
  }
}
