import { nextTick } from '#platform';
import { checkInstance } from '../../core/support/arguments.js';
import { DONE } from '../../core/support/awaitable.js';
import * as hidden from '../../core/hidden.js';
import { CHARS, type Chunk } from '../../core/support/kind.js';
import { Output, type CharOutput } from '../../core/output.js';
import { ChunkConverter } from '../../adapters/foreign.js';
import { DecodingOutput } from '../../text/decoding-filters.js';

/** Carries the writes of a Node Writable to an output. */
export class WriteSide {
  readonly #output: Output<Chunk>;
  readonly #converter = new ChunkConverter();

  constructor(output: Output<Chunk>) {
    checkInstance('output', output, Output);
    const takesText = output[hidden.ref].stream.kind === CHARS;
    this.#output = takesText ? DecodingOutput.make(output as CharOutput, { encoding: 'utf-8', keepBom: true }) : output;
  }

  /** As `ErrorLatch.watch`, for a failure between writes. */
  watch(listener: (error: unknown) => void): () => void {
    return this.#output[hidden.ref].stream.watch(listener);
  }

  /** Whether the output has broken. Before that, `watch` may tell that it would take no more, with nothing lost. */
  hasFailed(): boolean {
    return this.#output[hidden.ref].stream.failure !== undefined;
  }

  write(chunk: Uint8Array | string, encoding: BufferEncoding, callback: (error?: Error) => void): void {
    const isEncoded = typeof chunk === 'string' && !/^utf-?8$/i.test(encoding);
    const writing = this.#output.write(this.#converter.next(isEncoded ? Buffer.from(chunk, encoding) : chunk));
    if (writing === DONE) return callback();
    writing.then(
      () => nextTick(callback),
      (error: Error) => nextTick(callback, error),
    );
  }

  async close(): Promise<void> {
    const rest = this.#converter.end();
    if (rest !== null) await this.#output.write(rest);
    await this.#output.close();
  }

  /** Does nothing once the output has closed. */
  abort(error: Error | null): Promise<void> {
    return this.#output.abort(error ?? new Error('its adapter was destroyed before the end'));
  }
}
