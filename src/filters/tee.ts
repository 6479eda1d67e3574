import { allOver, ignore, isPromise, type Awaitable } from '../core/support/awaitable.js';
import { OutputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import type { Chunk } from '../core/support/kind.js';
import { makeOutput, Output, type OutputOf } from '../core/output.js';
import { giveChunk, isTransactional, leaveTo, type WritingHandle } from '../core/write/writing.js';
import { commonKind } from './several.js';

/** Writes everything to several outputs, at the pace of the slowest. */
export class TeeOutput<C extends Chunk> extends OutputBody<C> {
  readonly #sinks: Output<C>[];

  protected constructor(sinks: Output<C>[]) {
    super();
    this.#sinks = sinks;
  }

  /** If one output fails, all are aborted. Atomic files are closed last, once the others have succeeded. */
  static make<C extends Chunk>(first: Output<C>, ...rest: Output<C>[]): OutputOf<C> {
    const sinks = [first, ...rest];
    return makeOutput(commonKind(sinks, Output), new TeeOutput(sinks));
  }

  /** See {@link OutputBody.push}. */
  push(chunk: C): Awaitable<void> {
    const givings = this.#sinks.map(({ [hidden.ref]: ref }, index) => {
      try {
        // A sink owns its chunk, and may change it.
        return giveChunk(ref, index === this.#sinks.length - 1 ? chunk : ref.stream.kind.copy(chunk));
      } catch (error) {
        return Promise.reject(error);
      }
    });
    if (givings.some(isPromise)) return Promise.all(givings).then(ignore);
  }

  /** @internal */
  override async flush(): Promise<void> {
    await Promise.all(this.#sinks.map((sink) => sink.flush()));
  }

  /** @internal */
  override async close(): Promise<void> {
    const atomic = this.#sinks.filter(({ [hidden.ref]: ref }) => isTransactional(ref));
    await Promise.all(atomic.length > 1 ? atomic.map((sink) => sink.flush()) : []);
    await allOver(this.#sinks.filter((sink) => !atomic.includes(sink)).map((sink) => sink.close()));
    for (const sink of atomic) await sink.close();
  }

  /** @internal */
  override abort(reason: unknown): Promise<void> {
    return allOver(this.#sinks.map((sink) => sink.abort(reason)));
  }

  /** @internal */
  override [hidden.isTransactional](): boolean {
    return this.#sinks.some(({ [hidden.ref]: ref }) => isTransactional(ref));
  }

  /** @internal */
  override [hidden.isShared](): boolean {
    return this.#sinks.some(({ [hidden.ref]: ref }) => ref.stream.isShared);
  }

  /** @internal */
  override [hidden.adopt](output: WritingHandle): void {
    for (const { [hidden.ref]: ref } of this.#sinks) leaveTo(ref, output, false);
  }

  /** @internal */
  override [hidden.watch](listener: (error: unknown) => void): () => void {
    const stops = this.#sinks.map(({ [hidden.ref]: ref }) => ref.stream.watch(listener));
    return () => stops.forEach((stop) => stop());
  }

  /** @internal */
  override toString(): string {
    return `Tee(${this.#sinks.join(', ')})`;
  }
}
