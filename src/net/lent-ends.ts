import { twin, type Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { Share } from '../core/schedule/share.js';
import { allOver } from '../core/support/awaitable.js';
import type { Ends } from './connection.js';

/** A share that only borrows its stream, as a guard does, but keeps nobody out. */
class BorrowedShare extends Share {
  override get ownsStream(): boolean {
    return false;
  }

  protected override end(): void {}
}

function lend<H extends Handle>(end: H): H {
  const ref = end[hidden.ref];
  return twin(end, ref.with(ref.gate, new BorrowedShare(ref.stream)));
}

/**
 * The ends for a filter on the guard of a portal. When the guard is released, the filter delivers or gives back what it
 * holds, and the connection goes on.
 */
export function lendEnds({ input, output }: Ends, guard: Share): Ends {
  const lent = { input: lend(input), output: lend(output) };
  guard.addWrapper({
    isHolding: () => true,
    release: (error) =>
      allOver([lent.input, lent.output].map((end) => end[hidden.ref].share.releaseWrappers(() => error))),
  });
  return lent;
}
