import type { Awaitable } from './awaitable.js';

/** Lets one waiter sleep until there is news. Unlike a race of promises, it leaves nothing behind. */
export class Wakeup {
  #wake: (() => void) | undefined = undefined;

  /** Resolves to `value` at the next `notify`. */
  wait<T = void>(value?: T): Promise<T> {
    return new Promise((resolve) => (this.#wake = () => resolve(value as T)));
  }

  /** Waits until `isDone()`, which is asked now and after each `notify`, and may throw. No promise if it holds now. */
  until(isDone: () => boolean): Awaitable<void> {
    if (!isDone()) return this.#keepAsking(isDone);
  }

  async #keepAsking(isDone: () => boolean): Promise<void> {
    do await this.wait();
    while (!isDone());
  }

  /** Wakes the waiter, if there is one. */
  readonly notify = (): void => {
    const wake = this.#wake;
    this.#wake = undefined;
    wake?.();
  };
}
