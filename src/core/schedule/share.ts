import type { StreamError } from '../errors.js';
import { allOver, type Awaitable } from '../support/awaitable.js';
import type { Call } from './call.js';
import type { Stream } from './stream.js';

/** What has taken a handle over, such as a filter, as that handle sees it. */
export interface Wrapper {
  /** Closes it, since the handle beneath is closing. Gives nothing if the caller is, or may be, the wrapper itself. */
  close?(): Promise<void> | undefined;
  /** As `close`, for the end of an `await using` block. */
  dispose?(): Promise<void>;
  /** The guard beneath is being released: delivers, or gives back, all that it holds. Later calls on it fail. */
  release?(error: StreamError): Awaitable<void>;
  /** Whether it holds elements. One that holds none is forgotten when a newer one takes the same handle over. */
  isHolding?(): boolean;
  /** If it is waiting for the handle beneath, fails its own waiting calls instead, and returns whether there were any. */
  failCalls?(makeError: () => StreamError): boolean | undefined;
}

const NO_WRAPPERS: readonly Wrapper[] = [];

/**
 * A handle's right to use a stream. `share()` makes a copy, and the stream closes when the original and all of its
 * copies have been given up. A lock or a data handle has the very share of the handle that it wraps.
 *
 * A guard has an original of its own, a `Turn`, which only borrows the stream.
 */
export class Share {
  /** The outcome of `close()`, from the moment that it is called. */
  closing: Promise<void> | undefined = undefined;
  /** `close()` has finished. */
  isOver = false;
  /** What has taken the handle over, oldest first. */
  wrappers = NO_WRAPPERS;
  readonly original: Share;
  /** On an original: it and all of its copies have been ended at once, as by the release of a guard. */
  protected isRevoked = false;
  #isHeld = true;
  /** On an original: how many of it and its copies are held, and which of them have wrappers. */
  #count = 0;
  #wrapped: Set<Share> | undefined = undefined;
  /** The newest of the calls that wait. They are chained, since a set would cost more than the rest of a wait. */
  #newest: Call | undefined = undefined;

  constructor(
    protected readonly stream: Stream,
    original?: Share,
  ) {
    this.original = original ?? this;
    this.original.#count++;
  }

  /** Whether closing the last copy closes the stream. A guard only borrows it. */
  get ownsStream(): boolean {
    return this.original === this || this.original.ownsStream;
  }

  isOpen(): boolean {
    return this.#isHeld && !this.original.isRevoked;
  }

  /** It was a guard's, and the stream has gone on without it: the handle may neither look at the stream nor touch it. */
  isReleased(): boolean {
    return !this.isOpen() && !this.ownsStream;
  }

  /** Takes no further calls. Returns false if that was so already. */
  shut(): boolean {
    const wasHeld = this.#isHeld;
    this.#isHeld = false;
    this.stream.express = undefined;
    return wasHeld;
  }

  /** Undoes `shut`, for a `close()` that could not begin. */
  reopen(): void {
    this.#isHeld = true;
    this.closing = undefined;
  }

  /** Gives the share up. The last one closes the stream. */
  giveUp(): Awaitable<void> {
    this.wrappers = NO_WRAPPERS;
    this.original.#wrapped?.delete(this);
    if (--this.original.#count === 0) return this.original.end();
  }

  /** Notes that `wrapper` has taken the handle over. */
  addWrapper(wrapper: Wrapper): void {
    this.wrappers = [...this.wrappers.filter((older) => older.isHolding?.()), wrapper];
    (this.original.#wrapped ??= new Set()).add(this);
  }

  /** Whether the original or any of its copies has been taken over. */
  hasWrappers(): boolean {
    return this.original.#wrapped !== undefined;
  }

  /** Releases the wrappers of the original and of all its copies. Inputs give back in front, so their newest goes first. */
  releaseWrappers(makeError: () => StreamError): Awaitable<void> {
    const wrapped = this.original.#wrapped;
    if (wrapped === undefined || wrapped.size === 0) return;
    const wrappers = [...wrapped].flatMap((share) => share.wrappers);
    const error = makeError();
    return allOver((this.stream.finishesCalls ? wrappers : wrappers.reverse()).map((one) => one.release?.(error)));
  }

  /** Remembers a waiting call until it settles. */
  track(call: Call): void {
    call.share = this;
    call.older = this.#newest;
    if (call.older !== undefined) call.older.newer = call;
    this.#newest = call;
  }

  /** Told by a call that has settled. */
  forget(call: Call, hasFailed: boolean): void {
    const { older, newer } = call;
    call.older = call.newer = undefined;
    if (older !== undefined) older.newer = newer;
    if (newer !== undefined) newer.older = older;
    else this.#newest = older;
    if (hasFailed && (this.isOpen() || this.stream.finishesCalls)) this.stream.hasFailedCall = true;
  }

  /** Rejects the waiting calls. The last goes first, so that none gets a turn on the way. */
  cancel(makeError: () => unknown): void {
    if (this.#newest === undefined) return;
    const error = makeError();
    while (this.#newest !== undefined) this.#newest.fail(error);
  }

  /**
   * Fails a call that waits for a lock which can never come. A filter's own call is spared, since the filter would break
   * with it; the calls that wait for that filter fail instead. Returns whether any call has failed.
   */
  failDeadlocked(call: Call, makeError: () => StreamError): boolean {
    const outcomes = this.wrappers.map((wrapper) => wrapper.failCalls?.(makeError));
    if (outcomes.some((outcome) => outcome !== undefined)) return outcomes.includes(true);
    call.fail(makeError());
    return true;
  }

  /** Called on the original when the last share has been given up. */
  protected end(): Awaitable<void> {
    return this.stream.close();
  }
}
