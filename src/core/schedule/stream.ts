import type { Awaitable } from '../support/awaitable.js';
import type { StreamError } from '../errors.js';
import type { Step } from './call.js';
import { CallQueue, type Gate } from './gate.js';

/** What all handles to one stream have in common: its state, its gate and its resources. */
export abstract class Stream {
  /** The error that broke the stream for good. */
  failure: StreamError | undefined = undefined;
  /** A call has failed since the last `clear()`. */
  hasFailedCall = false;
  /**
   * Whoever has checked that the stream is ready for it, as long as nothing has happened since: any call at the gate,
   * pull, new head or closing clears this. The two hottest loops then check only this. See `ReadBuffer.pass` and
   * `LineReading.visitRun`.
   */
  express: object | undefined = undefined;
  /** Whether a handle that closes lets its waiting calls finish, as outputs do, or rejects them. */
  abstract readonly finishesCalls: boolean;

  /** The streams that a filter reads from or writes to, each with the gate that it goes through. */
  readonly inner: readonly { readonly stream: Stream; readonly gate: Gate }[] = [];
  /** Others, such as threads, may read or write between any two calls. */
  readonly isShared: boolean = false;

  constructor(readonly gate: CallQueue = new CallQueue()) {}

  /** The end has been seen and nothing is left. */
  isEof(): boolean {
    return false;
  }

  /** Whether a call of the body is under way. */
  isWaiting(): boolean {
    return false;
  }

  /**
   * Told of the step of a single read. A shared input reports a harmless ABANDONED only to those, since a user can simply
   * repeat one, while a loop or a pipe would end.
   */
  noteSingleRead?(step: Step<unknown>): void;

  /** This stream and all those beneath it, outermost first. */
  chain(): Stream[] {
    return [this, ...this.inner.flatMap(({ stream }) => stream.chain())];
  }

  /** As `chain`, and on through a stream that threads share, if this thread owns that. */
  wholeChain(): Stream[] {
    return [this, ...this.inner.flatMap(({ stream }) => stream.wholeChain())];
  }

  /** Frees the resources. Called when the last handle closes. */
  abstract close(): Awaitable<void>;

  /** The chain, as messages show it. */
  abstract toString(): string;
}
