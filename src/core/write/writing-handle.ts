// How an output ends: closing, aborting and disposal, each after the filters that have taken it over.
import { afterPromiseJobs } from '#platform';
import { messageOf, StreamError } from '../errors.js';
import { Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import { Call } from '../schedule/call.js';
import type { CallOptions } from '../support/arguments.js';
import { asPromise, DONE, ignore } from '../support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';

import type { Chunk } from '../support/kind.js';
import type { Pusher } from './pusher.js';
import { callWrite, type OutputRef } from './writing.js';

/** Makes `filter` the wrapper of `sink`: closing that, or releasing it if it is a guard, closes `filter` first. */
export function takeOver(sink: OutputRef, filter: WritingHandle): void {
  const { stream: pusher, share } = filter[hidden.ref];
  const mayBeCaller = (): boolean => pusher.isWaiting() && pusher.body[hidden.mayCloseSinkEarly]?.() === true;
  sink.share.addWrapper({
    close: () => (pusher.isOpen() && !mayBeCaller() ? filter.close() : undefined),
    release: () => (pusher.failure === undefined ? filter.close() : undefined),
    isHolding: () => pusher.isHolding() || share.wrappers.some((outer) => outer.isHolding?.()),
    failCalls(makeError) {
      if (!pusher.isWaiting()) return undefined;
      const calls = pusher.gate.calls().reverse();
      return calls.filter((call) => share.failDeadlocked(call, makeError)).length > 0;
    },
  });
}

/** Whether disposal aborts. A guard only borrows its stream, so it never does. */
export function isTransactional(ref: OutputRef): boolean {
  return ref.share.ownsStream && ref.stream.body[hidden.isTransactional]?.() === true;
}

/** Starts to close the oldest wrapper that is still open, if there is one. It closes the handle, and so the next wrapper. */
function closeWrapper({ share }: OutputRef): Promise<void> | undefined {
  for (const wrapper of share.wrappers) {
    const closing = wrapper.close?.();
    if (closing !== undefined) return closing;
  }
  return undefined;
}

/** Closes `output` after the wrapper that is closing, even if that fails or does not close it. */
function* closeAfter(wrapperClosing: Promise<void>, output: WritingHandle): Task<void> {
  const { share } = output[hidden.ref];
  try {
    yield* wait(wrapperClosing);
  } catch (error) {
    if (share.isOpen() && error instanceof StreamError && error.code === 'DEADLOCK') throw error;
    share.wrappers = [];
    yield* waitQuietly(() => output.close());
    throw error;
  }
  share.wrappers = share.wrappers.filter((wrapper) => wrapper.isHolding?.());
  yield* wait(output.close());
}

/** Waits for the writes that were made before `close()`, and throws if one has failed that nobody has been told of. */
function* finishWrites(ref: OutputRef): Task<void> {
  const pusher = ref.stream;
  try {
    if (pusher.failure !== undefined) throw pusher.failure;
    const draining = ref.run(pusher.drainStep());
    if (draining instanceof Call) yield* wait(draining.promise);
  } catch (error) {
    if (error === pusher.failure) pusher.forgetUnseen();
    throw error;
  }
  if (!ref.share.ownsStream || !pusher.mayHaveUnseenErrors()) return;
  // The caller may also be about to ask for the outcome of that write, as with `Promise.all`.
  if (!ref.isSync) yield new Promise<void>(afterPromiseJobs);
  const errors = pusher.unseenErrors();
  if (errors.length === 0) return;
  pusher.forgetUnseen();
  if (isTransactional(ref)) yield* wait(pusher.fail(abortError(ref, errors[0]), errors[0]));
  throw errors[0];
}

function abortError(ref: OutputRef, reason: unknown): StreamError {
  const message = `${ref} was aborted${reason === undefined ? '' : `: ${messageOf(reason)}`}`;
  return new StreamError('CLOSED', message, { cause: reason });
}

function* dispose(output: WritingHandle): Task<void> {
  const pusher = output[hidden.ref].stream;
  try {
    yield* wait(output.close());
  } catch (error) {
    if (error !== pusher.failure || !pusher.isFailureKnown) throw error;
  }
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
  abort(reason?: unknown): Promise<void> {
    const ref = this[hidden.ref];
    if (ref.share.isOver || ref.share.isReleased()) return DONE;
    const error = abortError(ref, reason);
    const aborting = ref.stream.fail(error, reason ?? error);
    // The caller knows of the failure, so neither a later close() of this handle nor a warning has anything to report.
    ref.stream.forgetUnseen();
    if (ref.share.closing === undefined) {
      ref.close().catch(ignore);
      ref.share.closing = aborting;
    }
    return aborting;
  }

  /**
   * Finishes the writes made before it, then closes this handle and, if it is the last, the whole chain. Rejects if
   * anything written may not have arrived, or a write that nobody awaited has failed. A filter on this handle is closed first. Calling it again gives the same
   * outcome.
   */
  override close(): Promise<void> {
    const ref = this[hidden.ref];
    if (ref.share.closing !== undefined) return ref.share.closing;
    if (!ref.share.isOpen()) return ref.close(ignore);
    return asPromise(() => {
      ref.refuseDeadlock();
      if (ref.share.ownsStream) this[hidden.beforeClose]?.();
      const wrapperClosing = closeWrapper(ref);
      if (wrapperClosing !== undefined) return drive(closeAfter(wrapperClosing, this));
      return ref.close(() => drive(finishWrites(ref)));
    });
  }

  /** @internal A last chance to write. A guard gets none, since the stream goes on after it. */
  protected [hidden.beforeClose]?(): void;

  /** @internal */
  protected override [hidden.dispose](): Promise<void> {
    if (isTransactional(this[hidden.ref])) return this.abort(new Error('it was disposed of without close()'));
    const run = ([pusher, ...rest]: Pusher<Chunk>[]): Promise<void> => {
      if (pusher === undefined) return asPromise(() => drive(dispose(this)));
      return pusher.body[hidden.runDisposal]?.(() => run(rest)) ?? run(rest);
    };
    return run(this[hidden.ref].stream.chain() as Pusher<Chunk>[]);
  }
}
