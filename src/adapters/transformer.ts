import { nextTurn } from '#platform';
import type { Awaitable } from '../core/support/awaitable.js';

/**
 * Someone else's transform, as the filters drive it: bytes go in on one side, and come out on the other whenever it
 * likes. Calls on the writing side never overlap, and throw the transform's failure.
 */
export abstract class Transformer {
  /** Told whenever `read` may have something to say. */
  onOutput: (() => void) | undefined = undefined;
  /** Whether `flush` is known to leave nothing inside. */
  flushesFully = false;
  /** Whether what `read` gives is known to be ours alone. Otherwise it is copied before a user gets it. */
  givesOwnChunks = false;
  #failure: { error: unknown } | undefined = undefined;
  #chunksRead = 0;
  /** What `#chunksRead` was when a whole turn of the event loop last brought no output. */
  #silentAt = -1;

  /** The next output if it is at hand, undefined if not, and null at the end. A failure comes after the output. */
  read(): Uint8Array | null | undefined {
    const chunk = this.take();
    if (chunk !== undefined) this.#chunksRead++;
    if (chunk !== undefined || this.#failure === undefined) return chunk;
    const count = this.#chunksRead;
    if (this.#silentAt === count) throw this.#failure.error;
    nextTurn(() => {
      this.#silentAt = count;
      this.onOutput?.();
    });
    return undefined;
  }

  /** Has `read` throw `error` once the output stops. The reading side may never hear that the writing side failed. */
  failOutput(error: unknown): void {
    this.#failure ??= { error };
    this.onOutput?.();
  }

  /** How many of the bytes written lie after the end of the transform's own data, if it tells. */
  unusedInput(): number {
    return 0;
  }

  /** Whether the transform, which has dealt with all that was written, is known to have reached the end of its data. */
  needsNoMore(): boolean {
    return false;
  }

  /** Resolves when there is room for more. */
  abstract write(chunk: Uint8Array): Awaitable<void>;

  /** Resolves when the transform has dealt with all that was written, as far as one can tell. */
  abstract whenProcessed(): Awaitable<void>;

  /** As `whenProcessed`, and has the transform put out what it holds back, if it can. */
  flush(): Awaitable<void> {
    return this.whenProcessed();
  }

  /** Ends the writing side. */
  abstract end(): Awaitable<void>;

  /** Breaks the transform, and makes a call that waits on its writing side throw `reason`. */
  abstract abort(reason: unknown): void;

  /** Frees the transform. */
  abstract close(): void;

  /** As `read`, with only the failures of the reading side. */
  protected abstract take(): Uint8Array | null | undefined;
}
