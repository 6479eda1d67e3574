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

/** A step that has to wait, with the promise of its result. */
export class Call<T = unknown> {
  readonly step: Step<T>;
  isSettled = false;
  /** The queue that the call stands in, and its neighbours there. */
  queue: { withdraw(call: Call): void } | undefined = undefined;
  previous: Call | undefined = undefined;
  next: Call | undefined = undefined;
  /** The share that the call was made on, and its neighbours among the calls that wait there. */
  share: { forget(call: Call, hasFailed: boolean): void } | undefined = undefined;
  older: Call | undefined = undefined;
  newer: Call | undefined = undefined;
  readonly promise: Promise<T>;
  #resolve!: (value: never) => void;
  #reject!: (error: unknown) => void;
  #whenSettled: ((hasFailed: boolean) => void)[] | undefined = undefined;

  constructor(step: Step<T>) {
    this.step = step;
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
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
    this.#resolve(value as never);
    this.#settle(false);
  }

  /** Rejects the call and takes it out of its queue, unless it has settled. */
  fail(error: unknown): void {
    this.#reject(error);
    this.#settle(true);
  }

  #settle(hasFailed: boolean): void {
    if (this.isSettled) return;
    this.isSettled = true;
    this.share?.forget(this, hasFailed);
    if (this.#whenSettled !== undefined) for (const listener of this.#whenSettled) listener(hasFailed);
    this.queue?.withdraw(this);
  }
}
