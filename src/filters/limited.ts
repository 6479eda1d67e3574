import { checkBound } from '../core/support/arguments.js';
import { checkOptions } from '../core/support/options.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import { incomplete } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import { UnchangedInput } from './unchanged.js';

/** Ends after a given number of elements, and never takes more. */
export class LimitedInput<C extends Chunk> extends UnchangedInput<C> {
  readonly #count: number;
  readonly #isExact: boolean;
  #taken = 0;

  protected constructor(source: Input<C>, count: number | bigint, isExact: boolean) {
    super(source);
    this.#count = checkBound('count', count);
    this.#isExact = isExact;
  }

  /** With `exact`, an earlier end is INCOMPLETE. To go on reading the source afterwards, pass `source.share()`. */
  static make<C extends Chunk>(
    source: Input<C>,
    count: number | bigint,
    options: { exact?: boolean } = {},
  ): InputOf<C> {
    const { exact } = checkOptions('LimitedInput.make', options, ['exact']);
    const body = new LimitedInput(source, count, exact === true);
    return makeInput(body[hidden.kind], body);
  }

  /** @internal */
  override pull(want: number): Awaitable<C | null> {
    if (this.#taken === this.#count) return null;
    return after(this.take(Math.min(want, this.#count - this.#taken)), (chunk) => {
      const position = (this.#taken += chunk?.length ?? 0);
      if (chunk !== null || !this.#isExact) return chunk;
      const message = `${this.source} ended after ${position} of the ${this.#count} ${this[hidden.kind].unit} expected`;
      throw incomplete(message, position, { position });
    });
  }

  /** @internal */
  override available(): number {
    return Math.min(super.available(), this.#count - this.#taken);
  }
}
