import type { Awaitable } from './support/awaitable.js';
import * as hidden from './hidden.js';
import type { Chunk } from './support/kind.js';
import type { WritingHandle } from './write/writing.js';

/** How many elements a handle asks for at a time, and how many it gathers before a writer has to wait. */
export const CHUNK_SIZE = 64 * 1024;

/** `GzipInput` is shown as `Gzip`, `MemorySink` as `Memory`. */
function shortName(body: object): string {
  return body.constructor.name.replace(/(?<=.)(Input|Output|Source|Sink|Filter|Body)$/, '') || 'Anonymous';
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

  /** @internal Told of the handle that has been made of this body. */
  [hidden.adopt]?(output: WritingHandle): void;

  /** @internal As `ErrorLatch.watch`, for a sink that can find out between calls that the next `push` would fail. */
  [hidden.watch]?(listener: (error: unknown) => void): () => void;

  /** @internal How many elements the handle may hold before a writer has to wait; `CHUNK_SIZE` by default. */
  [hidden.gatherLimit]?(): number;

  /**
   * @internal How many elements are known to have arrived, for the `position` of a failure. By default, those of every
   * `push` that has finished.
   */
  [hidden.arrived]?(): number;

  /**
   * @internal For a sink that appends to a file, and for filters that pass its bytes unchanged: the first `count` bytes
   * that the file holds now, or all if it has fewer. Undefined where nothing is appended to. It blocks to read them.
   */
  [hidden.existingStart]?(count: number): Uint8Array | undefined;

  /** @internal Before `pipeTo` begins: throws if writing here would destroy what one of `sources` has yet to read. */
  [hidden.checkSources]?(sources: readonly object[]): void;

  /** @internal Aborts the rest of the chain, whatever `abort` did. */
  [hidden.abortRest]?(reason: unknown): Awaitable<void>;
}
