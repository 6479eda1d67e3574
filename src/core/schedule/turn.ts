// How several calls are kept together, for guards and for `attempt`.
//
// A turn is one call that waits at the handle's gate like any other. Once it is first, it stays first until it is
// released, so no other call runs. Meanwhile it runs a queue of its own, at which its own handle makes its calls. So
// there is no code here for any particular operation, and turns nest.
import type { StreamError } from '../errors.js';
import { twin, type Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import { DONE, ignore, isPending, type Awaitable } from '../support/awaitable.js';
import { WAIT, type Call, type Wait } from './call.js';
import { CallQueue } from './gate.js';
import { Share } from './share.js';
import type { StreamRef } from './stream-ref.js';

/** The key of a method that a handle made of other handles may have. It is called on a turn's handle as the turn comes. */
export const borrowParts: unique symbol = Symbol('borrowParts');

/** The gate of a turn. */
class TurnQueue extends CallQueue {
  constructor(
    private readonly turn: Share,
    private readonly root: CallQueue,
  ) {
    super();
  }

  override isFree(): boolean {
    return this.root.afterGuardCall === undefined && super.isFree();
  }

  /** A released turn keeps its place until the last of its calls is over, however that ends. */
  protected override dismiss(): void {
    this.root.afterGuardCall?.();
    if (!this.turn.isOpen()) void DONE.then(this.root.advance.bind(this.root));
  }
}

/** Sole use of a stream for a while. It is the share of the handle that has that use. */
export abstract class Turn<H extends Handle = Handle> extends Share {
  /** The same kind of handle as the one that asked for the turn. Its calls go ahead of all others. */
  readonly handle: H & { [borrowParts]?(): void };
  /** Where the turn was asked for. */
  protected readonly outer: StreamRef;
  /** The turn's place at the outer gate. */
  protected call: Call | undefined = undefined;
  protected isGranted = false;
  readonly #queue: CallQueue;
  #isReleasing = false;
  /** The turns that have been asked for inside this one, and are not over. */
  #inner: Set<Turn> | undefined = undefined;

  constructor(asking: H) {
    const outer = asking[hidden.ref];
    super(outer.stream);
    this.outer = outer;
    this.#queue = new TurnQueue(this, outer.stream.gate);
    this.handle = twin(asking, outer.with(this.#queue, this));
  }

  override get ownsStream(): boolean {
    return false;
  }

  /** Joins the outer gate. Throws if the handle is closed, or the turn could never come. */
  start(signal: AbortSignal | undefined): void {
    const { outer } = this;
    const call = (this.call = outer.start(this.#step.bind(this), signal) as Call<void>);
    const parent = outer.share.original;
    if (parent instanceof Turn) (parent.#inner ??= new Set()).add(this);
    call.turn = this;
    if (this.isGranted) call.holdQueue();
  }

  /**
   * Ends the turn, and all that stands on it. Waiting reads reject, and earlier writes are finished. Filters give back,
   * or deliver, what they hold: the result is the promise of that, if it takes time.
   */
  release(): Awaitable<void> {
    if (this.#isReleasing) return;
    this.#isReleasing = true;
    if (!this.stream.finishesCalls) this.#failCalls();
    if (this.#inner !== undefined || this.hasWrappers()) return this.#settleAndRevoke();
    this.#revoke();
  }

  /** Whether it has been released, and what stands on it has yet to settle. */
  isSettling(): boolean {
    return this.#isReleasing && !this.isRevoked;
  }

  /** Told, from inside a step, that the turn has come. */
  protected abstract granted(): void;

  /** Told that the turn has failed, before or after it came. It is released next. */
  protected abstract refused(error: unknown): void;

  /** Told when all that stood on the turn has settled, just before the next caller is let in. */
  protected ending(): void {}

  /** A filter that fails to deliver breaks the stream, which later calls report. */
  protected override end(): void {
    void this.release()?.catch(ignore);
  }

  #step(): undefined | Wait {
    if (!this.isGranted) {
      this.isGranted = true;
      this.call?.holdQueue();
      this.handle[borrowParts]?.();
      this.granted();
    }
    this.#queue.advance();
    return this.isRevoked && this.#queue.isEmpty() ? undefined : WAIT;
  }

  #endWith(parent: Turn): void {
    if (this.isGranted) void this.release()?.catch(ignore);
    else this.call?.fail(parent.#releasedError());
  }

  /** Told by the turn's call. */
  callSettled(hasFailed: boolean): void {
    const parent = this.outer.share.original;
    if (parent instanceof Turn) parent.#inner?.delete(this);
    if (!hasFailed) return;
    this.#failCalls();
    this.refused(this.call?.error);
    void this.release()?.catch(ignore);
  }

  #settleAndRevoke(): Awaitable<void> {
    for (const inner of this.#inner ?? []) inner.#endWith(this);
    const settling = this.releaseWrappers(() => this.#releasedError());
    if (isPending(settling)) return settling.finally(() => this.#revoke());
    this.#revoke();
  }

  #revoke(): void {
    this.isRevoked = true;
    if (!this.stream.finishesCalls) this.#failCalls();
    this.ending();
    this.call?.queue?.advance();
  }

  #failCalls(): void {
    if (!this.#queue.isEmpty()) this.#queue.failAll(this.#releasedError());
  }

  #releasedError(): StreamError {
    return this.handle[hidden.ref].closedError();
  }
}
