// Several reads as one call. An attempt is a turn, during which the read buffer logs what is consumed, so that it can
// put all of that back.
import { IncompleteError, StreamError } from '../errors.js';
import type { Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import { startHolding } from '../schedule/deadlock.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import { Turn } from '../schedule/turn.js';
import { onAbort } from '../support/abort.js';
import { checkFunction, signalOf, type LimitOptions } from '../support/arguments.js';
import { DONE, ignore, isPromise, type Awaitable } from '../support/awaitable.js';
import type { Chunk } from '../support/kind.js';
import type { ReadBuffer } from './read-buffer.js';
import { hasEndedAndClosed } from './reading.js';
import type { Checkpoint } from './undo-log.js';

class Attempt<H extends Handle, T> extends Turn<H> {
  readonly #buffer = this.stream as ReadBuffer<Chunk>;
  #checkpoint: Checkpoint | undefined = undefined;
  #outcome: { value: T } | { error: unknown } | undefined = undefined;
  #isOver = false;
  /** Settles the caller's promise, once there is one. */
  #settle: (() => void) | undefined = undefined;
  #stopListening: (() => void) | undefined = undefined;

  constructor(
    asking: H,
    private readonly read: (turn: H) => Awaitable<T>,
    private readonly limit: number,
  ) {
    super(asking);
  }

  /** Makes a promise only if the attempt has to wait, so it may also throw. */
  perform(signal: AbortSignal | undefined): Awaitable<T> {
    this.start(signal);
    if (!this.isGranted) this.outer.refuseWait(this.call);
    if (signal !== undefined) this.#stopListening = onAbort(signal, () => this.call?.fail(signal.reason));
    if (this.isGranted) this.#run();
    if (this.#isOver) return this.#result();
    this.outer.refuseWait(this.call);
    return new Promise<void>((resolve) => (this.#settle = resolve)).then(() => this.#result());
  }

  /** The attempt ends with its callback. So a filter on the turn may be read to its end, or closed, and reading goes on. */
  override shut(): boolean {
    void this.releaseWrappers(() => this.handle[hidden.ref].closedError());
    return false;
  }

  protected granted(): void {
    // Later, since this is inside a step. A turn that is granted at once is run by `perform`.
    if (this.call !== undefined) void DONE.then(() => this.#run());
  }

  protected refused(error: unknown): void {
    this.#outcome ??= { error };
  }

  protected override end(): void {}

  protected override ending(): void {
    const checkpoint = this.#checkpoint;
    this.#outcome ??= { error: this.outer.closedError() };
    if (checkpoint !== undefined) {
      if ('value' in this.#outcome && this.#buffer.position > checkpoint.bound)
        this.#outcome = { error: this.#buffer.attemptTooLong(checkpoint) };
      this.#buffer.endAttempt(checkpoint, 'error' in this.#outcome);
    }
    if ('error' in this.#outcome && this.outer.share.isOpen()) this.stream.hasFailedCall = true;
    this.#isOver = true;
    this.#stopListening?.();
    this.#settle?.();
  }

  #run(): void {
    if (this.#isOver) return;
    this.#checkpoint = this.#buffer.beginAttempt(this.limit);
    const succeed = (value: T): void => this.#finish({ value });
    const fail = (error: unknown): void => this.#finish({ error: whatStopped(error) });
    try {
      const result = startHolding(this.outer.gate, this.read, this.handle);
      if (isPromise(result)) result.then(succeed, fail);
      else succeed(result);
    } catch (error) {
      fail(error);
    }
  }

  #finish(outcome: { value: T } | { error: unknown }): void {
    this.#outcome ??= outcome;
    void this.release()?.catch(ignore);
  }

  #result(): T {
    const outcome = this.#outcome as { value: T } | { error: unknown };
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  }
}

/**
 * `skip` and `readInto` wrap what stops them in an error that tells how far they got. Once that has been undone, a caller
 * needs only to know whether to wait or to allow more.
 */
function whatStopped(error: unknown): unknown {
  const cause = error instanceof IncompleteError ? error.cause : undefined;
  return cause instanceof StreamError && (cause.code === 'TIMEOUT' || cause.code === 'LIMIT') ? cause : error;
}

/**
 * Runs `read` as an attempt on `handle`, which reads from a `ReadBuffer`. Makes a promise only if that has to wait, so
 * it may also throw. `read` is called at once if no other call is in the way.
 */
export function performAttempt<H extends Handle, T>(
  handle: H,
  read: (turn: H) => Awaitable<T>,
  limit: number,
  signal?: AbortSignal,
): Awaitable<T> {
  return new Attempt(handle, read, limit).perform(signal);
}

/** The public `attempt` of every handle that reads. */
export function callAttempt<H extends Handle, T>(
  handle: H,
  read: (turn: H) => Awaitable<T>,
  options: LimitOptions | undefined,
): Promise<T> {
  const ref = handle[hidden.ref] as StreamRef<ReadBuffer<Chunk>>;
  return ref.answer(() => {
    checkFunction('read', read);
    const signal = signalOf(options);
    const limit = ref.stream.limit(options);
    return hasEndedAndClosed(ref) ? read(handle) : performAttempt(handle, read, limit, signal);
  });
}
