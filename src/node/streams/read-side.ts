import type { Readable } from 'node:stream';
import { nextTick } from '#platform';
import { checkInstance } from '../../core/support/arguments.js';
import { transferable } from '../../core/support/bytes.js';
import { CHUNK_SIZE } from '../../core/body.js';
import { Input } from '../../core/input.js';
import type { Chunk } from '../../core/support/kind.js';
import { ChunkConverter } from '../../adapters/foreign.js';

/** Feeds a Node Readable from an input. */
export class ReadSide {
  readonly #stream: Readable;
  readonly #input: Input<Chunk>;
  readonly #converter = new ChunkConverter();
  /** Held back while the Readable has data, since destroying it would lose that. */
  #failure: Error | undefined = undefined;

  constructor(stream: Readable, input: Input<Chunk>) {
    checkInstance('input', input, Input);
    this.#stream = stream;
    this.#input = input;
  }

  pull(): void {
    // Outside the promise, so that what a 'data' listener throws is the program's error, as on any Readable.
    this.#input.read(CHUNK_SIZE).then(
      (chunk) => nextTick(() => this.#deliver(chunk)),
      (error: Error) => nextTick(() => this.#fail(error)),
    );
  }

  /** Passes on the result of `Readable.read`, and fails the stream once its consumer has all that it can get. */
  afterRead(chunk: unknown, size: number | undefined): unknown {
    if (this.#failure === undefined) return chunk;
    const stream = this.#stream;
    // As at the end of a stream, a read of more than there is gets the rest.
    if (chunk === null && size !== undefined && size > stream.readableLength && stream.readableLength > 0)
      return stream.read();
    if (stream.readableLength === 0) stream.destroy(this.#failure);
    return chunk;
  }

  close(): Promise<void> {
    return this.#input.close();
  }

  #deliver(chunk: Chunk | null): void {
    if (this.#stream.destroyed) return;
    const bytes = chunk === null ? this.#converter.end() : this.#converter.next(chunk);
    if (bytes?.length === 0) return this.pull();
    if (bytes !== null) this.#stream.push(transferable(bytes));
    if (chunk === null) this.#stream.push(null);
  }

  #fail(error: Error): void {
    if (this.#stream.destroyed) return;
    this.#failure = error;
    if (this.#stream.readableLength === 0) this.#stream.destroy(error);
    else this.#stream.emit('readable');
  }
}
