import { ErrorLatch } from '../core/support/error-latch.js';
import { checkOptions } from '../core/support/options.js';
import { checkInteger } from '../core/support/arguments.js';
import type { Awaitable } from '../core/support/awaitable.js';
import { CHUNK_SIZE, InputBody, OutputBody } from '../core/body.js';
import { messageOf, StreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import { ByteInput } from '../core/inputs.js';
import { BYTES } from '../core/support/kind.js';
import { ByteOutput } from '../core/output.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';
import { Wakeup } from '../core/support/wakeup.js';

/** What the two ends of a pipe share. */
class PipeState {
  readonly held = new ChunkQueue(BYTES);
  readonly reader = new Wakeup();
  readonly writer = new Wakeup();
  readonly failed = new ErrorLatch();
  /** Null once the writer has closed, or the error if it aborted. */
  ending: StreamError | null | undefined = undefined;
  hasReader = true;

  constructor(readonly capacity: number) {}
}

class PipeSource extends InputBody<Uint8Array> {
  constructor(private readonly state: PipeState) {
    super();
  }

  pull(): Awaitable<Uint8Array | null> {
    const { held, ending, reader, writer } = this.state;
    if (held.size > 0) {
      writer.notify();
      return held.takeAll();
    }
    if (ending instanceof StreamError) throw ending;
    return ending === null ? null : reader.wait(BYTES.empty);
  }

  override available(): number {
    return this.state.held.size;
  }

  override close(): void {
    this.state.hasReader = false;
    this.state.writer.notify();
    if (this.state.ending === undefined) this.state.failed.raise(brokenPipe());
  }
}

class PipeSink extends OutputBody<Uint8Array> {
  constructor(private readonly state: PipeState) {
    super();
  }

  push(chunk: Uint8Array): Awaitable<void> {
    const { held, capacity, reader, writer, hasReader } = this.state;
    if (!hasReader) throw brokenPipe();
    held.add(chunk);
    reader.notify();
    if (held.size <= capacity) return;
    return writer.wait().then(() => {
      if (held.size > 0) throw brokenPipe();
    });
  }

  override close(): void {
    this.#end(null);
  }

  override abort(cause: unknown): void {
    this.#end(new StreamError('IO', `The writer of the pipe gave up: ${messageOf(cause)}`, { cause }));
  }

  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.state.failed.watch(listener);
  }

  override [hidden.gatherLimit](): number {
    return Math.min(this.state.capacity, CHUNK_SIZE);
  }

  #end(ending: StreamError | null): void {
    if (this.state.ending === undefined) this.state.ending = ending;
    this.state.reader.notify();
  }
}

function brokenPipe(): Error {
  return Object.assign(new Error('EPIPE: its reading end has been closed'), { code: 'EPIPE' });
}

/** A bounded in-memory pipe. */
export class Pipe {
  private constructor() {}

  /** The writer waits once more than `capacity` bytes (default 64 Ki) are unread. */
  static make(options: { capacity?: number } = {}): {
    /** Reads what is written. Once it is closed, writes fail with EPIPE. */
    input: ByteInput;
    /** Closing it ends `input`. Aborting it fails `input`, after the data that has reached the pipe. */
    output: ByteOutput;
  } {
    const { capacity } = checkOptions('Pipe.make', options, ['capacity']);
    const state = new PipeState(checkInteger('capacity', capacity ?? CHUNK_SIZE, 1));
    return { input: new ByteInput(new PipeSource(state)), output: new ByteOutput(new PipeSink(state)) };
  }
}
