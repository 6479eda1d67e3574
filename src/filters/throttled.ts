import { wrongType } from '../core/support/arguments.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import { CHUNK_SIZE } from '../core/body.js';
import { BuiltInOutput } from '../core/write/built-in-output.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import { makeOutput, type Output, type OutputOf } from '../core/output.js';
import { inPieces } from '../core/support/pieces.js';
import { UnchangedInput } from './unchanged.js';

/** In milliseconds: the worth of one piece, and the most that is made up for after a late timer or a pause. */
const BEAT = 20;

/** Spaces pieces out so that they average a rate. */
class Pace {
  readonly pieceSize: number;
  readonly #perSecond: number;
  /** When the next piece may go. */
  #due: number | undefined = undefined;
  #timer: ReturnType<typeof setTimeout> | undefined = undefined;

  constructor(perSecond: number) {
    if (typeof perSecond !== 'number') throw wrongType('perSecond', 'a number', perSecond);
    if (!(perSecond >= 0.001)) throw new RangeError(`perSecond must be at least 0.001, but is ${perSecond}`);
    this.#perSecond = perSecond;
    this.pieceSize = Math.min(Math.ceil((perSecond * BEAT) / 1000), CHUNK_SIZE);
  }

  wait(): Awaitable<void> {
    const delay = (this.#due ?? 0) - performance.now();
    if (delay > 0) return new Promise((resolve) => (this.#timer = setTimeout(resolve, Math.ceil(delay))));
  }

  spend(count: number): void {
    const now = performance.now();
    this.#due = Math.max(this.#due ?? now, now - BEAT) + (count * 1000) / this.#perSecond;
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}

/** Delivers no faster than a given rate. */
export class ThrottledInput<C extends Chunk> extends UnchangedInput<C> {
  readonly #pace: Pace;

  protected constructor(source: Input<C>, perSecond: number) {
    super(source);
    this.#pace = new Pace(perSecond);
  }

  /** `perSecond` counts elements. A pause does not buy a later burst. */
  static make<C extends Chunk>(source: Input<C>, perSecond: number): InputOf<C> {
    const body = new ThrottledInput(source, perSecond);
    return makeInput(body[hidden.kind], body);
  }

  /** @internal */
  override pull(): Awaitable<C | null> {
    const pace = this.#pace;
    const taking = after(pace.wait(), () => this.take(pace.pieceSize));
    return after(taking, (chunk) => {
      pace.spend(chunk?.length ?? 0);
      return chunk;
    });
  }

  /** @internal */
  override available(): number {
    return 0;
  }

  /** @internal */
  override close(): Awaitable<void> {
    this.#pace.stop();
    return super.close();
  }
}

/** Writes no faster than a given rate. */
export class ThrottledOutput<C extends Chunk> extends BuiltInOutput<C> {
  readonly #pace: Pace;

  protected constructor(sink: Output<C>, perSecond: number) {
    super(sink);
    this.#pace = new Pace(perSecond);
  }

  /** `perSecond` counts elements. A pause does not buy a later burst. */
  static make<C extends Chunk>(sink: Output<C>, perSecond: number): OutputOf<C> {
    const body = new ThrottledOutput(sink, perSecond);
    return makeOutput(body[hidden.kind], body);
  }

  /** @internal */
  override push(chunk: C): Awaitable<void> {
    const pace = this.#pace;
    const giveWhenDue = (piece: C): Awaitable<void> =>
      after(pace.wait(), () => {
        pace.spend(piece.length);
        return this.give(piece);
      });
    return inPieces(this[hidden.kind], chunk, () => this[hidden.pieceSize](pace.pieceSize), giveWhenDue);
  }

  /** @internal */
  override abort(reason: unknown): Awaitable<void> {
    this.#pace.stop();
    return super.abort(reason);
  }

  /** @internal */
  override [hidden.gatherLimit](): number {
    return this.#pace.pieceSize;
  }
}
