import { allOver, ignore, isPending, type Awaitable } from '../core/support/awaitable.js';
import { drive, wait, type Task } from '../core/support/drive.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { OutputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import type { Chunk } from '../core/support/kind.js';
import { makeOutput, Output, type OutputOf } from '../core/output.js';
import { giveChunk } from '../core/write/writing.js';
import { isTransactional } from '../core/write/writing-handle.js';
import { commonKind } from './several.js';

/** `Promise.all`, with no promise where none is pending. */
function untilFirstFailure(outcomes: Awaitable<void>[]): Awaitable<void> {
  if (outcomes.some(isPending)) return Promise.all(outcomes).then(ignore);
}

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
    return untilFirstFailure(givings);
  }

  /** @internal */
  override flush(): Awaitable<void> {
    return untilFirstFailure(this.#sinks.map((sink) => sink.flush()));
  }

  /** @internal */
  override close(): Awaitable<void> {
    return drive(this.#closeSinks());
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
  override [hidden.inner](): readonly StreamRef[] {
    return this.#sinks.map((sink) => sink[hidden.ref]);
  }

  /** @internal */
  override [hidden.existingStart](count: number, mark?: Uint8Array): Uint8Array | undefined {
    const starts = this.#sinks.map((sink) => sink[hidden.ref].stream.body[hidden.existingStart]?.(count, mark));
    const begun = starts.find((start) => start?.length);
    if (begun !== undefined && mark !== undefined)
      for (const [index, sink] of this.#sinks.entries()) if (!starts[index]?.length) void sink.write(mark as C);
    return begun;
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

  *#closeSinks(): Task<void> {
    const atomic = this.#sinks.filter(({ [hidden.ref]: ref }) => isTransactional(ref));
    if (atomic.length > 1) yield* wait(untilFirstFailure(atomic.map((sink) => sink.flush())));
    yield* wait(allOver(this.#sinks.filter((sink) => !atomic.includes(sink)).map((sink) => sink.close())));
    for (const sink of atomic) yield* wait(sink.close());
  }
}
