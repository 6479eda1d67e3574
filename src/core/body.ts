import type { Awaitable } from './support/awaitable.js';
import * as hidden from './hidden.js';
import type { Chunk } from './support/kind.js';
import type { StreamRef } from './schedule/stream-ref.js';

/** How many elements a handle asks for at a time, and how many it gathers before a writer has to wait. */
export const CHUNK_SIZE = 64 * 1024;

/** `GzipInput` is shown as `Gzip`, `MemorySink` as `Memory`. */
function shortName(body: object): string {
  return body.constructor.name.replace(/(?<=.)(Input|Output|Source|Sink|Filter|Body)$/, '') || 'Anonymous';
}

/** What a built-in body may know of its read buffer, which documents these. */
export interface ChunkReader {
  readonly position: number;
  readonly isOnLoan: boolean;
  isInAttempt(): boolean;
  lineAfter(text: string): number | undefined;
}

/** All that a new source implements. Wrap one in a `ByteInput` or a `CharInput` to read from it. */
export abstract class InputBody<C extends Chunk> {
  /**
   * The next chunk, which the caller now owns; null at the end. `want` is a hint, and an empty chunk means "ask
   * again". Calls never overlap. Throwing breaks the stream for good, unless the error is a TIMEOUT, ABANDONED or
   * DEADLOCK, after which `pull` is called again.
   */
  abstract pull(want: number): Awaitable<C | null>;

  /** Elements that `pull` could deliver without waiting. */
  available(): number {
    return 0;
  }

  /** Frees the resources. Called once, also after a failure, and possibly while a `pull` is still waiting. */
  close(): Awaitable<void> {}

  /** The body's name in `Handle.toString()` and in messages. */
  toString(): string {
    return shortName(this);
  }

  /** @internal Told of the read buffer that its chunks go to. */
  [hidden.attach]?(reader: ChunkReader): void;

  /** @internal The sources of a filter. */
  [hidden.inner]?(): readonly StreamRef[];

  /** @internal Whether what `pull` returns stays in use, as a user's own array does, so that reads give copies. */
  [hidden.lendsAll]?(): boolean;

  /** @internal Up to `max` elements that are at hand, in memory that the body takes back at its next call. */
  [hidden.lend]?(max: number): C | undefined;

  /** @internal Passes over up to `max` elements without reading them, if that needs no wait. Returns how many. */
  [hidden.skip]?(max: number): number;

  /** @internal Just before `close`: of the `received` elements that have reached the handle, these were never consumed. */
  [hidden.takeBack]?(unread: C, received: number): void;

  /** @internal Closes the rest of the chain when `close` has thrown. */
  [hidden.closeRest]?(): Awaitable<void>;
}

/** All that a new sink implements. Wrap one in a `ByteOutput` or a `CharOutput` to write to it. */
export abstract class OutputBody<C extends Chunk> {
  /** Takes the whole chunk, and may keep it. Calls never overlap. Throwing breaks the stream for good. */
  abstract push(chunk: C): Awaitable<void>;

  /** Resolves when all that was pushed has reached the end of the chain. */
  flush(): Awaitable<void> {}

  /** Delivers all that was pushed, then frees the resources. Called once, after the last `push`. */
  close(): Awaitable<void> {}

  /**
   * Frees the resources of a stream that has failed or was aborted, possibly while another call is still waiting.
   * By default this is `close()`, so a sink that commits or writes a trailer there must override it.
   */
  abort(reason: unknown): Awaitable<void> {
    void reason;
    return this.close();
  }

  /** The body's name in `Handle.toString()` and in messages. */
  toString(): string {
    return shortName(this);
  }

  /** @internal Whether the chain ends in an atomic file, so that disposal aborts it. */
  [hidden.isTransactional]?(): boolean;

  /** @internal Whether the chain ends in an output that others write to between any two pushes: other threads, or appenders. */
  [hidden.isShared]?(): boolean;

  /** @internal The sinks of a filter. It takes them over: closing one closes the filter first. */
  [hidden.inner]?(): readonly StreamRef[];

  /** @internal Whether `push` or `flush` might close a sink, as a filter that rotates files would. */
  [hidden.mayCloseSinkEarly]?(): boolean;

  /** @internal Whether it holds elements that only a `flush` or a `close` would deliver. Asked after each of its calls, with
   * whether that was a `push`. */
  [hidden.isHolding]?(hasTaken: boolean): boolean;

  /** @internal As `ErrorLatch.watch`, for a sink that can find out between calls that the next `push` would fail. */
  [hidden.watch]?(listener: (error: unknown) => void): () => void;

  /** @internal Whether its chunks reach no user's code, which might transfer them, and so may share their memory. */
  [hidden.takesViews]?(): boolean;

  /** @internal Whether a filter has to see how long its sink takes, also where that writes through. */
  [hidden.timesSink]?(): boolean;

  /** @internal How many elements the handle may hold before a writer has to wait; `CHUNK_SIZE` by default. See `Pusher.writesThrough` for 0. */
  [hidden.gatherLimit]?(): number;

  /**
   * @internal How many elements are known to have arrived, for the `position` of a failure. By default, those of every
   * `push` that has finished.
   */
  [hidden.arrived]?(): number;

  /**
   * @internal For a sink that appends to a file: the first `count` bytes that the file holds now, or all if it has fewer.
   * Undefined where nothing is appended to. It blocks to read them. Filters pass the question on.
   *
   * @param mark The byte order mark or endian mark that the caller leaves out if the answer is not empty. A tee gives it to its other sinks.
   */
  [hidden.existingStart]?(count: number, mark?: Uint8Array): Uint8Array | undefined;

  /** @internal Before `pipeTo` begins: throws if writing here would destroy what one of `sources` has yet to read. */
  [hidden.checkSources]?(sources: readonly object[]): void;

  /** @internal Runs the disposal of an output whose chain includes this sink, which cannot otherwise tell that from `close()`. */
  [hidden.runDisposal]?(dispose: () => Promise<void>): Promise<void>;

  /** @internal Aborts the rest of the chain, whatever `abort` did. */
  [hidden.abortRest]?(reason: unknown): Awaitable<void>;
}
