import type { Zlib } from 'node:zlib';
import { Transformer } from '../../adapters/transformer.js';
import { wrongType } from '../../core/support/arguments.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { NodeReader } from './reader.js';
import { givesOwnChunks, isZlib, type NodeStream } from './shapes.js';
import type { NodeWriter } from './writer.js';
import { writerFor } from './writer-for.js';
import { hasHadAllData } from './zlib-end.js';

/** Drives a Node stream that can be both written and read. */
export class NodeTransformer extends Transformer {
  readonly #stream: NodeStream;
  readonly #writer: NodeWriter;
  readonly #reader: NodeReader;
  readonly #zlib: Zlib | undefined;
  /** All that was ever written to the stream. */
  #written: number;

  constructor(stream: NodeStream) {
    super();
    if (typeof stream?.write !== 'function' || typeof (stream.read ?? stream.pause) !== 'function')
      throw wrongType('transform', 'a Transform or another Duplex, or a pair of Web streams', stream);
    this.#stream = stream;
    this.#zlib = isZlib(stream) ? stream : undefined;
    this.flushesFully = /^(Gzip|Deflate(Raw)?|\w+Compress)$/.test(this.#zlib?.constructor.name ?? '');
    this.givesOwnChunks = givesOwnChunks(stream);
    this.#written = (this.#zlib?.bytesWritten ?? 0) + (stream.writableLength ?? 0);
    this.#writer = writerFor(stream, false);
    this.#reader = new NodeReader(stream, false, () => this.onOutput?.());
  }

  override unusedInput(): number {
    return this.#zlib === undefined ? 0 : this.#written - this.#zlib.bytesWritten;
  }

  override needsNoMore(): boolean {
    return this.#zlib !== undefined && this.#written > 0 && hasHadAllData(this.#zlib);
  }

  write(chunk: Uint8Array): Awaitable<void> {
    this.#written += chunk.length;
    return this.#writer.push(chunk);
  }

  whenProcessed(): Awaitable<void> {
    return this.#writer.whenConfirmed();
  }

  override flush(): Awaitable<void> {
    return this.#writer.flush();
  }

  end(): Awaitable<void> {
    return this.#writer.close();
  }

  abort(reason: unknown): void {
    this.#writer.abort(reason);
  }

  close(): void {
    this.#writer.detach();
    this.#reader.close();
    this.#stream.destroy?.();
  }

  protected take(): Uint8Array | null | undefined {
    return this.#reader.read();
  }
}
