import type { MutexInterface } from 'async-mutex';
import { ignore } from '../support/awaitable.js';
import { forgetWaiters, watchWaiters } from '../support/last-checks.js';
import { Call, type Step } from './call.js';
import type { Gate } from './gate.js';

/**
 * The calls, of all streams, that wait for one mutex. Each has a place in the mutex's own queue, which keeps one order
 * with the other code that shares it. A place cannot be given up, so that of a cancelled call serves the next one.
 */
class MutexWaiters {
  /** Oldest first, each with the gate that it goes on to. */
  readonly #calls = new Map<Call, Gate>();
  #places = 0;

  constructor(private readonly mutex: MutexInterface) {}

  add(call: Call, next: Gate): void {
    if (this.#calls.size === 0) watchWaiters(this);
    this.#calls.set(call, next);
    call.whenSettled(() => this.#remove(call));
    if (this.#places >= this.#calls.size) return;
    this.#places++;
    this.mutex.acquire().then(this.#admit, this.#refuse);
  }

  failDeadlocked(): boolean {
    return [...this.#calls.keys()].filter((call) => call.failDeadlocked()).length > 0;
  }

  readonly #admit = (release: MutexInterface.Releaser): void => {
    this.#places--;
    const [first] = this.#calls;
    if (first === undefined) return release();
    const [call, next] = first;
    this.#remove(call);
    call.whenSettled(() => release());
    next.enter(call);
  };

  readonly #refuse = (error: unknown): void => {
    const [call] = this.#calls.keys();
    if (--this.#places < this.#calls.size) call.fail(error);
  };

  #remove(call: Call): void {
    if (this.#calls.delete(call) && this.#calls.size === 0) forgetWaiters(this);
  }
}

const waitersOf = new WeakMap<MutexInterface, MutexWaiters>();

/**
 * A gate whose calls hold a mutex while they wait at, and run behind, the next gate.
 *
 * A call that finishes at once cannot be interrupted, so it needs the mutex only to be unlocked.
 */
export class MutexGate implements Gate {
  readonly #next: Gate;
  readonly #mutex: MutexInterface;
  readonly #waiters: MutexWaiters;

  constructor(next: Gate, mutex: MutexInterface) {
    this.#next = next;
    this.#mutex = mutex;
    this.#waiters = waitersOf.get(mutex) ?? new MutexWaiters(mutex);
    waitersOf.set(mutex, this.#waiters);
  }

  isFree(): boolean {
    return this.#next.isFree() && !this.#mutex.isLocked();
  }

  run<T>(step: Step<T>): T | Call<T> {
    if (this.#mutex.isLocked()) {
      const call = new Call(step);
      this.#waiters.add(call, this.#next);
      return call;
    }
    const result = this.#next.run(step);
    if (result instanceof Call) this.#holdFor(result);
    return result;
  }

  enter(call: Call): void {
    if (this.#mutex.isLocked()) return this.#waiters.add(call, this.#next);
    this.#holdFor(call);
    this.#next.enter(call);
  }

  locks(): object[] {
    return [this.#mutex, ...this.#next.locks()];
  }

  /** Relies on async-mutex locking an unlocked mutex before `acquire` returns. */
  #holdFor(call: Call): void {
    this.#mutex.acquire().then((release) => (call.isSettled ? release() : call.whenSettled(() => release())), ignore);
  }
}
