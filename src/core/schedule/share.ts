import type { ErrorLatch } from '../support/error-latch.js';
import type { Awaitable } from '../support/awaitable.js';
import type { Call } from './call.js';
import type { Stream } from './stream.js';

/** A right to use a stream that several handles can share: the stream's whole life, or one guard's turn. */
export class Tenure {
  leases = 0;
  /** Set when a guard is released, which ends all of its leases at once. */
  isRevoked = false;
  /** Raised at that moment, for a guard that has made calls outside its own queue. */
  failed: ErrorLatch | undefined = undefined;

  /** `end` runs when the last share is given up. */
  constructor(
    readonly end: () => Awaitable<void>,
    readonly isGuard = false,
  ) {}
}

/** One share in a tenure. A lock or a data handle has the share of the handle that it wraps; `share()` makes a new one. */
export class Share {
  /** The outcome of `close()`, from the moment that it is called. */
  closing: Promise<void> | undefined = undefined;
  /** `close()` has finished. */
  isOver = false;
  /** Closes the filter that has taken the share over. Gives nothing if the caller is, or may be, that filter. */
  closeHeir: (() => Promise<void> | undefined) | undefined = undefined;
  #isHeld = true;
  /** The newest of the calls that wait. They are chained, since a set would cost more than the rest of a wait. */
  #newest: Call | undefined = undefined;

  constructor(
    private readonly stream: Stream,
    readonly tenure: Tenure,
  ) {
    tenure.leases++;
  }

  isOpen(): boolean {
    return this.#isHeld && !this.tenure.isRevoked;
  }

  /** Takes no further calls. */
  shut(): void {
    this.#isHeld = false;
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
    if (hasFailed && this.isOpen()) this.stream.hasFailedCall = true;
  }

  /** Rejects the waiting calls. The last goes first, so that none gets a turn on the way. */
  cancel(makeError: () => unknown): void {
    if (this.#newest === undefined) return;
    const error = makeError();
    while (this.#newest !== undefined) this.#newest.fail(error);
  }

  /** Gives the share up, and ends the tenure if it was the last. */
  giveUp(): Awaitable<void> {
    if (--this.tenure.leases === 0) return this.tenure.end();
  }
}
