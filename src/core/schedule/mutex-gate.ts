import type { MutexInterface } from 'async-mutex';
import { ignore } from '../support/awaitable.js';
import { Call, type Step } from './call.js';
import type { Gate } from './gate.js';

/**
 * A gate whose calls hold a mutex while they wait at, and run behind, the next gate.
 *
 * A call that finishes at once cannot be interrupted, so it needs the mutex only to be unlocked. An acquisition costs
 * microseconds, so where nobody else can ask for the mutex, one serves every call until none is left.
 */
export class MutexGate implements Gate {
  readonly #next: Gate;
  readonly #mutex: MutexInterface;
  readonly #isPrivate: boolean;
  /** The calls that the current acquisition covers. */
  #covered = 0;
  /** An acquisition is held, or on its way. */
  #isAcquired = false;
  #release: MutexInterface.Releaser | undefined = undefined;

  constructor(next: Gate, mutex: MutexInterface, isPrivate: boolean) {
    this.#next = next;
    this.#mutex = mutex;
    this.#isPrivate = isPrivate;
  }

  isFree(): boolean {
    return this.#next.isFree() && this.#mayPass();
  }

  run<T>(step: Step<T>): T | Call<T> {
    if (!this.#mayPass()) return this.#waitForMutex(new Call(step));
    const result = this.#next.run(step);
    if (result instanceof Call) this.#cover(result);
    return result;
  }

  enter(call: Call): void {
    if (!this.#mayPass()) return void this.#waitForMutex(call);
    this.#cover(call);
    this.#next.enter(call);
  }

  locks(): object[] {
    return [this.#mutex, ...this.#next.locks()];
  }

  #mayPass(): boolean {
    return this.#isPrivate || !this.#mutex.isLocked();
  }

  /** Relies on async-mutex locking an unlocked mutex before `acquire` returns. */
  #cover(call: Call): void {
    this.#covered++;
    call.whenSettled(this.#uncover);
    if (this.#isAcquired) return;
    this.#isAcquired = true;
    this.#mutex.acquire().then((release) => {
      this.#release = release;
      this.#releaseIfUnused();
    }, ignore);
  }

  readonly #uncover = (): void => {
    this.#covered--;
    this.#releaseIfUnused();
  };

  #releaseIfUnused(): void {
    const release = this.#release;
    if (this.#covered > 0 || release === undefined) return;
    this.#isAcquired = false;
    this.#release = undefined;
    release();
  }

  /** Each call joins the mutex's own queue, which keeps one order among all streams and code that share it. */
  #waitForMutex<T>(call: Call<T>): Call<T> {
    this.#mutex.acquire().then(
      (release) => {
        if (call.isSettled) return release();
        call.whenSettled(() => release());
        this.#next.enter(call);
      },
      (error: unknown) => call.fail(error),
    );
    return call;
  }
}
