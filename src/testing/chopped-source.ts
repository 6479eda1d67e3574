import { nextTurn } from '#platform';
import { checkBound, checkInteger } from '../core/support/arguments.js';
import type { Awaitable } from '../core/support/awaitable.js';
import { InputBody } from '../core/body.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import { kindOf, type Chunk } from '../core/support/kind.js';
import { checkOptions } from '../core/support/options.js';

/** Copies of the parts of `data`, of these sizes, repeated. */
export function* chop<C extends Chunk>(data: C, sizes: number[]): Generator<C, undefined> {
  const kind = kindOf(data);
  for (let at = 0, count = 0; at < data.length; count++) {
    const end = Math.min(at + sizes[count % sizes.length], data.length);
    yield kind.copy(kind.slice(data, at, end));
    at = end;
  }
}

/** `deliver()`, now or in a later turn of the event loop. */
export function nowOrLater<T>(isLater: boolean, deliver: () => Awaitable<T>): Awaitable<T> {
  return isLater ? new Promise<void>(nextTurn).then(deliver) : deliver();
}

/** Options of `ChoppedSource.make`. */
export interface ChopOptions {
  /** Default `[1]`. */
  sizes?: number[];
  /** Deliver each chunk in a later turn of the event loop. */
  async?: boolean;
  /** Thrown in place of the end. Anything but a `StreamError` becomes the `cause` of an IO error. */
  failWith?: unknown;
}

/** A source that cuts its data at awkward places. */
export class ChoppedSource<C extends Chunk> extends InputBody<C> {
  readonly #chunks: Iterator<C, undefined>;
  readonly #options: ChopOptions;

  protected constructor(data: C, options: ChopOptions) {
    super();
    const { sizes = [1] } = checkOptions('ChoppedSource.make', options, ['sizes', 'async', 'failWith']);
    checkInteger('The length of sizes', sizes.length, 1);
    for (const size of sizes) checkBound('Each size', size, 1);
    this.#chunks = chop(kindOf(data).from('data', data), [...sizes]);
    this.#options = options;
  }

  /** Delivers `data` in chunks of these `sizes`, repeated; then ends, or throws `failWith`. */
  static make<C extends Chunk>(data: C, options: ChopOptions = {}): InputOf<C> {
    return makeInput(kindOf(data), new ChoppedSource(data, options));
  }

  /** See {@link InputBody.pull}. */
  pull(): Awaitable<C | null> {
    const { async = false, failWith } = this.#options;
    return nowOrLater(async, () => {
      const chunk = this.#chunks.next().value;
      if (chunk === undefined && failWith !== undefined) throw failWith;
      return chunk ?? null;
    });
  }
}
