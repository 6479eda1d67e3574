import { checkBound } from '../core/support/arguments.js';
import { ignore, type Awaitable } from '../core/support/awaitable.js';
import { Call, isWait, type Wait } from '../core/schedule/call.js';
import { InputFilter } from '../core/filter.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import type { Chunk } from '../core/support/kind.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';

/**
 * An input filter that delivers its source's elements as they are. When it closes, it gives back what it took and
 * nobody consumed, so another handle to the source goes on exactly where this one stopped.
 */
export abstract class UnchangedInput<C extends Chunk> extends InputFilter<C> {
  /** @internal The call on the source for which the last `take` had to wait, if it had to. */
  protected waiting: Call<C | null> | undefined = undefined;
  readonly #ref: StreamRef<ReadBuffer<C>> = (this.source as Input<Chunk> as Input<C>)[hidden.ref];
  #taken = 0;
  #last: C = this[hidden.kind].empty;

  /** @internal */
  override [hidden.takeBack](unread: C, received: number): void {
    const { stream: buffer, share, gate } = this.#ref;
    this.waiting?.fail(this.#ref.closedError());
    // The last chunk may still be on its way up.
    const parts = this.#taken > received ? [this.#last, unread] : [unread];
    if (parts[0].length === 0) return;
    // On no share, so that closing the source does not cancel it.
    const putting = (share.tenure.isRevoked ? buffer.gate : gate).run(() =>
      parts.forEach((part) => buffer.unread(part)),
    );
    if (putting instanceof Call) putting.promise.catch(ignore);
  }

  /** @internal */
  protected override take(want: number): Awaitable<C | null> {
    const ref = this.#ref;
    checkBound('want', want, 1);
    const result = ref.stream.isEof() && !ref.share.isOpen() ? null : ref.start(() => this.#next(want));
    this.waiting = result instanceof Call ? result : undefined;
    return result instanceof Call ? result.promise : result;
  }

  #next(want: number): C | null | Wait {
    const chunk = this.#ref.stream.next(want, want);
    if (chunk !== null && !isWait(chunk)) this.#taken += (this.#last = chunk).length;
    return chunk;
  }
}
