import { after, allOver, type Awaitable } from '../core/support/awaitable.js';
import { InputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { Input } from '../core/input.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import { takeChunk } from '../core/read/transfer.js';
import { commonKind } from './several.js';

/** Reads several inputs, one after the other. */
export class ConcatInput<C extends Chunk> extends InputBody<C> {
  readonly #sources: Input<C>[];
  #current = 0;

  protected constructor(sources: Input<C>[]) {
    super();
    this.#sources = sources;
  }

  /** Each input is closed when it ends, so only one file is open at a time. Closing this closes the rest. */
  static make<C extends Chunk>(first: Input<C>, ...rest: Input<C>[]): InputOf<C> {
    const sources = [first, ...rest];
    return makeInput(commonKind(sources, Input), new ConcatInput(sources));
  }

  /** See {@link InputBody.pull}. */
  pull(want: number): Awaitable<C | null> {
    const source = this.#sources.at(this.#current);
    if (source === undefined) return null;
    return after(takeChunk(source[hidden.ref], want), (chunk) => {
      if (chunk !== null) return chunk;
      this.#current++;
      return source.close().then(() => source[hidden.ref].stream.kind.empty);
    });
  }

  /** @internal */
  override available(): number {
    return this.#sources.at(this.#current)?.available() ?? 0;
  }

  /** @internal */
  override close(): Promise<void> {
    return allOver(this.#sources.map((source) => source.close()));
  }

  /** @internal */
  override toString(): string {
    return `Concat(${this.#sources.join(', ')})`;
  }
}
