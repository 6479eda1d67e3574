import type { Zlib } from 'node:zlib';
import { Transformer } from '../../adapters/transformer.js';
import { wrongType } from '../../core/support/arguments.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { NodeReader } from './reader.js';
import type { NodeStream } from './shapes.js';
import type { NodeWriter } from './writer.js';
import { writerFor } from './writer-for.js';

/** Told by its shape, so that `node:zlib` need not be loaded. A `flush` alone could mean anything. */
function isZlib(stream: NodeStream): stream is NodeStream & Zlib {
  return 'flush' in stream && 'reset' in stream && 'bytesWritten' in stream;
}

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
    this.#written = (this.#zlib?.bytesWritten ?? 0) + (stream.writableLength ?? 0);
    this.#writer = writerFor(stream, false);
    this.#reader = new NodeReader(stream, false, () => this.onOutput?.());
  }

  override unusedInput(): number {
    return this.#zlib === undefined ? 0 : this.#written - this.#zlib.bytesWritten;
  }

  write(chunk: Uint8Array): Awaitable<void> {
    this.#written += chunk.length;
    return this.#writer.push(chunk);
  }

  whenProcessed(): Awaitable<void> {
    return this.#writer.flush();
  }

  override flush(): Awaitable<void> {
    const zlib = this.#zlib;
    return zlib === undefined ? this.#writer.flush() : this.#writer.waitFor((done) => zlib.flush(done));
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
