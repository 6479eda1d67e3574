import { allOver, ignore, isPromise, type Awaitable } from '../core/awaitable.js';
import { OutputBody } from '../core/body.js';
import type { Chunk } from '../core/kind.js';
import { makeOutput, Output, type OutputOf } from '../core/output.js';
import { giveChunk, isTransactional, leaveTo, type WritingHandle } from '../core/writing.js';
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
    const givings = this.#sinks.map(({ link }, index) => {
      try {
        // A sink owns its chunk, and may change it.
        return giveChunk(link, index === this.#sinks.length - 1 ? chunk : link.stream.kind.copy(chunk));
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
    const atomic = this.#sinks.filter(({ link }) => isTransactional(link));
    await Promise.all(atomic.length > 1 ? atomic.map((sink) => sink.flush()) : []);
    await allOver(this.#sinks.filter((sink) => !atomic.includes(sink)).map((sink) => sink.close()));
    for (const sink of atomic) await sink.close();
  }

  /** @internal */
  override abort(reason: unknown): Promise<void> {
    return allOver(this.#sinks.map((sink) => sink.abort(reason)));
  }

  /** @internal */
  override isTransactional(): boolean {
    return this.#sinks.some(({ link }) => isTransactional(link));
  }

  /** @internal */
  override isShared(): boolean {
    return this.#sinks.some(({ link }) => link.stream.isShared);
  }

  /** @internal */
  override adopt(output: WritingHandle): void {
    for (const { link } of this.#sinks) leaveTo(link, output, false);
  }

  /** @internal */
  override watch(listener: (error: unknown) => void): () => void {
    const stops = this.#sinks.map(({ link }) => link.stream.watch(listener));
    return () => stops.forEach((stop) => stop());
  }

  /** @internal */
  override toString(): string {
    return `Tee(${this.#sinks.join(', ')})`;
  }
}
