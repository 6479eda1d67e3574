// `writeAll` of data and message outputs.
import type { Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import type { ReadBuffer } from '../read/read-buffer.js';
import { WAIT } from '../schedule/call.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import { alsoStoppedBy, untilAborted } from '../support/abort.js';
import { wrongType, type CallOptions } from '../support/arguments.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import type { Chunk } from '../support/kind.js';
import { isInSyncCall, pauseIfDue } from '../support/pause.js';
import { checkSources } from './copy.js';
import type { Pusher, WriteStep } from './pusher.js';
import { answerWrite, performWrite } from './writing.js';

type OutputRef = StreamRef<Pusher<Chunk>>;

/**
 * A public call that writes each item whole, and leaves the handle open. `prepare` checks the other arguments, and
 * returns the function that adds one item to the write buffer, or throws and adds nothing.
 *
 * No other call comes between the items, unless they are asynchronous. Other threads that share the output do: they would
 * have to wait for all of the items, and the owning thread would have to hold them all.
 */
export function callWriteAll<T>(
  ref: OutputRef,
  name: string,
  items: Iterable<T> | AsyncIterable<T>,
  prepare: () => (item: T) => void,
  options: CallOptions | undefined,
): Promise<void> {
  const write = (signal: AbortSignal | undefined): Promise<void> | void => {
    const put = prepare();
    // One of our own inputs, or a loop over one.
    const from = (items as Partial<Handle> | undefined)?.[hidden.ref];
    if (from !== undefined) checkSources(from.stream as ReadBuffer<Chunk>, ref.stream);
    if (Symbol.asyncIterator in Object(items) && !(ref.isSync && Symbol.iterator in Object(items))) {
      if (ref.isSync) throw wrongType(name, 'an iterable that needs no await', items);
      return ref.stream.atRiskUntil(writeAsTheyCome(ref, items as AsyncIterable<T>, put, signal));
    }
    if (!(Symbol.iterator in Object(items))) throw wrongType(name, 'iterable', items);
    return drive(writeAtHand(ref, (items as Iterable<T>)[Symbol.iterator](), put, signal));
  };
  return answerWrite(ref, write, options);
}

/** How many elements are written under one hold of the lock between threads. */
const SHARED_BATCH = 64 * 1024;

function* writeAtHand<T>(ref: OutputRef, items: Iterator<T>, put: (item: T) => void, signal?: AbortSignal): Task<void> {
  const pusher = ref.stream;
  let isDone = false;
  const batchSize = pusher.writesThrough && !isInSyncCall() ? SHARED_BATCH : Infinity;
  let batchEnd = pusher.position + batchSize;
  let isPaused = false;
  const resume = (): void => {
    isPaused = false;
    batchEnd = pusher.position + batchSize;
    pusher.gate.advance();
  };
  /** Its thread may block during a pause, so it must not hold the lock between threads then. */
  const pausesNow = (): boolean => {
    const pause = pauseIfDue();
    if (!isPaused && pause === undefined && pusher.position < batchEnd) return false;
    // A released guard keeps that lock until its last call is over.
    if (pusher.writesThrough && ref.share.isReleased()) return false;
    // Having begun, it cannot be tried again, so it leaves ABANDONED to another call.
    step.role = 'give';
    pusher.gate.makeWay?.();
    if (!isPaused) void Promise.all([pause, pusher.confirmed()]).then(resume);
    return (isPaused = true);
  };
  const step: WriteStep = () => {
    while (!isDone && pusher.hasRoom()) {
      signal?.throwIfAborted();
      if (pausesNow()) return WAIT;
      const next = items.next();
      isDone = next.done === true;
      if (!isDone) put(next.value);
      pusher.commit();
    }
    if (pusher.failure !== undefined) throw pusher.failure;
    return pusher.hasRoom() || (isDone && isInSyncCall()) ? undefined : WAIT;
  };
  try {
    yield* wait(performWrite(ref, step, signal));
  } finally {
    if (!isDone) yield* waitQuietly(() => items.return?.());
  }
}

/** The output is free while the next item is awaited, so whatever makes the items may also write or flush. */
async function writeAsTheyCome<T>(
  ref: OutputRef,
  items: AsyncIterable<T>,
  put: (item: T) => void,
  signal: AbortSignal | undefined,
): Promise<void> {
  const pusher = ref.stream;
  const writeEach = async (): Promise<void> => {
    for await (const item of items) {
      const step = pusher.writeStep(() => put(item));
      await (performWrite(ref, step, signal) ?? pauseIfDue());
    }
  };
  return alsoStoppedBy(
    (listener) => pusher.watch(listener),
    signal,
    (stopped) => {
      stopped.throwIfAborted();
      return untilAborted(writeEach(), stopped);
    },
  );
}
