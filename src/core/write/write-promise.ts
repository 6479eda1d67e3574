import { ignore } from '../support/awaitable.js';

/** What the promise of a write tells its output. */
export interface WriteWatcher {
  /** A write has been made whose outcome is not yet known (1), or that outcome has come (-1). */
  countUnsettled?(change: 1 | -1): void;
  /** The write has failed, and nobody has asked for its outcome. */
  noteUnseen(error: unknown): void;
  /** A caller has been given this error. */
  noteSeen(error: unknown): void;
}

/**
 * The promise of a write that had to wait, or has failed. Writes need not be awaited, so it is never an unhandled
 * rejection. Its output reports a failure that no caller has seen, and `then` is how the promise can tell.
 */
export class WritePromise extends Promise<void> {
  #watcher: WriteWatcher | undefined = undefined;
  #isAskedFor = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  /** @param signal The call's own. Whoever cancels a write needs no telling. */
  static for(watcher: WriteWatcher, outcome: Promise<void>, signal?: AbortSignal): Promise<void> {
    const promise: WritePromise = new WritePromise((resolve, reject) => {
      const succeed = (): void => {
        watcher.countUnsettled?.(-1);
        resolve();
      };
      outcome.then(succeed, (error: unknown) => {
        watcher.countUnsettled?.(-1);
        promise.#noteFailure(error, signal);
        reject(error);
      });
    });
    watcher.countUnsettled?.(1);
    promise.#watcher = watcher;
    return promise;
  }

  /** As `for`, for a write that has failed already. A `close()` that follows at once knows of it. */
  static failed(watcher: WriteWatcher, error: unknown, signal?: AbortSignal): Promise<void> {
    const promise = new WritePromise((_, reject) => reject(error));
    promise.#watcher = watcher;
    promise.#noteFailure(error, signal);
    return promise;
  }

  override then<A = void, B = never>(
    onWritten?: ((value: void) => A | PromiseLike<A>) | null,
    onFailed?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#isAskedFor = true;
    return super.then(onWritten, (error: unknown) => {
      this.#watcher?.noteSeen(error);
      if (typeof onFailed !== 'function') throw error;
      return onFailed(error);
    });
  }

  #noteFailure(error: unknown, signal: AbortSignal | undefined): void {
    void Promise.prototype.then.call(this, undefined, ignore);
    const isCancelled = signal?.aborted === true && error === signal.reason;
    if (!this.#isAskedFor && !isCancelled) this.#watcher?.noteUnseen(error);
  }
}
