import { checkFunction } from './arguments.js';
import { ignore } from './awaitable.js';
import type { Link } from './link.js';

/**
 * What users hold: a small object that stands for a stream.
 *
 * `share()` and the lock filters copy a handle's own properties, so a subclass cannot keep state in `#private` fields.
 */
export abstract class Handle implements AsyncDisposable {
  /** @internal */
  readonly link: Link;

  /** @internal */
  constructor(link: Link) {
    this.link = link;
  }

  /** The handle is open, no call has failed, and the end of an input has not been reached. */
  isGood(): boolean {
    return this.link.lease.isOpen() && !this.isFail() && !this.isBad() && !this.link.stream.isEof();
  }

  /** A call failed and the stream is still usable. Set until `clear()`; blocks nothing. */
  isFail(): boolean {
    return this.link.stream.hasFailedCall && !this.isBad();
  }

  /** The stream is broken for good. */
  isBad(): boolean {
    return this.link.stream.failure !== undefined;
  }

  /** Resets `isFail()`. */
  clear(): void {
    this.link.stream.hasFailedCall = false;
  }

  /** Another handle to the same stream. The stream closes when its last handle does. */
  share(): this {
    return twin(this, this.link.fork());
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
    return this.link.close();
  }

  /**
   * Closes the handle at the end of an `await using` block. A chain that ends in an atomic file is aborted instead,
   * unless `close()` was called. An error that the caller has already been given is not thrown again.
   */
  [Symbol.asyncDispose](): Promise<void> {
    return this.link.lease.closing?.catch(ignore) ?? this.dispose();
  }

  /** The chain, as in `Locked(Decoding(File("a.txt")))`. */
  toString(): string {
    return this.link.toString();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[${this.constructor.name} ${this}]`;
  }

  /** @internal Disposes of a handle on which `close()` was never called. */
  protected dispose(): Promise<void> {
    return this.close();
  }
}

/** The same kind of handle, with the same extras, on another link. This is all that a share, a lock or a guard is. */
export function twin<H extends Handle>(handle: H, link: Link): H {
  const copy = Object.assign(Object.create(Object.getPrototypeOf(handle) as object) as { link: Link }, handle);
  (copy as { link: Link }).link = link;
  return copy;
}
