// The reads that move chunks as they come, without looking into them.
import { CHUNK_SIZE } from '../body.js';
import { incomplete, messageOf } from '../errors.js';
import { isWait, WAIT, type Step, type Wait } from '../schedule/call.js';
import { WouldWait, type StreamRef } from '../schedule/stream-ref.js';
import { signalOf, type CallOptions } from '../support/arguments.js';
import { isPromise, type Awaitable } from '../support/awaitable.js';
import type { Chunk } from '../support/kind.js';
import type { ReadBuffer } from './read-buffer.js';
import { END, performRead, type End, type Reading } from './reading.js';

/** What a copy asks for at a time. A file hands its whole read-ahead buffer over when it is asked for this much. */
export const BULK_SIZE = 1024 * 1024;

/** Between 1 and `max` elements, with no promise where they are at hand; null at the end. May also throw. */
export function takeChunk<C extends Chunk>(
  ref: StreamRef<ReadBuffer<C>>,
  max: number,
  signal?: AbortSignal,
): Awaitable<C | null> {
  const chunk = ref.isReady(signal) ? ref.stream.next(max, max) : WAIT;
  if (isWait(chunk)) return waitForChunk(ref, max, signal);
  ref.stream.offerExpress(ref);
  return chunk;
}

/** As `takeChunk`, for a caller that is done with the chunk before its next call, so that no copy is needed. */
export function borrowChunk<C extends Chunk>(ref: StreamRef<ReadBuffer<C>>, max: number): Awaitable<C | null> {
  const chunk = ref.isReady() ? ref.stream.borrow(max, max) : WAIT;
  // After a wait, other calls may run before the caller does, so lent memory would not last.
  return isWait(chunk) ? waitForChunk(ref, max) : chunk;
}

function waitForChunk<C extends Chunk>(
  ref: StreamRef<ReadBuffer<C>>,
  max: number,
  signal?: AbortSignal,
): Awaitable<C | null> {
  return performRead(ref, () => ref.stream.next(max, max), signal);
}

/** For a filter that is closing: puts `chunk`, which it took and nobody consumed, back in front of its source. */
export function putBack<C extends Chunk>({ stream, gate }: StreamRef<ReadBuffer<C>>, chunk: C): void {
  // On no share, so that closing the source does not cancel it.
  if (chunk.length > 0) void gate.run(() => stream.unread(chunk));
}

/** Reads chunks as they come. */
export class ChunkReading<C extends Chunk> implements Reading<C> {
  constructor(private readonly buffer: ReadBuffer<C>) {}

  quick(): C | Wait {
    try {
      return this.buffer.next(Infinity, CHUNK_SIZE) ?? WAIT;
    } catch (error) {
      this.buffer.rethrowLater(error);
      return WAIT;
    }
  }

  begin(): Step<C | End> {
    return () => this.buffer.next(Infinity, CHUNK_SIZE) ?? END;
  }
}

/**
 * Consumes up to `count` elements in bounded memory. With `use`, it lends each chunk to that, with the count so far.
 * What was consumed cannot be put back, so a failure after the first element becomes an `IncompleteError` that counts
 * them. Makes a promise only if it has to wait, so it may also throw.
 */
export function consume<C extends Chunk>(
  ref: StreamRef<ReadBuffer<C>>,
  count: number,
  use: ((chunk: C, done: number) => void) | undefined,
  options: CallOptions | undefined,
): Awaitable<number> {
  const buffer = ref.stream;
  let done = 0;
  const step: Step<number> = () => {
    while (done < count) {
      if (use === undefined && (done += buffer.skipInBody(count - done)) === count) break;
      const chunk = buffer.borrow(count - done, CHUNK_SIZE);
      if (chunk === WAIT) return WAIT;
      if (chunk === null) break;
      use?.(chunk, done);
      done += chunk.length;
    }
    return done;
  };
  const explain = (cause: unknown): never => {
    if (done === 0) throw cause;
    const message = `Stopped after ${done} of ${count} ${buffer.kind.unit} of ${ref}: ${messageOf(cause)}`;
    throw cause instanceof WouldWait
      ? new WouldWait(message)
      : incomplete(message, done, { cause, position: buffer.position });
  };
  try {
    const outcome = performRead(ref, step, signalOf(options));
    return isPromise(outcome) ? outcome.catch(explain) : outcome;
  } catch (cause) {
    return explain(cause);
  }
}
