import { checkInteger } from '../core/support/arguments.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import { isWait, WAIT, type Wait } from '../core/schedule/call.js';
import { incomplete } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import { checkOptions } from '../core/support/options.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { DelimiterSearch } from '../core/read/scanning.js';
import { UnchangedInput } from './unchanged.js';

/**
 * Ends before a delimiter, however far away that is, in flat memory.
 *
 * The delimiter is consumed from the source by the read that meets the end, and nothing after it is. Elements that may
 * be the start of the delimiter stay in the source until that is settled, so a timeout or an early close loses nothing.
 */
export class DelimitedInput<C extends Chunk> extends UnchangedInput<C> {
  readonly #delimiter: C;
  readonly #isExact: boolean;
  readonly #search: DelimiterSearch<C>;
  /** The position in the source up to which this filter has consumed, and how far it has searched from there. */
  #position = -1;
  #searched = 0;
  /** How much of the delimiter the searched elements end with. */
  #matched = 0;
  #delivered = 0;
  #hasConsumedDelimiter = false;

  protected constructor(source: Input<C>, delimiter: C | string, isExact: boolean) {
    super(source);
    const kind = this[hidden.kind];
    this.#delimiter = kind.copy(kind.from('delimiter', delimiter));
    checkInteger('The length of the delimiter', this.#delimiter.length, 1);
    this.#isExact = isExact;
    this.#search = new DelimiterSearch(kind, this.#delimiter);
  }

  /**
   * With `exact`, a source that ends before the delimiter is INCOMPLETE. To go on reading the source afterwards, pass
   * `source.share()`.
   */
  static make<C extends Chunk>(
    source: Input<C>,
    delimiter: NoInfer<C> | string,
    options?: { exact?: boolean },
  ): InputOf<C> {
    const { exact } = checkOptions('DelimitedInput.make', options, ['exact']);
    const body = new DelimitedInput(source, delimiter, exact === true);
    return makeInput(body[hidden.kind], body);
  }

  /** @internal */
  override pull(want: number): Awaitable<C | null> {
    return after(this.take(want), (chunk) => {
      const position = (this.#delivered += chunk?.length ?? 0);
      if (chunk !== null || this.#hasConsumedDelimiter || !this.#isExact) return chunk;
      const message = `${this.source} ended after ${position} ${this[hidden.kind].unit}, before the delimiter came`;
      throw incomplete(message, position, { position });
    });
  }

  /** @internal */
  override available(): number {
    return this.source.position === this.#position ? Math.min(super.available(), this.#content()) : 0;
  }

  /** @internal What goes back to the source stood before the delimiter, so that has to go back too. */
  override [hidden.takeBack](unread: C, received: number): void {
    const parts = this.#hasConsumedDelimiter && unread.length > 0 ? [unread, this.#delimiter] : [unread];
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    super[hidden.takeBack](this[hidden.kind].join(parts, length), received);
  }

  /** @internal */
  protected override [hidden.nextChunk](buffer: ReadBuffer<C>, want: number): C | null | Wait {
    if (buffer.position !== this.#position) this.#searchFrom(buffer.position);
    while (this.#content() === 0) {
      if (this.#matched === this.#delimiter.length) {
        buffer.drop(this.#delimiter.length);
        this.#hasConsumedDelimiter = true;
        return null;
      }
      const piece = this.#searched === 0 ? buffer.pieceAfter(0) : buffer.pieceOrFailureAfter(this.#searched);
      if (isWait(piece)) return WAIT;
      if (piece !== null) {
        const end = this.#search.findEnd(piece);
        this.#searched += end < 0 ? piece.length : end;
        this.#matched = end < 0 ? this.#search.matched : this.#delimiter.length;
      } else if (this.#searched > 0) {
        // Nothing more can come, so what looked like the start of the delimiter is content.
        this.#matched = 0;
        this.#search.reset();
      } else {
        return null;
      }
    }
    const chunk = buffer.next(Math.min(want, this.#content()), want) as C;
    this.#position += chunk.length;
    this.#searched -= chunk.length;
    return chunk;
  }

  /** How many of the source's next elements are known to come before the delimiter. */
  #content(): number {
    return this.#searched - this.#matched;
  }

  /** At the start, and when another handle to the source has moved it. */
  #searchFrom(position: number): void {
    this.#position = position;
    this.#searched = this.#matched = 0;
    this.#search.reset();
  }
}
