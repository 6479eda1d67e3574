import { checkFunction, COPY, THIS_COPY } from './support/arguments.js';
import { DONE, ignore } from './support/awaitable.js';
import * as hidden from './hidden.js';
import type { StreamRef } from './schedule/stream-ref.js';

/**
 * What users hold: a small object that stands for a stream.
 *
 * `share()` and the lock filters copy a handle's own properties, so a subclass cannot keep state in `#private` fields.
 */
export abstract class Handle implements AsyncDisposable {
  /** @internal */
  readonly [hidden.ref]: StreamRef;

  /** @internal */
  constructor(ref: StreamRef) {
    this[hidden.ref] = ref;
  }

  /** @internal */
  get [COPY](): object {
    return THIS_COPY;
  }

  /** The handle is open, no call has failed, and the end of an input has not been reached. */
  isGood(): boolean {
    return this[hidden.ref].share.isOpen() && !this.isFail() && !this.isBad() && !this[hidden.ref].stream.isEof();
  }

  /** A call failed and the stream is still usable. Set until `clear()`; blocks nothing. */
  isFail(): boolean {
    return this[hidden.ref].stream.hasFailedCall && !this.isBad();
  }

  /** The stream is broken for good. */
  isBad(): boolean {
    return this[hidden.ref].stream.failure !== undefined;
  }

  /** Resets `isFail()`. */
  clear(): void {
    this[hidden.ref].stream.hasFailedCall = false;
  }

  /** Another handle to the same stream. The stream closes when its last handle does. */
  share(): this {
    return twin(this, this[hidden.ref].fork());
  }

  /** `a.through(X.make, options)` is `X.make(a, options)`, so chains read left to right. */
  through<R, A extends unknown[]>(make: (handle: this, ...args: A) => R, ...args: A): R {
    checkFunction('make', make);
    return make(this, ...args);
  }

  /**
   * Closes this handle and, if it is the last, the whole chain. Waiting reads reject with CLOSED; earlier writes are
   * finished first. Calling it again gives the same outcome.
   */
  close(): Promise<void> {
    return this[hidden.ref].close();
  }

  /**
   * Closes the handle at the end of an `await using` block. A chain that ends in an atomic file is aborted instead,
   * unless `close()` was called. An error that the caller has already been given is not thrown again.
   */
  [Symbol.asyncDispose](): Promise<void> {
    const { closing } = this[hidden.ref].share;
    return closing === undefined ? this[hidden.dispose]() : closing === DONE ? DONE : closing.catch(ignore);
  }

  /** The chain, as in `Locked(Decoding(File("a.txt")))`. */
  toString(): string {
    return this[hidden.ref].toString();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[${this.constructor.name} ${this}]`;
  }

  /** @internal Disposes of a handle on which `close()` was never called. */
  protected [hidden.dispose](): Promise<void> {
    return this.close();
  }
}

/** A handle of class `type` on a stream that exists already. For the classes whose constructors only make a stream. */
export function handleOn<H extends Handle>(type: { prototype: H }, ref: StreamRef): H {
  return Object.assign(Object.create(type.prototype) as H, { [hidden.ref]: ref });
}

/** The same kind of handle, with the same extras, on another ref. This is all that a share, a lock or a guard is. */
export function twin<H extends Handle>(handle: H, ref: StreamRef): H {
  const copy = Object.assign(Object.create(Object.getPrototypeOf(handle) as object) as object, handle);
  (copy as { [hidden.ref]: StreamRef })[hidden.ref] = ref;
  return copy;
}
