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

/** The turn of a guard, and the promise of the call that asked for it. With `use`, it runs that and releases itself. */
class GuardTurn<H extends Handle, T> extends Turn<H> {
  #stopWaiting: (() => void) | undefined = undefined;

  constructor(
    asking: H,
    private readonly use: ((guard: H) => Awaitable<T>) | undefined,
    private readonly resolve: (outcome: never) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    super(asking);
    const guard = this.handle as Guard<H>;
    guard.release = guard[Symbol.dispose] = this.end.bind(this);
  }

  /** Joins the queue. Throws if the options are wrong, or the turn could never come. */
  ask(options: LockOptions | undefined): this {
    const signal = signalOf(options);
    const timeout = options?.timeout === undefined ? Infinity : checkTimeout('timeout', options.timeout);
    this.start(signal);
    if (this.isGranted) return this;
    this.outer.refuseWait(this.call);
    if (signal !== undefined || timeout !== Infinity) this.#limitWait(signal, timeout);
    return this;
  }

  protected granted(): void {
    this.#stopWaiting?.();
    // Later, since a turn is granted from inside a step.
    if (this.use !== undefined) void DONE.then(this.#run.bind(this, this.use));
    else this.resolve(this.handle as never);
  }

  protected refused(error: unknown): void {
    this.#stopWaiting?.();
    if (!this.isGranted) this.reject(error);
  }

  /** Written with callbacks, since an async function here would make a contended lock half as fast. */
  #run(use: (guard: H) => Awaitable<T>): void {
    try {
      const result = startHolding(this.outer.gate, use, this.handle);
      if (isPromise(result)) result.then(this.#succeed.bind(this), this.#fail.bind(this));
      else this.#succeed(result);
    } catch (error) {
      this.#fail(error);
    }
  }

  #succeed(value: T): void {
    const releasing = this.release();
    this.resolve((releasing === undefined ? value : thenGive(releasing, value)) as never);
  }

  #fail(error: unknown): void {
    void (this.release() ?? DONE).catch(ignore).then(() => this.reject(error));
  }

  #limitWait(signal: AbortSignal | undefined, timeout: number): void {
    const stopDeadline = startDeadline(timeout, () => {
      this.call?.fail(new StreamError('TIMEOUT', `${this.outer} was still locked after ${timeout} ms`));
    });
    const stopListening = signal === undefined ? ignore : onAbort(signal, () => this.call?.fail(signal.reason));
    this.#stopWaiting = () => {
      stopDeadline();
      stopListening();
    };
  }
}

async function thenGive<T>(first: Promise<void>, value: T): Promise<T> {
  await first;
  return value;
}

/** For a view of `millrace/sync`, which has its turn at once or not at all. */
function turnAtOnce<H extends Handle>(view: H, options: LockOptions | undefined): Turn<H> {
  return new GuardTurn(view, undefined, ignore, ignore).ask(options);
}

function acquire<H extends Handle>(this: H, options?: LockOptions): Promise<Guard<H>> {
  const ref = this[hidden.ref];
  if (ref.isSync) return ref.resolved(turnAtOnce(this, options).handle as Guard<H>);
  return new Promise((resolve, reject) => new GuardTurn(this, undefined, resolve, reject).ask(options));
}

function withLock<H extends Handle, T>(this: H, use: (guard: H) => Awaitable<T>, options?: LockOptions): Promise<T> {
  const ref = this[hidden.ref];
  if (ref.isSync) {
    checkFunction('use', use);
    return ref.resolved(drive(useAtOnce(turnAtOnce(this, options), use)));
  }
  return new Promise((resolve, reject) => {
    checkFunction('use', use);
    new GuardTurn(this, use, resolve, reject).ask(options);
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
