import { checkFunction } from '../core/support/arguments.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import { BuiltInOutput } from '../core/write/built-in-output.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import { makeOutput, type Output, type OutputOf } from '../core/output.js';
import { UnchangedInput } from './unchanged.js';

/** Gives a copy of each chunk that is read to an observer: for hashes, progress and logs. */
export class TapInput<C extends Chunk> extends UnchangedInput<C> {
  readonly #observe: (chunk: C) => unknown;

  protected constructor(source: Input<C>, observe: (chunk: C) => unknown) {
    super(source);
    checkFunction('observe', observe);
    this.#observe = observe;
  }

  /** A promise that `observe` returns is waited for. If it throws or rejects, the stream fails. */
  static make<C extends Chunk>(source: Input<C>, observe: (chunk: C) => unknown): InputOf<C> {
    const body = new TapInput(source, observe);
    return makeInput(body[hidden.kind], body);
  }

  /** @internal */
  override pull(want: number): Awaitable<C | null> {
    return after(this.take(want), (chunk) =>
      chunk === null ? null : after(this.#observe(this[hidden.kind].copy(chunk)), () => chunk),
    );
  }
}

/** Gives a copy of each chunk that is written to an observer: for hashes, progress and logs. */
export class TapOutput<C extends Chunk> extends BuiltInOutput<C> {
  readonly #observe: (chunk: C) => unknown;

  protected constructor(sink: Output<C>, observe: (chunk: C) => unknown) {
    super(sink);
    checkFunction('observe', observe);
    this.#observe = observe;
  }

  /** A promise that `observe` returns is waited for. If it throws or rejects, the stream fails. */
  static make<C extends Chunk>(sink: Output<C>, observe: (chunk: C) => unknown): OutputOf<C> {
    const body = new TapOutput(sink, observe);
    return makeOutput(body[hidden.kind], body);
  }

  /** @internal */
  override push(chunk: C): Awaitable<void> {
    return after(this.#observe(this[hidden.kind].copy(chunk)), () => this.give(chunk));
  }
}
