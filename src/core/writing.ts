// How calls reach an outlet. Byte, character, data and record outputs all write through these.
import { signalOf, type CallOptions } from './arguments.js';
import { DONE, ignore, quietly, type Awaitable } from './awaitable.js';
import { Call, type Step } from './call.js';
import { messageOf, StreamError } from './errors.js';
import { Handle } from './handle.js';
import type { Chunk } from './kind.js';
import type { Link } from './link.js';
import type { Outlet } from './outlet.js';
import { Receipt } from './receipt.js';

type OutputLink = Link<Outlet<Chunk>>;

function performWrite(link: OutputLink, step: Step<void>, signal?: AbortSignal): Awaitable<void> {
  // Not behind a guard: nothing that it does can mend the stream.
  if (link.stream.failure !== undefined && link.lease.isOpen()) throw link.stream.failure;
  return link.perform(step, signal);
}

/** A public write: always a promise. `prepare` checks the arguments and returns a step of the outlet. */
export function callWrite(link: OutputLink, prepare: () => Step<void>, options?: CallOptions): Promise<void> {
  let outcome: Awaitable<void>;
  try {
    outcome = performWrite(link, prepare(), signalOf(options));
  } catch (error) {
    outcome = Promise.reject(error);
  }
  return outcome === undefined ? DONE : Receipt.for(link.stream, outcome);
}

/** Whether a write may add to the outbox now. If it does, it returns `finishWrite(link)`. */
export function canWriteNow(link: OutputLink, options?: CallOptions): boolean {
  return options === undefined && link.isReady() && link.stream.hasRoom();
}

/** The rest of a write that has added to the outbox. */
export function finishWrite(link: OutputLink): Promise<void> {
  return link.stream.commit() ? DONE : callWrite(link, () => link.stream.writeStep(ignore));
}

/** Writes a chunk that the caller gives up, with no promise where there is room. May also throw. */
export function giveChunk<C extends Chunk>(link: Link<Outlet<C>>, chunk: C, signal?: AbortSignal): Awaitable<void> {
  const outlet = link.stream;
  if (!link.isReady(signal) || !outlet.isDrained()) return giveInTurn(link, chunk, signal);
  outlet.push(chunk);
  if (!outlet.isDrained() && !outlet.hasRoom()) return giveInTurn(link, outlet.kind.empty, signal);
}

function giveInTurn<C extends Chunk>(link: Link<Outlet<C>>, chunk: C, signal?: AbortSignal): Awaitable<void> {
  return performWrite(link, link.stream.giveStep(chunk), signal);
}

/** From now on, closing `link` closes `heir` first, since that filter may be holding what was written to it. */
export function leaveTo(link: OutputLink, heir: WritingHandle, mayCloseEarly: boolean): void {
  const outlet = heir.link.stream;
  link.lease.closeHeir = () => (outlet.isOpen() && !(mayCloseEarly && outlet.isBusy) ? heir.close() : undefined);
}

/** Whether disposal aborts. A guard only borrows its stream, so it never does. */
export function isTransactional(link: OutputLink): boolean {
  return !link.lease.tenure.isGuard && link.stream.body.isTransactional?.() === true;
}

async function closeAfter(heirClosing: Promise<void>, output: WritingHandle): Promise<void> {
  await quietly(() => heirClosing);
  output.link.lease.closeHeir = undefined;
  await Promise.all([heirClosing, output.close()]);
}

/** What every handle that writes has in common. */
export abstract class WritingHandle extends Handle {
  /** @internal */
  declare readonly link: OutputLink;

  /** Resolves when everything written has reached the end of the chain. If it is cancelled, the data still goes there. */
  flush(options?: CallOptions): Promise<void> {
    const outlet = this.link.stream;
    return callWrite(this.link, () => outlet.drainStep(() => outlet.body.flush()), options);
  }

  /**
   * Fails the stream for every handle, and closes this one: what is still held is dropped, no trailer is written and
   * no atomic file appears. It also cuts short a `close()` that is waiting, but does nothing after one. Never rejects.
   */
  async abort(reason?: unknown): Promise<void> {
    const { link } = this;
    if (link.lease.isOver || (!link.lease.isOpen() && link.lease.tenure.isGuard)) return;
    const message = `${this} was aborted${reason === undefined ? '' : `: ${messageOf(reason)}`}`;
    const error = new StreamError('CLOSED', message, { cause: reason });
    const aborting = link.stream.fail(error, reason ?? error);
    // The caller knows of the failure, so a later close() of this handle has nothing to report.
    if (link.lease.closing === undefined) link.lease.closing = link.close().catch(ignore);
    await aborting;
  }

  /**
   * Finishes the writes made before it, then closes this handle and, if it is the last, the whole chain. Rejects if
   * anything written may not have arrived. A filter on this handle is closed first. Calling it again gives the same
   * outcome.
   */
  override close(): Promise<void> {
    const { link } = this;
    if (link.lease.closing !== undefined) return link.lease.closing;
    if (link.lease.tenure.isRevoked) return link.close(ignore);
    try {
      link.refuseDeadlock();
    } catch (error) {
      return Promise.reject(error);
    }
    const heirClosing = link.lease.closeHeir?.();
    if (heirClosing !== undefined) return closeAfter(heirClosing, this);
    return link.close(async () => {
      if (link.stream.failure !== undefined) throw link.stream.failure;
      const draining = link.gate.run(link.stream.drainStep());
      if (draining instanceof Call) await draining.promise;
    });
  }

  /** @internal */
  protected override async dispose(): Promise<void> {
    const outlet = this.link.stream;
    if (isTransactional(this.link)) return this.abort(new Error('it was disposed of without close()'));
    try {
      await this.close();
    } catch (error) {
      if (error !== outlet.failure || !outlet.isFailureKnown) throw error;
    }
  }
}
