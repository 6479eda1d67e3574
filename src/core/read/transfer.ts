// The reads that move chunks as they come, without looking into them.
import { encodeUtf8 } from '#platform';
import { CHUNK_SIZE } from '../body.js';
import { incomplete, messageOf } from '../errors.js';
import * as hidden from '../hidden.js';
import type { Output } from '../output.js';
import { isWait, WAIT, type Step, type Wait } from '../schedule/call.js';
import { WouldWait, type StreamRef } from '../schedule/stream-ref.js';
import { alsoStoppedBy } from '../support/abort.js';
import { signalOf, type CallOptions } from '../support/arguments.js';
import { isPending, isPromise, type Awaitable } from '../support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import type { Chunk } from '../support/kind.js';
import { PairKeeper } from '../support/surrogates.js';
import type { Pusher } from '../write/pusher.js';
import { giveChunk, performWrite } from '../write/writing.js';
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
  return isWait(chunk) ? waitForChunk(ref, max, signal) : chunk;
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

/** Moves chunks from an input to an output. The loop is in no generator, where it would be slower. */
class Copy {
  count = 0;
  isDone = false;
  /** For characters that go to bytes. */
  readonly #pairs: PairKeeper | undefined;

  constructor(
    private readonly from: StreamRef<ReadBuffer<Chunk>>,
    private readonly to: StreamRef<Pusher<Chunk>>,
    private readonly signal: AbortSignal | undefined,
    /** Also aborts when the output fails, which ends a wait for input. */
    private readonly inputSignal: AbortSignal,
  ) {
    this.#pairs = to.stream.kind === from.stream.kind ? undefined : new PairKeeper();
  }

  /** Copies until either end has to wait, or the input has ended. */
  run(): Awaitable<void> {
    const { from, to, signal } = this;
    while (!this.isDone) {
      // A view of `millrace/sync` cannot hold a chunk until there is room, so it takes none before.
      if (to.isSync) void performWrite(to, () => (to.stream.hasRoom() ? undefined : WAIT));
      let chunk: Awaitable<Chunk | null> | Wait = from.isReady(signal) ? from.stream.next(BULK_SIZE, BULK_SIZE) : WAIT;
      if (isWait(chunk)) {
        chunk = waitForChunk(from, BULK_SIZE, this.inputSignal);
        if (isPromise(chunk)) return chunk.then((arrived) => this.#give(arrived));
      }
      const giving = this.#give(chunk);
      if (giving !== undefined && isPending(giving)) return giving;
    }
  }

  #give(chunk: Chunk | null): Awaitable<void> {
    const pairs = this.#pairs;
    if (chunk === null) {
      this.isDone = true;
      return pairs && giveChunk(this.to, encodeUtf8(pairs.end()), this.signal);
    }
    this.count += chunk.length;
    return giveChunk(this.to, pairs ? encodeUtf8(pairs.next(chunk as string)) : chunk, this.signal);
  }
}

function* runCopy(copy: Copy): Task<number> {
  while (!copy.isDone) yield* wait(copy.run());
  return copy.count;
}

/** Lets each sink refuse the sources, as a file does that is being read. */
function checkSources(from: ReadBuffer<Chunk>, to: Pusher<Chunk>): void {
  const sources = (from.chain() as ReadBuffer<Chunk>[]).map(({ body }) => body);
  for (const { body } of to.chain() as Pusher<Chunk>[]) body[hidden.checkSources]?.(sources);
}

/** Copies an input to an output, and returns the count. Closes the output on success, and aborts it on failure. */
export function* copyAll(from: StreamRef<ReadBuffer<Chunk>>, to: Output<Chunk>, signal?: AbortSignal): Task<number> {
  const pusher = to[hidden.ref].stream;
  let count: number;
  try {
    checkSources(from.stream, pusher);
    count = yield* wait(
      alsoStoppedBy(
        (listener) => pusher.watch(listener),
        signal,
        (inputSignal) => drive(runCopy(new Copy(from, to[hidden.ref], signal, inputSignal))),
      ),
    );
    // Only a flush can be cancelled, and a stalled sink must not outlast the signal.
    if (signal !== undefined) yield* wait(to.flush({ signal }));
  } catch (error) {
    if (error instanceof WouldWait) throw error;
    // Good data goes before the error, also here. Without any, a file is not even opened.
    if (to.position > 0) yield* waitQuietly(() => to.flush({ signal }));
    yield* waitQuietly(() => to.abort(error));
    throw error;
  }
  yield* wait(to.close());
  return count;
}
