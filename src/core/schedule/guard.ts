import { StreamError } from '../errors.js';
import type { Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import { onAbort } from '../support/abort.js';
import { checkFunction, checkTimeout, signalOf, type CallOptions } from '../support/arguments.js';
import { DONE, ignore, isPromise, type Awaitable } from '../support/awaitable.js';
import { startDeadline } from '../support/deadline.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import { startHolding } from './deadlock.js';
import { Turn } from './turn.js';

/** Options of `acquire` and `withLock`. They bound the wait for the lock, not the time for which it is held. */
export interface LockOptions extends CallOptions {
  /** Milliseconds after which the wait fails with TIMEOUT. */
  timeout?: number;
}

/** Sole use of the stream until `release()`. Closing it releases it; after that its calls fail with CLOSED. */
export type Guard<H> = H &
  Disposable & {
    /**
     * Lets the next caller in, once the guard's writes are done. Its waiting reads reject, the filters on it deliver or
     * give back what they hold, and the guards inside it end. Safe to repeat.
     */
    release(): void;
  };

/** A handle whose callers can keep several calls together. */
export type Locked<H> = H & {
  /** Waits for sole use of the stream, first come first served. */
  acquire(options?: LockOptions): Promise<Guard<H>>;
  /** Calls `use` with a guard, and releases that however `use` ends. */
  withLock<T>(use: (guard: H) => Awaitable<T>, options?: LockOptions): Promise<T>;
};

/** The turn of a guard. */
class GuardTurn<H extends Handle> extends Turn<H> {
  #stopWaiting: (() => void) | undefined = undefined;

  constructor(
    asking: H,
    options: LockOptions | undefined,
    private readonly grant: (turn: GuardTurn<H>) => void,
    private readonly refuse: (error: unknown) => void,
  ) {
    super(asking);
    const signal = signalOf(options);
    const timeout = options?.timeout === undefined ? Infinity : checkTimeout('timeout', options.timeout);
    const guard = this.handle as Guard<H>;
    guard.release = guard[Symbol.dispose] = () => this.end();
    this.start(signal);
    if (this.isGranted) return;
    this.outer.refuseWait(this.call);
    if (signal !== undefined || timeout !== Infinity) this.#limitWait(signal, timeout);
  }

  protected granted(): void {
    this.#stopWaiting?.();
    this.grant(this);
  }

  protected refused(error: unknown): void {
    this.#stopWaiting?.();
    if (!this.isGranted) this.refuse(error);
  }

  #limitWait(signal: AbortSignal | undefined, timeout: number): void {
    const expire = (): void => {
      this.call?.fail(new StreamError('TIMEOUT', `${this.outer} was still locked after ${timeout} ms`));
    };
    const stopDeadline = startDeadline(timeout, expire);
    const stopListening = signal === undefined ? ignore : onAbort(signal, () => this.call?.fail(signal.reason));
    this.#stopWaiting = () => {
      stopDeadline();
      stopListening();
    };
  }
}

function acquire<H extends Handle>(this: H, options?: LockOptions): Promise<Guard<H>> {
  const ref = this[hidden.ref];
  if (ref.isSync) return ref.resolved(new GuardTurn(this, options, ignore, ignore).handle as Guard<H>);
  return new Promise((grant, refuse) => new GuardTurn(this, options, (turn) => grant(turn.handle as Guard<H>), refuse));
}

function withLock<H extends Handle, T>(this: H, use: (guard: H) => Awaitable<T>, options?: LockOptions): Promise<T> {
  const ref = this[hidden.ref];
  if (ref.isSync) {
    checkFunction('use', use);
    return ref.resolved(drive(useAtOnce(new GuardTurn(this, options, ignore, ignore), use)));
  }
  // Written with callbacks, since an async function here would make a contended lock half as fast.
  return new Promise((resolve, reject) => {
    checkFunction('use', use);
    const run = (turn: Turn<H>): void => {
      const succeed = (value: T): void => {
        const releasing = turn.release();
        resolve(releasing === undefined ? value : releasing.then(() => value));
      };
      const fail = (error: unknown): void => void (turn.release() ?? DONE).catch(ignore).then(() => reject(error));
      try {
        const result = startHolding(ref.gate, use, turn.handle);
        if (isPromise(result)) result.then(succeed, fail);
        else succeed(result);
      } catch (error) {
        fail(error);
      }
    };
    // Later, since a turn is granted from inside a step.
    new GuardTurn(this, options, (turn) => void DONE.then(() => run(turn)), reject);
  });
}

/** `withLock` in a view of `millrace/sync`. */
function* useAtOnce<H extends Handle, T>(turn: Turn<H>, use: (guard: H) => Awaitable<T>): Task<T> {
  let result: T;
  try {
    result = yield* wait(use(turn.handle));
  } catch (error) {
    yield* waitQuietly(() => turn.release());
    throw error;
  }
  yield* wait(turn.release());
  return result;
}

/** Gives `handle` the methods of a lock. Its gate does the locking, whatever kind that is. */
export function withGuards<H extends Handle>(handle: H): Locked<H> {
  return Object.assign(handle, { acquire, withLock }) as Locked<H>;
}
