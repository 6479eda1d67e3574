// `pipeTo`. It is reached through the output, so that a page that only reads has no code for writing.
import { encodeUtf8 } from '#platform';
import * as hidden from '../hidden.js';
import type { ReadBuffer } from '../read/read-buffer.js';
import { BULK_SIZE, takeChunk } from '../read/transfer.js';
import { WAIT } from '../schedule/call.js';
import { WouldWait, type StreamRef } from '../schedule/stream-ref.js';
import { alsoStoppedBy } from '../support/abort.js';
import { after, isPending, type Awaitable } from '../support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import type { Chunk } from '../support/kind.js';
import { PairKeeper } from '../support/surrogates.js';
import type { Pusher } from './pusher.js';
import { giveChunk, performWrite } from './writing.js';
import { type WritingHandle } from './writing-handle.js';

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
    const { from, signal } = this;
    const { isSync } = this.to;
    while (!this.isDone) {
      // A view of `millrace/sync` cannot hold a chunk until there is room, so it takes none before.
      if (isSync) this.#demandRoom();
      const chunk = signal?.aborted ? undefined : from.stream.pass(from, BULK_SIZE);
      const giving = chunk === undefined ? this.#takeAndGive() : this.#give(chunk);
      if (giving !== undefined && isPending(giving)) return giving;
    }
  }

  #demandRoom(): void {
    void performWrite(this.to, () => (this.to.stream.hasRoom() ? undefined : WAIT));
  }

  #takeAndGive(): Awaitable<void> {
    return after(takeChunk(this.from, BULK_SIZE, this.inputSignal), (chunk) => this.#give(chunk));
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
export function checkSources(from: ReadBuffer<Chunk>, to: Pusher<Chunk>): void {
  const sources = (from.wholeChain() as ReadBuffer<Chunk>[]).map(({ body }) => body);
  for (const { body } of to.wholeChain() as Pusher<Chunk>[]) body[hidden.checkSources]?.(sources);
}

/** Copies an input to an output, and returns the count. Closes the output on success, and aborts it on failure. */
export function* copyAll(from: StreamRef<ReadBuffer<Chunk>>, to: WritingHandle, signal?: AbortSignal): Task<number> {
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
    if (pusher.position > 0) yield* waitQuietly(() => to.flush({ signal }));
    yield* waitQuietly(() => to.abort(error));
    throw error;
  }
  yield* wait(to.close());
  return count;
}
