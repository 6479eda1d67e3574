import type { Writable } from 'node:stream';
import { foreignOptions, type ForeignOptions } from '../../adapters/foreign.js';
import { wrongType } from '../../core/support/arguments.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { OutputBody } from '../../core/body.js';
import * as hidden from '../../core/hidden.js';
import { ByteOutput } from '../../core/output.js';
import { Unreported } from '../../core/write/unreported.js';
import type { NodeStream } from './shapes.js';
import type { NodeWriter } from './writer.js';
import { writerFor } from './writer-for.js';

/** A Node stream that can be written, from whichever package. */
type AnyWritable = Writable | NodeJS.WritableStream | (NodeJS.EventEmitter & { write(chunk: never): unknown });

/** Merely reading `process.stdout` sets that stream up, so the descriptor is tested first. A worker's has none. */
function isStandardStream(stream: NodeStream): boolean {
  const mayBe = stream.fd === 1 || stream.fd === 2 || stream.constructor?.name === 'WritableWorkerStdio';
  return mayBe && (stream === process.stdout || stream === process.stderr);
}

/** Writes to a Node stream. */
export class WritableSink extends OutputBody<Uint8Array> {
  readonly #writer: NodeWriter;
  /** Warns at exit of a write that failed after its `push`. The next call takes that over: it fails, and `abort` follows. */
  readonly #unreported = new Unreported(this);
  readonly #stopWatching: () => void;

  protected constructor(stream: AnyWritable, { leaveOpen = false }: ForeignOptions) {
    super();
    if (typeof stream?.write !== 'function' || typeof stream.on !== 'function')
      throw wrongType('stream', 'a writable Node stream', stream);
    this.#writer = writerFor(stream, leaveOpen || isStandardStream(stream));
    this.#stopWatching = this.#writer.failed.watch(
      (error) => this.#writer.hasLostData() && this.#unreported.add(error),
    );
  }

  /**
   * Takes streams of every make, also those whose `write` never calls back. Closing ends the stream, and aborting
   * destroys it, unless `leaveOpen` is set. `process.stdout` and `process.stderr` are always left open.
   */
  static make(stream: AnyWritable, options: ForeignOptions = {}): ByteOutput {
    return new ByteOutput(new WritableSink(stream, foreignOptions('WritableSink.make', options)));
  }

  /** See {@link OutputBody.push}. */
  push(chunk: Uint8Array): Awaitable<void> {
    return this.#writer.push(chunk);
  }

  /** @internal */
  override flush(): Awaitable<void> {
    return this.#writer.flush();
  }

  /** @internal */
  override close(): Awaitable<void> {
    return this.#writer.close();
  }

  /** @internal */
  override abort(reason: unknown): void {
    this.#stopWatching();
    for (const error of this.#unreported.errors()) this.#unreported.remove(error);
    this.#writer.abort(reason);
  }

  /** @internal */
  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.#writer.failed.watch(listener);
  }

  /** @internal */
  override [hidden.arrived](): number {
    return this.#writer.arrived;
  }

  /** @internal */
  override toString(): string {
    return 'Writable';
  }
}
