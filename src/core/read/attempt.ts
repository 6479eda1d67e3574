// Several reads as one call. An attempt is a turn, during which the read buffer logs what is consumed, so that it can
// put all of that back. A protocol makes one for each message, so it takes care to make few promises.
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

/** What an attempt does. */
export interface AttemptPlan<H extends Handle, T> {
  readonly read: (turn: H) => Awaitable<T>;
  /** The most elements that it may consume. */
  readonly limit: number;
  /** Asked about a result, once the filters on the turn have given back what they hold. An error undoes the attempt. */
  readonly findFault?: (value: T, consumed: number) => Error | undefined;
}

class Attempt<H extends Handle, T> extends Turn<H> {
  readonly #buffer = this.stream as ReadBuffer<Chunk>;
  readonly #plan: AttemptPlan<H, T>;
  #checkpoint: Checkpoint | undefined = undefined;
  /** The first outcome counts: `#result` is then the value or the error. */
  #outcome: 'none' | 'value' | 'error' = 'none';
  #result: unknown = undefined;
  /** The outcome is the callback's own, and not that of a cancellation or of closing. */
  #hasReturned = false;
  #isOver = false;
  /** Those of the caller's promise, once there is one. */
  #resolve: ((value: T) => void) | undefined = undefined;
  #reject: ((error: unknown) => void) | undefined = undefined;
  #stopListening: (() => void) | undefined = undefined;

  constructor(asking: H, plan: AttemptPlan<H, T>) {
    super(asking);
    this.#plan = plan;
  }

  /** Makes a promise only if the attempt has to wait, so it may also throw. */
  perform(signal: AbortSignal | undefined): Awaitable<T> {
    this.start(signal);
    if (!this.isGranted) this.outer.refuseWait(this.call);
    if (signal !== undefined) this.#stopListening = onAbort(signal, () => this.call?.fail(signal.reason));
    if (this.isGranted) this.#run();
    if (this.#isOver) {
      if (this.#outcome === 'error') throw this.#result;
      return this.#result as T;
    }
    this.outer.refuseWait(this.call);
    return new Promise<T>((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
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
    this.#note('error', error);
  }

  protected override end(): void {}

  protected override ending(): void {
    if (this.#outcome === 'none') this.#note('error', this.outer.closedError());
    if (this.#checkpoint !== undefined) this.#keepOrUndo(this.#checkpoint);
    this.#isOver = true;
    this.#stopListening?.();
    if (this.#outcome === 'value') return this.#resolve?.(this.#result as T);
    if (this.outer.share.isOpen()) this.stream.hasFailedCall = true;
    this.#reject?.(this.#result);
  }

  #run(): void {
    if (this.#isOver) return;
    this.#checkpoint = this.#buffer.beginAttempt(this.#plan.limit);
    const succeed = (value: T): void => this.#finish('value', value);
    const fail = (error: unknown): void => this.#finish('error', whatStopped(error));
    try {
      const result = startHolding(this.outer.gate, this.#plan.read, this.handle);
      if (isPromise(result)) result.then(succeed, fail);
      else succeed(result);
    } catch (error) {
      fail(error);
    }
  }

  #note(outcome: 'value' | 'error', result: unknown): void {
    if (this.#outcome !== 'none') return;
    this.#outcome = outcome;
    this.#result = result;
  }

  #finish(outcome: 'value' | 'error', result: unknown): void {
    this.#hasReturned = this.#outcome === 'none';
    this.#note(outcome, result);
    void this.release()?.catch(ignore);
  }

  #keepOrUndo(checkpoint: Checkpoint): void {
    const buffer = this.#buffer;
    let fault: Error | undefined;
    // The limit comes before what the callback says, as only some ways of cutting the input let it get that far.
    if (this.#hasReturned && (checkpoint.hasOverrun || buffer.position > checkpoint.bound))
      fault = buffer.attemptTooLong(checkpoint);
    else if (this.#outcome === 'value')
      fault = this.#plan.findFault?.(this.#result as T, buffer.position - checkpoint.position);
    if (fault !== undefined) [this.#outcome, this.#result] = ['error', fault];
    buffer.endAttempt(checkpoint, this.#outcome === 'error');
  }
}

/**
 * `skip` and `readInto` wrap what stops them in an error that tells how far they got. Once that has been undone, a
 * timeout is like that of any other read.
 */
function whatStopped(error: unknown): unknown {
  const cause = error instanceof IncompleteError ? error.cause : undefined;
  return cause instanceof StreamError && cause.code === 'TIMEOUT' ? cause : error;
}

/**
 * Runs an attempt on `handle`, which reads from a `ReadBuffer`. Makes a promise only if that has to wait, so it may also
 * throw. `plan.read` is called at once if no other call is in the way.
 */
export function performAttempt<H extends Handle, T>(
  handle: H,
  plan: AttemptPlan<H, T>,
  signal?: AbortSignal,
): Awaitable<T> {
  return new Attempt(handle, plan).perform(signal);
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
    return hasEndedAndClosed(ref) ? read(handle) : performAttempt(handle, { read, limit }, signal);
  });
}
