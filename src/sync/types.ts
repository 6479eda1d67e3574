// The type of a view. Most methods are mapped; a mapping would lose type parameters, so methods with those are spelt out.
import type { Handle } from '../core/handle.js';
import type { Input } from '../core/input.js';
import type { ByteOutput, Output } from '../core/output.js';
import type { LockOptions } from '../core/schedule/guard.js';
import type { CallOptions, LimitOptions } from '../core/support/arguments.js';
import type { Chunk } from '../core/support/kind.js';
import type { Accepted, DataInput, DataOutput, Type } from '../data/index.js';

type WithoutPromise<F> = F extends (...args: infer A) => infer R
  ? R extends Promise<infer T>
    ? (...args: { [K in keyof A]: Exclude<A[K], AsyncIterable<unknown>> }) => T
    : R extends AsyncIterableIterator<infer T>
      ? (...args: A) => IterableIterator<T>
      : F
  : F;

interface SyncHandle<H> extends Disposable {
  /** Another view of the same stream. */
  share(): Sync<H>;
  /** A view of the handle that `make` gives. */
  through<R extends Handle, A extends unknown[]>(make: (handle: H, ...args: A) => R, ...args: A): Sync<R>;
}

interface SyncAttempts<H> {
  /** Several reads as one call. If `read` throws, nothing is consumed. */
  attempt<T>(read: (turn: Sync<H>) => T, options?: LimitOptions): T;
}

interface SyncLock<H> {
  /** Sole use of the stream, which has to be free. */
  acquire(options?: LockOptions): Sync<H> & { release(): void };
  /** Calls `use` with a guard, and releases that however `use` ends. */
  withLock<T>(use: (guard: Sync<H>) => T, options?: LockOptions): T;
}

interface SyncPipe<C extends Chunk> {
  /** Copies the rest to `output`, a handle or a view, and closes both. */
  pipeTo(output: Output<C> | ByteOutput | Sync<Output<C>> | Sync<ByteOutput>, options?: CallOptions): number;
}

interface SyncDataInput {
  read<T>(type: Type<T>, options?: CallOptions): T;
  tryRead<T>(type: Type<T>, options?: CallOptions): T | undefined;
  values<T>(type: Type<T>, options?: CallOptions): IterableIterator<T>;
  forEach<T>(type: Type<T>, visit: (value: T) => unknown, options?: CallOptions): void;
}

interface SyncDataOutput {
  write<T>(type: Type<T>, value: NoInfer<T | Accepted<T>>, options?: CallOptions): void;
  writeAll<T>(type: Type<T>, values: Iterable<NoInfer<T | Accepted<T>>>, options?: CallOptions): void;
}

type SpeltOut<H> = SyncHandle<H> &
  (H extends { attempt: unknown } ? SyncAttempts<H> : unknown) &
  (H extends { withLock: unknown } ? SyncLock<H> : unknown) &
  (H extends Input<infer C> ? SyncPipe<C> : unknown) &
  (H extends DataInput ? SyncDataInput : H extends DataOutput ? SyncDataOutput : unknown) &
  (H extends AsyncIterable<infer T> ? Iterable<T> : unknown);

type SpeltOutKeys<H> =
  | symbol
  | 'share'
  | 'through'
  | 'attempt'
  | 'acquire'
  | 'withLock'
  | 'pipeTo'
  | (H extends DataInput ? keyof SyncDataInput : H extends DataOutput ? keyof SyncDataOutput : never);

/** A handle of type `H`, with values in place of promises, and plain iterables in place of asynchronous ones. */
export type Sync<H> = { [K in keyof H as Exclude<K, SpeltOutKeys<H>>]: WithoutPromise<H[K]> } & SpeltOut<H>;
