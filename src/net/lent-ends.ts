// The ends of a portal's guard, and of a filter on that guard.
//
// They are handles to the portal's own two streams, with shares that end with the guard. Unlike a guard of those
// streams they keep nobody out, since `portal.input` and `portal.output` do not pass through the portal's lock.
import type { StreamError } from '../core/errors.js';
import { twin, type Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import type { ByteOutput } from '../core/output.js';
import { Share, type Wrapper } from '../core/schedule/share.js';
import { Turn } from '../core/schedule/turn.js';
import { ignore, isPending, type Awaitable } from '../core/support/awaitable.js';
import type { Ends } from './connection.js';

/** A share that borrows the stream of `lender`, until it is released or the lender closes. */
class BorrowedShare<H extends Handle> extends Share implements Wrapper {
  readonly handle: H;
  protected isReleasing = false;
  #releasing: Awaitable<void> = undefined;

  constructor(readonly lender: H) {
    const ref = lender[hidden.ref];
    super(ref.stream);
    this.handle = twin(lender, ref.with(ref.gate, this));
    // Not `addWrapper`, which would forget the filters on the lender that hold nothing just now.
    ref.share.wrappers = [...ref.share.wrappers, this];
  }

  override get ownsStream(): boolean {
    return false;
  }

  /** Until then, a handle that is closed answers as any other does. */
  override isReleased(): boolean {
    return this.isRevoked;
  }

  isHolding(): boolean {
    return true;
  }

  /** Waiting reads reject, inner guards end, and filters deliver or give back what they hold. Later calls fail. */
  release(error: StreamError): Awaitable<void> {
    if (this.isReleasing) return this.#releasing;
    this.isReleasing = true;
    this.#endCalls(error);
    const settling = this.releaseWrappers(() => error);
    if (isPending(settling)) return (this.#releasing = settling.finally(() => this.#revoke()));
    this.#revoke();
  }

  /** The lender is an output that is closing. */
  close(): Promise<void> | undefined {
    return this.release(this.lender[hidden.ref].closedError()) ?? undefined;
  }

  protected override end(): Awaitable<void> {}

  protected leaveLender(): void {
    const { share } = this.lender[hidden.ref];
    share.wrappers = share.wrappers.filter((wrapper) => wrapper !== this);
  }

  /** Writes are left to finish. They are ahead of the next holder's in the stream's queue. */
  #endCalls(error: StreamError): void {
    const { gate, finishesCalls } = this.stream;
    for (const call of gate.calls().reverse()) {
      if (!(call.share instanceof Share) || call.share.original !== this) continue;
      if (!finishesCalls) call.fail(error);
      else if (call.turn instanceof Turn) void call.turn.release()?.catch(ignore);
    }
    // Those that wait for a mutex are not in that queue.
    if (!finishesCalls) this.cancel(() => error);
  }

  #revoke(): void {
    this.isRevoked = true;
    this.leaveLender();
  }
}

/** The share of a guard's own output. Closing or aborting it does so to the lender, unless the release is what closes it. */
class GuardOutputShare extends BorrowedShare<ByteOutput> {
  #isClosedByHolder = false;

  constructor(lender: ByteOutput) {
    super(lender);
    const noteClose = (share: Share): void => void (this.#isClosedByHolder ||= share === this && !this.isReleasing);
    // Noted at the call, since a `close()` that is not awaited may finish during the release.
    this.handle.close = function (this: ByteOutput): Promise<void> {
      noteClose(this[hidden.ref].share);
      return (Object.getPrototypeOf(this) as ByteOutput).close.call(this);
    };
  }

  override get ownsStream(): boolean {
    return !this.isReleasing;
  }

  protected override end(): Awaitable<void> {
    if (this.isReleasing && !this.#isClosedByHolder) return;
    this.leaveLender();
    const isAborted = this.stream.failure?.code === 'CLOSED';
    return isAborted ? this.lender.abort() : this.lender.close();
  }
}

function lend<H extends Handle>(end: H, guard: Share, makeShare = (): BorrowedShare<H> => new BorrowedShare(end)): H {
  if (!end[hidden.ref].share.isOpen()) return end;
  const share = makeShare();
  guard.addWrapper({ isHolding: () => true, release: (error) => share.release(error) });
  return share.handle;
}

/** The `input` and `output` of a guard, given those of its portal. */
export function endsOfGuard({ input, output }: Ends, guard: Share): Ends {
  return { input: lend(input, guard), output: lend(output, guard, () => new GuardOutputShare(output)) };
}

/** The ends for a portal filter on a guard. The connection goes on when that filter is closed. */
export function endsForFilter({ input, output }: Ends, guard: Share): Ends {
  return { input: lend(input, guard), output: lend(output, guard) };
}

/** The handle that `end` was borrowed from, through any number of guards; or else `end` itself. */
export function lenderOf(end: Handle): Handle {
  const { original } = end[hidden.ref].share;
  return original instanceof BorrowedShare ? lenderOf(original.lender as Handle) : end;
}
