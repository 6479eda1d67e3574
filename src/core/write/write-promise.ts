import { ignore } from '../support/awaitable.js';

/** What a write promise needs to know of an output. */
interface Fallible {
  readonly failure: unknown;
  isFailureKnown: boolean;
}

/**
 * The promise of a write that had to wait. Writes need not be awaited, as `flush` and `close` repeat a failure of the
 * stream, so that failure is never an unhandled rejection here. Disposal, in turn, throws it only if no caller has
 * seen it, and `then` is how a write promise can tell.
 */
export class WritePromise extends Promise<void> {
  #stream: Fallible | undefined = undefined;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  static for(stream: Fallible, outcome: Promise<void>): Promise<void> {
    const receipt: WritePromise = new WritePromise((resolve, reject) => {
      outcome.then(resolve, (error: unknown) => {
        if (error === stream.failure) void Promise.prototype.then.call(receipt, undefined, ignore);
        reject(error);
      });
    });
    receipt.#stream = stream;
    return receipt;
  }

  override then<A = void, B = never>(
    onWritten?: ((value: void) => A | PromiseLike<A>) | null,
    onFailed?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return super.then(onWritten, (error: unknown) => {
      if (this.#stream !== undefined && error === this.#stream.failure) this.#stream.isFailureKnown = true;
      if (typeof onFailed !== 'function') throw error;
      return onFailed(error);
    });
  }
}
