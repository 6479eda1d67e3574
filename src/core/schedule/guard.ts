import { onAbort } from '../support/abort.js';
import { checkFunction, checkTimeout, signalOf, type CallOptions } from '../support/arguments.js';
import { ignore, type Awaitable } from '../support/awaitable.js';
import { WAIT, type Call, type Wait } from './call.js';
import { startHolding } from './deadlock.js';
import { StreamError } from '../errors.js';
import { CallQueue } from './gate.js';
import { twin, type Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import { Tenure } from './share.js';

/** Options of `acquire` and `withLock`. They bound the wait for the lock, not the time for which it is held. */
export interface LockOptions extends CallOptions {
  /** Milliseconds after which the wait fails with TIMEOUT. */
  timeout?: number;
}

/** Sole use of the stream until `release()`. Closing it releases it; after that its calls fail with CLOSED. */
export type Guard<H> = H &
  Disposable & {
    /** Lets the next caller in, once the guard's writes are done. Its waiting reads reject. Safe to repeat. */
    release(): void;
  };

/** A handle whose callers can keep several calls together. */
export type Locked<H> = H & {
  /** Waits for sole use of the stream, first come first served. */
  acquire(options?: LockOptions): Promise<Guard<H>>;
  /** Calls `use` with a guard, and releases that however `use` ends. */
  withLock<T>(use: (guard: H) => Awaitable<T>, options?: LockOptions): Promise<T>;
};

/** The gate of a guard. A released guard keeps its turn until the last of its calls is over, however that ends. */
class GuardQueue extends CallQueue {
  constructor(
    private readonly tenure: Tenure,
    private readonly root: CallQueue,
  ) {
    super();
  }

  override isFree(): boolean {
    return this.root.checkpoint === undefined && super.isFree();
  }

  protected override dismiss(): void {
    this.root.checkpoint?.();
    if (this.tenure.isRevoked) queueMicrotask(() => this.root.advance());
  }
}

/** One guard's turn: a call that stays first at the handle's gate, and runs the guard's own queue until its release. */
class Turn<H extends Handle> {
  readonly #queue: CallQueue;
  readonly #tenure = new Tenure(() => this.#release(), true);
  readonly #guard: Guard<H>;
  #grant: ((guard: Guard<H>) => void) | undefined;
  #stopWaiting: (() => void) | undefined = undefined;

  constructor(
    private readonly handle: H,
    options: LockOptions | undefined,
    grant: (guard: Guard<H>) => void,
    refuse: (error: unknown) => void,
  ) {
    const ref = handle[hidden.ref];
    const signal = signalOf(options);
    const timeout = checkTimeout('timeout', options?.timeout ?? Infinity);
    this.#grant = grant;
    this.#queue = new GuardQueue(this.#tenure, ref.stream.gate);
    this.#guard = twin(handle, ref.fork(this.#queue, this.#tenure)) as Guard<H>;
    this.#guard.release = this.#guard[Symbol.dispose] = this.#tenure.end;

    const call = ref.start(() => this.#step(), signal) as Call<void>;
    call.promise.catch(refuse);
    call.whenSettled((hasFailed) => hasFailed && this.#revoke());
    if (this.#grant !== undefined && (signal !== undefined || timeout !== Infinity))
      this.#limitWait(call, signal, timeout);
  }

  #step(): undefined | Wait {
    if (this.#grant !== undefined) {
      this.#stopWaiting?.();
      this.#grant(this.#guard);
      this.#grant = undefined;
    }
    this.#queue.advance();
    return this.#tenure.isRevoked && this.#queue.isEmpty() ? undefined : WAIT;
  }

  #limitWait(call: Call<void>, signal: AbortSignal | undefined, timeout: number): void {
    const expire = (): void => {
      call.fail(new StreamError('TIMEOUT', `${this.handle} was still locked after ${timeout} ms`));
    };
    const timer = timeout === Infinity ? undefined : setTimeout(expire, timeout);
    const stopListening = signal === undefined ? ignore : onAbort(signal, () => call.fail(signal.reason));
    this.#stopWaiting = () => {
      clearTimeout(timer);
      stopListening();
    };
  }

  #release(): void {
    if (this.#tenure.isRevoked) return;
    const { stream } = this.handle[hidden.ref];
    if (stream.finishesCalls) this.#tenure.isRevoked = true;
    else this.#revoke();
    stream.gate.advance();
  }

  #revoke(): void {
    this.#stopWaiting?.();
    this.#tenure.isRevoked = true;
    this.#tenure.failed?.raise(this.#guard[hidden.ref].closedError());
    if (!this.#queue.isEmpty()) this.#queue.failAll(this.#guard[hidden.ref].closedError());
  }
}

function acquire<H extends Handle>(this: H, options?: LockOptions): Promise<Guard<H>> {
  return new Promise((grant, refuse) => new Turn(this, options, grant, refuse));
}

async function withLock<H extends Handle, T>(
  this: H,
  use: (guard: H) => Awaitable<T>,
  options?: LockOptions,
): Promise<T> {
  checkFunction('use', use);
  const guard = await (acquire<H>).call(this, options);
  try {
    return await startHolding(this[hidden.ref].gate, use, guard);
  } finally {
    guard.release();
  }
}

/** Gives `handle` the methods of a lock. Its gate does the locking, whatever kind that is. */
export function withGuards<H extends Handle>(handle: H): Locked<H> {
  return Object.assign(handle, { acquire, withLock }) as Locked<H>;
}
