import { isUint8Array } from '#platform';
import { wrongType } from '../core/support/arguments.js';
import { after, ignore, isPromise, quietly, type Awaitable } from '../core/support/awaitable.js';
import { InputBody } from '../core/body.js';
import { ByteInput } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import { ChunkConverter } from '../adapters/foreign.js';

/** Reads the chunks of an array, a generator or any other iterable. */
export class IterableSource extends InputBody<Uint8Array> {
  readonly #iterator: Iterator<Chunk> | AsyncIterator<Chunk>;
  readonly #converter = new ChunkConverter();
  #isWaiting = false;
  #isDone = false;

  protected constructor(chunks: Iterable<Chunk> | AsyncIterable<Chunk>) {
    super();
    const iterable = Object(typeof chunks === 'string' || isUint8Array(chunks) ? [chunks] : chunks) as object;
    if (Symbol.asyncIterator in iterable) this.#iterator = (iterable as AsyncIterable<Chunk>)[Symbol.asyncIterator]();
    else if (Symbol.iterator in iterable) this.#iterator = (iterable as Iterable<Chunk>)[Symbol.iterator]();
    else throw wrongType('chunks', 'an iterable', chunks);
  }

  /** Strings become UTF-8. Arrays are copied, so a generator may reuse one. Closing early ends the iterator. */
  static make(chunks: Iterable<Chunk> | AsyncIterable<Chunk>): ByteInput {
    return new ByteInput(new IterableSource(chunks));
  }

  /** See {@link InputBody.pull}. */
  pull(): Awaitable<Uint8Array | null> {
    if (this.#isDone) return null;
    const next = this.#iterator.next();
    this.#isWaiting = isPromise(next);
    return after(next, ({ done, value }) => {
      this.#isWaiting = false;
      this.#isDone = done === true;
      return done ? this.#converter.end() : this.#converter.next(value, true);
    });
  }

  /** @internal */
  override close(): Awaitable<void> {
    if (this.#isDone) return;
    // An async generator answers `return` only after the `next` before it, which may never come.
    if (this.#isWaiting) void quietly(() => this.#iterator.return?.());
    else return after<unknown, void>(this.#iterator.return?.(), ignore);
  }
}
