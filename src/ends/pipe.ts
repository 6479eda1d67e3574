import { Alarm } from '../core/alarm.js';
import { checkInteger } from '../core/arguments.js';
import type { Awaitable } from '../core/awaitable.js';
import { CHUNK_SIZE, InputBody, OutputBody } from '../core/body.js';
import { messageOf, StreamError } from '../core/errors.js';
import { ByteInput } from '../core/inputs.js';
import { BYTES } from '../core/kind.js';
import { ByteOutput } from '../core/output.js';
import { Pile } from '../core/pile.js';
import { Wakeup } from '../core/wakeup.js';

/** What the two ends of a pipe share. */
class Channel {
  readonly held = new Pile(BYTES);
  readonly reader = new Wakeup();
  readonly writer = new Wakeup();
  readonly alarm = new Alarm();
  /** Null once the writer has closed, or the error if it aborted. */
  ending: StreamError | null | undefined = undefined;
  hasReader = true;

  constructor(readonly capacity: number) {}
}

class PipeSource extends InputBody<Uint8Array> {
  constructor(private readonly channel: Channel) {
    super();
  }

  pull(): Awaitable<Uint8Array | null> {
    const { held, ending, reader, writer } = this.channel;
    if (held.size > 0) {
      writer.notify();
      return held.takeAll();
    }
    if (ending instanceof StreamError) throw ending;
    return ending === null ? null : reader.wait(BYTES.empty);
  }

  override available(): number {
    return this.channel.held.size;
  }

  override close(): void {
    this.channel.hasReader = false;
    this.channel.writer.notify();
    if (this.channel.ending === undefined) this.channel.alarm.raise(brokenPipe());
  }
}

class PipeSink extends OutputBody<Uint8Array> {
  constructor(private readonly channel: Channel) {
    super();
  }

  push(chunk: Uint8Array): Awaitable<void> {
    const { held, capacity, reader, writer, hasReader } = this.channel;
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

  override watch(listener: (error: unknown) => void): () => void {
    return this.channel.alarm.watch(listener);
  }

  override gatherLimit(): number {
    return Math.min(this.channel.capacity, CHUNK_SIZE);
  }

  #end(ending: StreamError | null): void {
    if (this.channel.ending === undefined) this.channel.ending = ending;
    this.channel.reader.notify();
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
    const channel = new Channel(checkInteger('capacity', options.capacity ?? CHUNK_SIZE, 1));
    return { input: new ByteInput(new PipeSource(channel)), output: new ByteOutput(new PipeSink(channel)) };
  }
}
