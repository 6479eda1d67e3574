import type { Awaitable } from '../support/awaitable.js';
import type { StreamError } from '../errors.js';
import { CallQueue } from './gate.js';

/** What all handles to one stream have in common: its state, its gate and its resources. */
export abstract class Stream {
  /** The error that broke the stream for good. */
  failure: StreamError | undefined = undefined;
  /** A call has failed since the last `clear()`. */
  hasFailedCall = false;
  /** Whether a handle that closes lets its waiting calls finish, as outputs do, or rejects them. */
  abstract readonly finishesCalls: boolean;

  /**
   * A ref that is open and has no gate but the stream's own, on an input of bytes that is sound and idle, with an
   * empty read buffer. Whatever may end that state clears this.
   */
  express: object | undefined = undefined;
  /** Other threads may read or write between any two calls. */
  readonly isShared: boolean = false;

  constructor(readonly gate: CallQueue = new CallQueue()) {}

  /** The end has been seen and nothing is left. */
  isEof(): boolean {
    return false;
  }

  /** Frees the resources. Called when the last handle closes. */
  abstract close(): Awaitable<void>;

  /** The chain, as messages show it. */
  abstract toString(): string;
}
