import { StreamError } from '../errors.js';
import { onAbort } from '../support/abort.js';

/** What a step returns when it cannot finish yet. */
export const WAIT: unique symbol = Symbol('wait');
export type Wait = typeof WAIT;

const wait = WAIT;

/** `value === WAIT` for hot paths. V8 does not take an export for a constant, and would compare the slow way. */
export function isWait(value: unknown): value is Wait {
  return value === wait;
}

/**
 * One call on a stream, as a function that the gate tries again whenever the stream has news, until it returns a
 * result or throws. No other call runs between its tries, so it may remember how far it got.
 *
 * A step that consumes only in the try that succeeds can be dropped at any moment, and nothing is lost.
 */
export type Step<T> = () => T | Wait;

/** What a call needs of the queue that it stands in. */
export interface OwningQueue {
  withdraw(call: Call): void;
  advance(): void;
  /** The first call will stay first until a guard is released, so those behind it wait for a lock. */
  noteHeld(): void;
}

/** What a call needs of the share that it was made on. */
export interface CallOwner {
  forget(call: Call, hasFailed: boolean): void;
  failDeadlocked(call: Call, makeError: () => StreamError): boolean;
}

/** A step that has to wait, with the promise of its result. */
export class Call<T = unknown> {
  readonly step: Step<T>;
  isSettled = false;
  /** The queue that the call stands in, and its neighbours there. */
  queue: OwningQueue | undefined = undefined;
  previous: Call | undefined = undefined;
  next: Call | undefined = undefined;
  /** The share that the call was made on, and its neighbours among the calls that wait there. */
  share: CallOwner | undefined = undefined;
  older: Call | undefined = undefined;
  newer: Call | undefined = undefined;
  /** What messages call the handle. */
  handle: object | undefined = undefined;
  /** The turn that the call holds a place for. It is told before the listeners of `whenSettled`. */
  turn: { callSettled(hasFailed: boolean): void } | undefined = undefined;
  #outcome: unknown = undefined;
  #hasFailed = false;
  #promise: Promise<T> | undefined = undefined;
  #resolve: ((value: never) => void) | undefined = undefined;
  #reject: ((error: unknown) => void) | undefined = undefined;
  #whenSettled: ((hasFailed: boolean) => void)[] | undefined = undefined;

  constructor(step: Step<T>) {
    this.step = step;
  }

  /** Made on demand, since a guard's call needs none. */
  get promise(): Promise<T> {
    return (this.#promise ??= new Promise((resolve, reject) => {
      if (this.isSettled) return this.#hasFailed ? reject(this.#outcome) : resolve(this.#outcome as T);
      this.#resolve = resolve;
      this.#reject = reject;
    }));
  }

  /** What the call has failed with. */
  get error(): unknown {
    return this.#hasFailed ? this.#outcome : undefined;
  }

  /** For the call of a guard, once it has its turn. */
  holdQueue(): void {
    this.queue?.noteHeld();
  }

  /** For a call that waits for a lock when nothing is left that could release it. Returns whether any call has failed. */
  failDeadlocked(): boolean {
    const makeError = (): StreamError => {
      const problem = `This call on ${this.handle ?? 'a stream'} waits for a lock that nothing is left to release`;
      return new StreamError('DEADLOCK', `${problem}. Inside withLock or attempt, call the handle that is given`);
    };
    if (this.share !== undefined) return this.share.failDeadlocked(this, makeError);
    this.fail(makeError());
    return true;
  }

  /** Runs `listener` in the very moment that the call settles, before the next call starts. */
  whenSettled(listener: (hasFailed: boolean) => void): void {
    this.#whenSettled = this.#whenSettled?.concat(listener) ?? [listener];
  }

  /** Makes `signal` cancel the call. */
  obey(signal: AbortSignal): void {
    if (signal.aborted) this.fail(signal.reason);
    else this.whenSettled(onAbort(signal, () => this.fail(signal.reason)));
  }

  succeed(value: T): void {
    this.#resolve?.(value as never);
    this.#settle(value, false);
  }

  /** Rejects the call and takes it out of its queue, unless it has settled. */
  fail(error: unknown): void {
    this.#reject?.(error);
    this.#settle(error, true);
  }

  #settle(outcome: unknown, hasFailed: boolean): void {
    if (this.isSettled) return;
    this.isSettled = true;
    this.#outcome = outcome;
    this.#hasFailed = hasFailed;
    this.share?.forget(this, hasFailed);
    this.turn?.callSettled(hasFailed);
    if (this.#whenSettled !== undefined) for (const listener of this.#whenSettled) listener(hasFailed);
    this.queue?.withdraw(this);
  }
}
