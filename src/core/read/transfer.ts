// The reads that move chunks as they come, without looking into them.
import { Buffer } from 'node:buffer';
import { alsoStoppedBy } from '../support/abort.js';
import type { CallOptions } from '../support/arguments.js';
import { after, quietly, type Awaitable } from '../support/awaitable.js';
import { CHUNK_SIZE } from '../body.js';
import { isWait, WAIT, type Step, type Wait } from '../schedule/call.js';
import { incomplete, messageOf } from '../errors.js';
import * as hidden from '../hidden.js';
import type { Chunk } from '../support/kind.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import type { Pusher } from '../write/pusher.js';
import type { Output } from '../output.js';
import { callRead, END, performRead, type End, type Reading } from './reading.js';
import { PairKeeper } from '../support/surrogates.js';
import type { ReadBuffer } from './read-buffer.js';
import { giveChunk } from '../write/writing.js';

/** What a copy asks for at a time. A file hands its whole read-ahead buffer over when it is asked for this much. */
export const BULK_SIZE = 1024 * 1024;

/** Between 1 and `max` elements, with no promise where they are at hand; null at the end. May also throw. */
export function takeChunk<C extends Chunk>(
  ref: StreamRef<ReadBuffer<C>>,
  max: number,
  signal?: AbortSignal,
): Awaitable<C | null> {
  const buffer = ref.stream;
  const chunk = ref.isReady(signal) ? buffer.next(max, max) : WAIT;
  if (isWait(chunk)) return waitForChunk(ref, max, signal);
  if (chunk instanceof Buffer && ref.gate === buffer.gate && ref.isReady() && buffer.size === 0 && buffer.isIdle())
    buffer.express = ref;
  return chunk;
}

function waitForChunk<C extends Chunk>(
  ref: StreamRef<ReadBuffer<C>>,
  max: number,
  signal?: AbortSignal,
): Awaitable<C | null> {
  return performRead(ref, () => ref.stream.next(max, max), signal);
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
 * Consumes up to `count` elements, lending each chunk to `use` with the count so far, in bounded memory. What was
 * consumed cannot be put back, so a failure after the first element becomes an `IncompleteError` that counts them.
 */
export async function consume<C extends Chunk>(
  ref: StreamRef<ReadBuffer<C>>,
  count: number,
  use: (chunk: C, done: number) => void,
  options: CallOptions | undefined,
): Promise<number> {
  const buffer = ref.stream;
  let done = 0;
  const step: Step<number> = () => {
    while (done < count) {
      const chunk = buffer.borrow(count - done) ?? buffer.next(count - done, CHUNK_SIZE);
      if (chunk === WAIT) return WAIT;
      if (chunk === null) break;
      use(chunk, done);
      done += chunk.length;
    }
    return done;
  };
  try {
    return await callRead(ref, () => step, options);
  } catch (cause) {
    if (done === 0) throw cause;
    const message = `Stopped after ${done} of ${count} ${buffer.kind.unit} of ${ref}: ${messageOf(cause)}`;
    throw incomplete(message, done, { cause, position: buffer.position });
  }
}

/** Moves chunks from an input to an output. The loop is not in an async function, where it would be slower. */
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
    const { from, signal } = this;
    while (!this.isDone) {
      const chunk = signal?.aborted ? undefined : from.stream.pass(from, BULK_SIZE);
      const giving = chunk === undefined ? this.#takeAndGive() : this.#give(chunk);
      if (giving !== undefined) return giving;
    }
  }

  #takeAndGive(): Awaitable<void> {
    return after(takeChunk(this.from, BULK_SIZE, this.inputSignal), (chunk) => this.#give(chunk));
  }

  #give(chunk: Chunk | null): Awaitable<void> {
    const pairs = this.#pairs;
    if (chunk === null) {
      this.isDone = true;
      return pairs && giveChunk(this.to, Buffer.from(pairs.end()), this.signal);
    }
    this.count += chunk.length;
    return giveChunk(this.to, pairs ? Buffer.from(pairs.next(chunk as string)) : chunk, this.signal);
  }
}

/** Copies an input to an output, and returns the count. Closes the output on success, and aborts it on failure. */
export async function copyAll(
  from: StreamRef<ReadBuffer<Chunk>>,
  to: Output<Chunk>,
  signal?: AbortSignal,
): Promise<number> {
  const pusher = to[hidden.ref].stream;
  let count: number;
  try {
    count = await alsoStoppedBy(
      (listener) => pusher.watch(listener),
      signal,
      async (inputSignal) => {
        const copy = new Copy(from, to[hidden.ref], signal, inputSignal);
        while (!copy.isDone) await copy.run();
        return copy.count;
      },
    );
    // Only a flush can be cancelled, and a stalled sink must not outlast the signal.
    if (signal !== undefined) await to.flush({ signal });
  } catch (error) {
    // Good data goes before the error, also here. Without any, a file is not even opened.
    if (to.position > 0) await quietly(() => to.flush({ signal }));
    await quietly(() => to.abort(error));
    throw error;
  }
  await to.close();
  return count;
}
