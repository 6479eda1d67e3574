import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { wrongType } from '../../core/support/arguments.js';
import { ignore, type Awaitable } from '../../core/support/awaitable.js';
import { CHUNK_SIZE, InputBody } from '../../core/body.js';
import { incomplete } from '../../core/errors.js';
import * as hidden from '../../core/hidden.js';
import { ByteInput } from '../../core/inputs.js';
import { BYTES } from '../../core/support/kind.js';
import { ChunkQueue } from '../../core/support/chunk-queue.js';
import { Wakeup } from '../../core/support/wakeup.js';
import { beingWritten, ChunkConverter, hiddenReset, listen, type ForeignOptions } from './foreign.js';

/** An old-style stream has the events, and perhaps any of the rest. */
type AnyReadable = NodeJS.EventEmitter & Partial<Omit<Readable, keyof NodeJS.EventEmitter>>;

/** Reads a Node stream. */
export class ReadableSource extends InputBody<Uint8Array> {
  readonly #stream: AnyReadable;
  /** Whether the stream buffers for us. An old-style one emits its data whether or not anyone wants it. */
  readonly #isModern: boolean;
  readonly #leavesOpen: boolean;
  readonly #converter = new ChunkConverter();
  readonly #emitted = new ChunkQueue(BYTES);
  readonly #stopListening: () => void;
  /** How the stream ended. The first word counts. */
  #fate: 'ended' | 'cut' | { error: unknown } | undefined = undefined;
  #delivered = 0;
  /** Set while an old-style stream may be paused; some start that way. */
  #needsResume = true;
  readonly #news = new Wakeup();

  protected constructor(stream: AnyReadable, { leaveOpen = false }: ForeignOptions) {
    super();
    if (typeof stream?.on !== 'function') throw wrongType('stream', 'a Node stream', stream);
    this.#stream = stream;
    this.#isModern = typeof stream.read === 'function' && 'readableFlowing' in stream;
    this.#leavesOpen = leaveOpen;
    if (stream.readableEnded) this.#fate = 'ended';
    else if (stream.errored) this.#fate = { error: stream.errored };
    else if (stream.destroyed) this.#fate = 'cut';
    // Listening starts now: a child process discards the output that nobody listens to when it exits.
    this.#stopListening = listen(stream, {
      end: () => {
        // Only TCP has an address, and a terminal must not be read again.
        const error = (stream as Partial<Socket>).localPort === undefined ? undefined : hiddenReset(stream);
        this.#settle(error === undefined ? 'ended' : { error });
      },
      close: () => this.#settle('cut'),
      error: (error) => this.#settle({ error }),
      ...(this.#isModern ? { readable: this.#news.notify } : { data: (chunk) => this.#keep(chunk) }),
    });
  }

  /**
   * Also takes old-style streams that only emit `'data'`, `'end'` and `'error'`. Strings become UTF-8. A stream that
   * closes before its end gives INCOMPLETE. Closing destroys the stream, unless `leaveOpen` is set; the rest of
   * an HTTP server's request is discarded instead, so that the response can be sent.
   */
  static make(stream: Readable | NodeJS.EventEmitter, options: ForeignOptions = {}): ByteInput {
    return new ByteInput(new ReadableSource(stream, options));
  }

  /** @internal For other bodies that read through a Node stream. */
  static bodyFor(stream: Readable, options: ForeignOptions = {}): ReadableSource {
    return new ReadableSource(stream, options);
  }

  /** See {@link InputBody.pull}. */
  pull(): Awaitable<Uint8Array | null> {
    const chunk = this.#isModern ? this.#read() : this.#takeEmitted();
    if (chunk !== null) {
      this.#delivered += chunk.length;
      return chunk;
    }
    const fate = this.#fate;
    if (fate === 'ended') return this.#converter.end();
    if (fate === undefined) return this.#news.wait(BYTES.empty);
    if (fate !== 'cut') throw fate.error;
    const position = this.#delivered;
    throw incomplete(`The Node stream was closed after ${position} bytes, before its end`, position, { position });
  }

  /** @internal */
  override available(): number {
    const stream = this.#stream;
    return this.#emitted.size + (this.#isModern && !stream.readableObjectMode ? (stream.readableLength ?? 0) : 0);
  }

  /** @internal */
  override [hidden.takeBack](unread: Uint8Array): void {
    const stream = this.#stream;
    if (!this.#leavesOpen || !this.#isModern || this.#fate !== undefined || unread.length === 0) return;
    const encoding = stream.readableEncoding;
    if (encoding) stream.unshift?.(unread.toString(), encoding);
    else stream.unshift?.(unread);
  }

  /** @internal */
  override close(): void {
    const stream = this.#stream;
    this.#stopListening();
    this.#news.notify();
    if (this.#leavesOpen) {
      if (!this.#isModern && this.#needsResume) stream.resume?.();
      // Standard input keeps the process alive until it hears this. A real pause would outlast a later 'data' listener.
      if ((stream as { fd?: number }).fd === 0) stream.emit('pause');
      return;
    }
    stream.on('error', ignore);
    if (this.#fate === 'ended') return;
    if (beingWritten.has(stream)) stream.once('finish', () => stream.destroy?.()).resume?.();
    // Destroying a server's request would take the response with it.
    else if ('httpVersion' in stream && (stream as { method?: string }).method)
      process.nextTick(() => stream.resume?.());
    else stream.destroy?.();
  }

  /** @internal */
  override toString(): string {
    return 'Readable';
  }

  #read(): Uint8Array | null {
    const stream = this.#stream as Readable;
    // A read without a size that empties an ended stream makes it emit 'end', and then nothing can be given back.
    // A size above the high-water mark would raise that mark.
    const exact = stream.readableObjectMode ? 1 : Math.max(stream.readableHighWaterMark, 1);
    const size = this.#leavesOpen ? Math.min(stream.readableLength, exact) : 0;
    const chunk: unknown = stream.read(size > 0 ? size : undefined);
    return chunk === null ? null : this.#converter.next(chunk);
  }

  #takeEmitted(): Uint8Array | null {
    if (this.#emitted.size === 0 && this.#needsResume && this.#fate === undefined) {
      this.#needsResume = false;
      this.#stream.resume?.();
    }
    return this.#emitted.size > 0 ? this.#emitted.takeAll() : null;
  }

  /** Copies, since old-style streams often reuse their buffer. */
  #keep(chunk: unknown): void {
    if (this.#fate !== undefined) return;
    try {
      this.#emitted.add(this.#converter.next(chunk, true));
    } catch (error) {
      return this.#settle({ error });
    }
    if (this.#emitted.size >= CHUNK_SIZE) {
      this.#needsResume = true;
      this.#stream.pause?.();
    }
    this.#news.notify();
  }

  #settle(fate: 'ended' | 'cut' | { error: unknown }): void {
    this.#fate ??= fate;
    this.#news.notify();
  }
}
