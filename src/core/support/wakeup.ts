/** Lets one waiter sleep until there is news. Unlike a race of promises, it leaves nothing behind. */
export class Wakeup {
  #wake: (() => void) | undefined = undefined;

  /** Resolves to `value` at the next `notify`. */
  wait<T = void>(value?: T): Promise<T> {
    return new Promise((resolve) => (this.#wake = () => resolve(value as T)));
  }

  /** Wakes the waiter, if there is one. */
  readonly notify = (): void => {
    const wake = this.#wake;
    this.#wake = undefined;
    wake?.();
  };
}
