import { twin, type Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { performAttempt } from '../core/read/attempt.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { END, type CompoundReading, type End } from '../core/read/reading.js';
import { WAIT, type Wait } from '../core/schedule/call.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import type { Chunk } from '../core/support/kind.js';

/** Reads each message with a user's parser, as an attempt. */
export class ParserReading<H extends Handle, T> implements CompoundReading<T> {
  readonly #buffer: ReadBuffer<Chunk>;
  /** The source, on the ref of the message handle that read last. That may be a share, a lock or a guard. */
  #source: H;

  constructor(
    source: H,
    private readonly parse: (turn: H) => Awaitable<T>,
    private readonly limit: number,
  ) {
    this.#source = source;
    this.#buffer = source[hidden.ref].stream as ReadBuffer<Chunk>;
  }

  quick(): Wait {
    return WAIT;
  }

  perform(ref: StreamRef, signal: AbortSignal | undefined): Awaitable<T | End> {
    if (this.#source[hidden.ref] !== ref) this.#source = twin(this.#source, ref);
    return performAttempt(this.#source, this.#readMessage, this.limit, signal);
  }

  readonly #readMessage = (turn: H): Awaitable<T | End> => {
    const buffer = this.#buffer;
    if (buffer.size > 0) return this.#parse(turn);
    const hasMore = turn[hidden.ref].perform(() => (buffer.fill(1) ? buffer.size > 0 : WAIT));
    return after<boolean, T | End>(hasMore, (isThere) => (isThere ? this.#parse(turn) : END));
  };

  #parse(turn: H): Awaitable<T> {
    const { parse } = this;
    const buffer = this.#buffer;
    const { position } = buffer;
    return after(parse(turn), (message) => {
      if (buffer.position > position) return message;
      throw new TypeError(`The parser of ${turn} took no input at offset ${position}, so it would never reach the end`);
    });
  }
}
