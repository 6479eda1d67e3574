import { after, allOver, type Awaitable } from '../core/support/awaitable.js';
import { InputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { Input } from '../core/input.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { putBack, takeChunk } from '../core/read/transfer.js';
import { commonKind } from './several.js';

/** Reads several inputs, one after the other. */
export class ConcatInput<C extends Chunk> extends InputBody<C> {
  readonly #sources: Input<C>[];
  #current = 0;
  /** How many elements the current source has given. */
  #taken = 0;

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
      this.#taken += chunk?.length ?? 0;
      if (chunk !== null) return chunk;
      this.#current++;
      this.#taken = 0;
      // If it is a guard, its release must not end this filter.
      source[hidden.ref].share.wrappers = [];
      return after(source.close(), () => source[hidden.ref].stream.kind.empty);
    });
  }

  /** @internal */
  override [hidden.inner](): readonly StreamRef[] {
    return this.#sources.map((source) => source[hidden.ref]);
  }

  /** @internal Only the current source can take anything back, since those before it are closed. */
  override [hidden.takeBack](unread: C): void {
    const ref = this.#sources.at(this.#current)?.[hidden.ref];
    if (ref) putBack(ref, ref.stream.kind.slice(unread, Math.max(0, unread.length - this.#taken), unread.length));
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
