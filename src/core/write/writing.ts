// How calls reach a pusher. Byte, character, data and record outputs all write through these.
import { Call, type Step } from '../schedule/call.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import { signalOf, type CallOptions } from '../support/arguments.js';
import { DONE, ignore, type Awaitable } from '../support/awaitable.js';
import type { Chunk } from '../support/kind.js';
import { isInSyncCall } from '../support/pause.js';
import type { Pusher } from './pusher.js';
import { WritePromise } from './write-promise.js';

export type OutputRef = StreamRef<Pusher<Chunk>>;

/** Runs a step of the pusher in its turn. Makes a promise only if it has to wait, so it may also throw. */
export function performWrite(ref: OutputRef, step: Step<void>, signal?: AbortSignal): Awaitable<void> {
  // A broken stream stays broken, so the call need not wait for another's guard to learn that.
  if (ref.stream.failure !== undefined && ref.share.isOpen()) throw ref.stream.failure;
  return ref.stream.writesThrough ? ref.stream.performThrough(ref, step, signal) : ref.perform(step, signal);
}

/** A public write that `write` makes, which may throw. Its promise is never an unhandled rejection. */
export function answerWrite(
  ref: OutputRef,
  write: (signal: AbortSignal | undefined) => Awaitable<void>,
  options?: CallOptions,
): Promise<void> {
  let signal: AbortSignal | undefined;
  try {
    const outcome = write((signal = signalOf(options)));
    return outcome === undefined ? DONE : WritePromise.for(ref.stream, outcome, signal);
  } catch (error) {
    if (!ref.isSync) return WritePromise.failed(ref.stream, error, signal);
    ref.stream.noteSeen(error);
    throw error;
  }
}

/** A public write of one step. `prepare` checks the arguments and returns a step of the pusher. */
export function callWrite(ref: OutputRef, prepare: () => Step<void>, options?: CallOptions): Promise<void> {
  return answerWrite(ref, (signal) => performWrite(ref, prepare(), signal), options);
}

/** Whether a write may add to the write buffer now. If it does, it returns `finishWrite(ref)`. */
export function canWriteNow(ref: OutputRef, options?: CallOptions): boolean {
  return options === undefined && ref.isReady() && ref.stream.hasRoom() && !ref.stream.writesThrough;
}

/** The rest of a write that has added to the write buffer. */
export function finishWrite(ref: OutputRef): Promise<void> {
  return ref.stream.commit() ? DONE : answerWaitForRoom(ref);
}

/** Apart, since V8 allocates for a closure on entering its function, even on a path that does not make it. */
function answerWaitForRoom(ref: OutputRef): Promise<void> {
  return answerWrite(ref, () => waitForRoom(ref));
}

/** The write has been made, so this is refused for nothing but a failure of the stream. */
function waitForRoom(ref: OutputRef): Awaitable<void> {
  if (ref.stream.failure !== undefined) throw ref.stream.failure;
  const waiting = isInSyncCall() ? undefined : ref.run(ref.stream.writeStep(ignore));
  if (waiting instanceof Call) return waiting.promise;
}

/** Writes a chunk that the caller gives up, with no promise where there is room. May also throw. */
export function giveChunk<C extends Chunk>(ref: StreamRef<Pusher<C>>, chunk: C, signal?: AbortSignal): Awaitable<void> {
  const pusher = ref.stream;
  if (!ref.isReady(signal) || !pusher.isDrained() || pusher.writesThrough) return giveInTurn(ref, chunk, signal);
  pusher.push(chunk);
  if (pusher.isDrained() || pusher.hasRoom()) return;
  return isInSyncCall() ? waitForRoom(ref) : giveInTurn(ref, pusher.kind.empty, signal);
}

function giveInTurn<C extends Chunk>(ref: StreamRef<Pusher<C>>, chunk: C, signal?: AbortSignal): Awaitable<void> {
  return performWrite(ref, ref.stream.giveStep(chunk), signal);
}
