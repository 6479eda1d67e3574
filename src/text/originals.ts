import { ChunkQueue } from '../core/support/chunk-queue.js';
import type { Chunk } from '../core/support/kind.js';
import type { Conversion } from './conversion.js';

/** No element converts to more than this many, counting a mark or an escape sequence before it. */
const MOST_GROWTH = 16;
const LONGEST_CHARACTER = 4;

/**
 * What a converting filter has taken from a guard, kept so that the unconsumed part can go back. To find where that
 * starts, a second conversion goes over the elements again, and stops when it has given as many as were consumed.
 */
export class Originals<From extends Chunk> {
  readonly #kept: ChunkQueue<From>;
  #second: Conversion<From, Chunk> | undefined = undefined;
  /** How many results the elements that are no longer kept have given. */
  #passed = 0;
  /** The last few pieces that were passed, and what the very last gave. */
  #recent: From[] = [];
  #lastResult: Chunk = '';

  constructor(private readonly conversion: Conversion<From, Chunk>) {
    this.#kept = new ChunkQueue(conversion.from);
  }

  get size(): number {
    return this.#kept.size;
  }

  add(piece: From): void {
    this.#kept.add(piece);
  }

  /** Forgets the elements that gave the first `consumed` results. */
  pass(consumed: number): void {
    while (this.#passed < consumed && this.#kept.size > 0) {
      const second = (this.#second ??= this.conversion.copy(this.#passed > 0));
      const count = Math.min(Math.ceil((consumed - this.#passed) / MOST_GROWTH), this.conversion.pieceSize / 2);
      for (const piece of this.#kept.take(count)) {
        this.#lastResult = second?.convert(piece, false) ?? piece;
        this.#passed += this.#lastResult.length;
        this.#recent = [...this.#recent, piece].slice(-LONGEST_CHARACTER);
      }
    }
  }

  /** The elements that follow those which gave the first `consumed` results. */
  takeAfter(consumed: number): From {
    this.pass(consumed);
    const surplus = this.#passed - consumed;
    if (surplus > 0 && typeof this.#lastResult === 'string') this.#keepAgain(this.#lastResult.slice(-surplus));
    return this.#kept.takeAll();
  }

  /** A good character after a malformed one comes out together with that one's U+FFFD. This finds its elements. */
  #keepAgain(text: string): void {
    const { from } = this.conversion;
    const recent = from.join(
      this.#recent,
      this.#recent.reduce((sum, piece) => sum + piece.length, 0),
    );
    for (let count = 1; count <= Math.min(LONGEST_CHARACTER, recent.length); count++) {
      const last = from.slice(recent, recent.length - count, recent.length);
      if (this.conversion.copy(true)?.convert(last, false) === text) return this.#kept.addFirst(last);
    }
  }
}
