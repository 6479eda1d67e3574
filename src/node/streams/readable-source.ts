import type { Readable } from 'node:stream';
import { foreignOptions, type ForeignOptions } from '../../adapters/foreign.js';
import { wrongType } from '../../core/support/arguments.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { InputBody } from '../../core/body.js';
import * as hidden from '../../core/hidden.js';
import { ByteInput } from '../../core/inputs.js';
import { BYTES } from '../../core/support/kind.js';
import { Wakeup } from '../../core/support/wakeup.js';
import { NodeReader } from './reader.js';
import { givesOwnChunks } from './shapes.js';

/** Reads a Node stream. */
export class ReadableSource extends InputBody<Uint8Array> {
  readonly #reader: NodeReader;
  readonly #lendsAll: boolean;
  readonly #news = new Wakeup();

  protected constructor(stream: Readable | NodeJS.EventEmitter, { leaveOpen = false }: ForeignOptions) {
    super();
    if (typeof stream?.on !== 'function') throw wrongType('stream', 'a Node stream', stream);
    this.#lendsAll = !givesOwnChunks(stream);
    this.#reader = new NodeReader(stream, leaveOpen, this.#news.notify);
  }

  /**
   * Takes streams of every make, down to those that only emit `'data'`, `'end'` and `'error'`. Strings become UTF-8. A
   * stream that closes before its end gives INCOMPLETE. Closing destroys the stream, unless `leaveOpen` is set; the
   * rest of an HTTP server's request is discarded instead, so that the response can be sent.
   */
  static make(stream: Readable | NodeJS.EventEmitter, options: ForeignOptions = {}): ByteInput {
    return new ByteInput(new ReadableSource(stream, foreignOptions('ReadableSource.make', options)));
  }

  /** @internal For other bodies that read through a Node stream. */
  static bodyFor(stream: Readable, options: ForeignOptions = {}): ReadableSource {
    return new ReadableSource(stream, options);
  }

  /** See {@link InputBody.pull}. */
  pull(): Awaitable<Uint8Array | null> {
    const chunk = this.#reader.read();
    return chunk === undefined ? this.#news.wait(BYTES.empty) : chunk;
  }

  /** @internal */
  override available(): number {
    return this.#reader.available();
  }

  /** @internal */
  override [hidden.lendsAll](): boolean {
    return this.#lendsAll;
  }

  /** @internal */
  override [hidden.takeBack](unread: Uint8Array): void {
    this.#reader.giveBack(unread);
  }

  /** @internal */
  override close(): void {
    this.#reader.close();
    this.#news.notify();
  }

  /** @internal */
  override toString(): string {
    return 'Readable';
  }
}
