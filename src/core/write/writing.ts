// How calls reach a pusher. Byte, character, data and record outputs all write through these.
import { signalOf, type CallOptions } from '../support/arguments.js';
import { DONE, ignore, quietly, type Awaitable } from '../support/awaitable.js';
import { Call, type Step } from '../schedule/call.js';
import { messageOf, StreamError } from '../errors.js';
import { Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import type { Chunk } from '../support/kind.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import type { Pusher } from './pusher.js';
import { WritePromise } from './write-promise.js';

type OutputRef = StreamRef<Pusher<Chunk>>;

function performWrite(ref: OutputRef, step: Step<void>, signal?: AbortSignal): Awaitable<void> {
  // Not behind a guard: nothing that it does can mend the stream.
  if (ref.stream.failure !== undefined && ref.share.isOpen()) throw ref.stream.failure;
  return ref.perform(step, signal);
}

/** A public write: always a promise. `prepare` checks the arguments and returns a step of the pusher. */
export function callWrite(ref: OutputRef, prepare: () => Step<void>, options?: CallOptions): Promise<void> {
  let outcome: Awaitable<void>;
  try {
    outcome = performWrite(ref, prepare(), signalOf(options));
  } catch (error) {
    outcome = Promise.reject(error);
  }
  return outcome === undefined ? DONE : WritePromise.for(ref.stream, outcome);
}

/** Whether a write may add to the write buffer now. If it does, it returns `finishWrite(ref)`. */
export function canWriteNow(ref: OutputRef, options?: CallOptions): boolean {
  return options === undefined && ref.isReady() && ref.stream.hasRoom();
}

/** The rest of a write that has added to the write buffer. */
export function finishWrite(ref: OutputRef): Promise<void> {
  return ref.stream.commit() ? DONE : callWrite(ref, () => ref.stream.writeStep(ignore));
}

/** Writes a chunk that the caller gives up, with no promise where there is room. May also throw. */
export function giveChunk<C extends Chunk>(ref: StreamRef<Pusher<C>>, chunk: C, signal?: AbortSignal): Awaitable<void> {
  const pusher = ref.stream;
  if (!ref.isReady(signal) || !pusher.isDrained()) return giveInTurn(ref, chunk, signal);
  pusher.push(chunk);
  if (!pusher.isDrained() && !pusher.hasRoom()) return giveInTurn(ref, pusher.kind.empty, signal);
}

function giveInTurn<C extends Chunk>(ref: StreamRef<Pusher<C>>, chunk: C, signal?: AbortSignal): Awaitable<void> {
  return performWrite(ref, ref.stream.giveStep(chunk), signal);
}

/** From now on, closing `ref` closes `heir` first, since that filter may be holding what was written to it. */
export function leaveTo(ref: OutputRef, heir: WritingHandle, mayCloseEarly: boolean): void {
  const pusher = heir[hidden.ref].stream;
  ref.share.closeHeir = () => (pusher.isOpen() && !(mayCloseEarly && pusher.isBusy) ? heir.close() : undefined);
}

/** Whether disposal aborts. A guard only borrows its stream, so it never does. */
export function isTransactional(ref: OutputRef): boolean {
  return !ref.share.tenure.isGuard && ref.stream.body[hidden.isTransactional]?.() === true;
}

async function closeAfter(heirClosing: Promise<void>, output: WritingHandle): Promise<void> {
  await quietly(() => heirClosing);
  output[hidden.ref].share.closeHeir = undefined;
  await Promise.all([heirClosing, output.close()]);
}

/** What every handle that writes has in common. */
export abstract class WritingHandle extends Handle {
  /** @internal */
  declare readonly [hidden.ref]: OutputRef;

  /** Resolves when everything written has reached the end of the chain. If it is cancelled, the data still goes there. */
  flush(options?: CallOptions): Promise<void> {
    const pusher = this[hidden.ref].stream;
    return callWrite(this[hidden.ref], () => pusher.drainStep(() => pusher.body.flush()), options);
  }

  /**
   * Fails the stream for every handle, and closes this one: what is still held is dropped, no trailer is written and
   * no atomic file appears. It also cuts short a `close()` that is waiting, but does nothing after one. Never rejects.
   */
  async abort(reason?: unknown): Promise<void> {
    const ref = this[hidden.ref];
    if (ref.share.isOver || (!ref.share.isOpen() && ref.share.tenure.isGuard)) return;
    const message = `${this} was aborted${reason === undefined ? '' : `: ${messageOf(reason)}`}`;
    const error = new StreamError('CLOSED', message, { cause: reason });
    const aborting = ref.stream.fail(error, reason ?? error);
    // The caller knows of the failure, so a later close() of this handle has nothing to report.
    if (ref.share.closing === undefined) ref.share.closing = ref.close().catch(ignore);
    await aborting;
  }

  /**
   * Finishes the writes made before it, then closes this handle and, if it is the last, the whole chain. Rejects if
   * anything written may not have arrived. A filter on this handle is closed first. Calling it again gives the same
   * outcome.
   */
  override close(): Promise<void> {
    const ref = this[hidden.ref];
    if (ref.share.closing !== undefined) return ref.share.closing;
    if (ref.share.tenure.isRevoked) return ref.close(ignore);
    try {
      ref.refuseDeadlock();
    } catch (error) {
      return Promise.reject(error);
    }
    if (ref.share.isOpen() && !ref.share.tenure.isGuard) this[hidden.beforeClose]?.();
    const heirClosing = ref.share.closeHeir?.();
    if (heirClosing !== undefined) return closeAfter(heirClosing, this);
    return ref.close(async () => {
      if (ref.stream.failure !== undefined) throw ref.stream.failure;
      const draining = ref.gate.run(ref.stream.drainStep());
      if (draining instanceof Call) await draining.promise;
    });
  }

  /** @internal A last chance to write. A guard gets none, since the stream goes on after it. */
  protected [hidden.beforeClose]?(): void;

  /** @internal */
  protected override async [hidden.dispose](): Promise<void> {
    const pusher = this[hidden.ref].stream;
    if (isTransactional(this[hidden.ref])) return this.abort(new Error('it was disposed of without close()'));
    try {
      await this.close();
    } catch (error) {
      if (error !== pusher.failure || !pusher.isFailureKnown) throw error;
    }
  }
}
