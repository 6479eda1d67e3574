import { twin, type Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { performAttempt, type AttemptPlan } from '../core/read/attempt.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { END, type CompoundReading, type End } from '../core/read/reading.js';
import { WAIT, type Wait } from '../core/schedule/call.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import type { Chunk } from '../core/support/kind.js';

/** Reads each message with a user's parser, as an attempt. */
export class ParserReading<H extends Handle, T> implements CompoundReading<T> {
  readonly #plan: AttemptPlan<H, T | End>;
  readonly #source: H;
  /** The source, on the ref of the message handle that read last. That may be a share, a lock, a guard or a view. */
  #asking: H;

  constructor(source: H, parse: (turn: H) => Awaitable<T>, limit: number) {
    const buffer = source[hidden.ref].stream as ReadBuffer<Chunk>;
    const read = (turn: H): Awaitable<T | End> => {
      if (buffer.size > 0) return parse(turn);
      const hasMore = turn[hidden.ref].perform(() => (buffer.fill(1) ? buffer.size > 0 : WAIT));
      return after<boolean, T | End>(hasMore, (isThere) => (isThere ? parse(turn) : END));
    };
    const findFault = (message: T | End, consumed: number): Error | undefined => {
      if (consumed > 0 || message === END) return undefined;
      return new TypeError(
        `parse took no input at offset ${buffer.position} of ${buffer}, and would never reach the end`,
      );
    };
    this.#plan = { read, limit, findFault };
    this.#asking = this.#source = source;
  }

  quick(): Wait {
    return WAIT;
  }

  perform(ref: StreamRef, signal: AbortSignal | undefined): Awaitable<T | End> {
    if (this.#asking[hidden.ref] !== ref) this.#asking = twin(ref.alike(this.#source), ref);
    return performAttempt(this.#asking, this.#plan, signal);
  }
}
