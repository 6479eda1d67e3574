import { InputFilter } from '../core/filter.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { putBack } from '../core/read/transfer.js';
import { Call, isWait, type Wait } from '../core/schedule/call.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { checkBound } from '../core/support/arguments.js';
import type { Awaitable } from '../core/support/awaitable.js';
import type { Chunk } from '../core/support/kind.js';

/**
 * An input filter that delivers its source's elements as they are. When it closes, it gives back what it took and
 * nobody consumed, so another handle to the source goes on exactly where this one stopped.
 */
export abstract class UnchangedInput<C extends Chunk> extends InputFilter<C> {
  /** @internal The call on the source for which the last `take` had to wait, if it had to. */
  protected [hidden.waiting]: Call<C | null> | undefined = undefined;
  readonly #ref: StreamRef<ReadBuffer<C>> = (this.source as Input<Chunk> as Input<C>)[hidden.ref];
  #taken = 0;
  #last: C = this[hidden.kind].empty;

  /** @internal */
  override [hidden.takeBack](unread: C, received: number): void {
    this[hidden.waiting]?.fail(this.#ref.closedError());
    // The last chunk may still be on its way up.
    if (this.#taken > received) putBack(this.#ref, this.#last);
    putBack(this.#ref, unread);
  }

  /** @internal */
  protected override take(want: number): Awaitable<C | null> {
    const ref = this.#ref;
    const most = checkBound('want', want, 1);
    const result =
      ref.stream.isEof() && !ref.share.isOpen() && !ref.share.isReleased() ? null : ref.start(() => this.#next(most));
    this[hidden.waiting] = result instanceof Call ? result : undefined;
    return result instanceof Call ? result.promise : result;
  }

  /** @internal The step of `take`. */
  protected [hidden.nextChunk](buffer: ReadBuffer<C>, want: number): C | null | Wait {
    return buffer.next(want, want);
  }

  #next(want: number): C | null | Wait {
    const chunk = this[hidden.nextChunk](this.#ref.stream, want);
    if (chunk !== null && !isWait(chunk)) this.#taken += (this.#last = chunk).length;
    return chunk;
  }
}
