import { checkBound } from '../core/arguments.js';
import { ignore, type Awaitable } from '../core/awaitable.js';
import { Call, isWait, type Wait } from '../core/call.js';
import { InputFilter } from '../core/filter.js';
import type { Input } from '../core/input.js';
import type { Chunk } from '../core/kind.js';
import type { Link } from '../core/link.js';
import type { Window } from '../core/window.js';

/**
 * An input filter that delivers its source's elements as they are. When it closes, it gives back what it took and
 * nobody consumed, so another handle to the source goes on exactly where this one stopped.
 */
export abstract class UnchangedInput<C extends Chunk> extends InputFilter<C> {
  /** @internal The call on the source for which the last `take` had to wait, if it had to. */
  protected waiting: Call<C | null> | undefined = undefined;
  readonly #link: Link<Window<C>> = (this.source as Input<Chunk> as Input<C>).link;
  #taken = 0;
  #last: C = this.elementKind.empty;

  /** @internal */
  override takeBack(unread: C, received: number): void {
    const { stream: window, lease, gate } = this.#link;
    this.waiting?.fail(this.#link.closedError());
    // The last chunk may still be on its way up.
    const parts = this.#taken > received ? [this.#last, unread] : [unread];
    if (parts[0].length === 0) return;
    // On no lease, so that closing the source does not cancel it.
    const putting = (lease.tenure.isRevoked ? window.gate : gate).run(() =>
      parts.forEach((part) => window.unread(part)),
    );
    if (putting instanceof Call) putting.promise.catch(ignore);
  }

  /** @internal */
  protected override take(want: number): Awaitable<C | null> {
    const link = this.#link;
    checkBound('want', want, 1);
    const result = link.stream.isEof() && !link.lease.isOpen() ? null : link.start(() => this.#next(want));
    this.waiting = result instanceof Call ? result : undefined;
    return result instanceof Call ? result.promise : result;
  }

  #next(want: number): C | null | Wait {
    const chunk = this.#link.stream.next(want, want);
    if (chunk !== null && !isWait(chunk)) this.#taken += (this.#last = chunk).length;
    return chunk;
  }
}
