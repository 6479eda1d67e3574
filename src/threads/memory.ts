// The layout of a shared stream's memory. `docs/thread-protocol.md` says who may write what, and when.
import { CHARS, type Chunk, type Kind } from '../core/support/kind.js';

/** The 32-bit words. */
export enum Word {
  /** The member that holds the lock; its negative while the hub holds it on that member's behalf; or 0. */
  Holder,
  /** One more than the id of the thread whose guard holds the lock; else 0. */
  GuardThread,
  /** 1 once a reader has consumed something under its present hold of the lock. */
  HasConsumed,
  /** The queue number of the waiter whose turn is next, or 0. */
  NextUp,
  NextNumber,
  /** A `Death` that no call has reported. */
  Death,
  /** A `Stage`. */
  Stage,
  LockBell,
  DataBell,
  HubBell,
  /** How often the ring has jumped to another position. */
  Jumps,
  /** How often `unread` has changed elements that members may have copied. */
  Patches,
  /** How often the source has had an error that passes. */
  Interruptions,
}

/** What became of the last holder of the lock. */
export enum Death {
  None,
  /** It ended, and had neither consumed nor written anything. */
  Harmless,
  /** It ended, perhaps in the middle of a record. */
  Harmful,
}

/** Whether the stream takes calls. */
export enum Stage {
  Open,
  /** The owner is closing an output, so calls fail with CLOSED. */
  Closing,
  /** The hub's last messages say how the stream has ended. */
  Over,
}

/** The words that each ticket has to itself. */
export enum OwnWord {
  IsUsed,
  /** 1 while the member has writes that would be lost, with nobody told, if its thread never ran again. */
  IsAtRisk,
}

/** The 64-bit positions in the stream. */
export enum Mark {
  /** Everything before this has been consumed, or written, by calls that are over. */
  Committed,
  /** The ring holds the elements from `Low` up to `High`. */
  Low,
  High,
  /** Where a reader last looked for elements. */
  Wanted,
  /** Where the input ends; `NOWHERE` until that is known. */
  End,
}

/** Before every position, even one that `unread` has made negative. */
export const NOWHERE = Number.MIN_SAFE_INTEGER;

const WORDS_SIZE = 64;
const HEADER_SIZE = 128;

function widthOf(kind: Kind<Chunk>): number {
  return kind === CHARS ? 2 : 1;
}

/** The two blocks of a stream's memory. The ring may later serve another stream; the header never does. */
export interface Blocks {
  readonly header: SharedArrayBuffer;
  readonly ring: SharedArrayBuffer;
}

/**
 * The rings of closed streams, oldest first. Shared memory is freed only when every thread has collected its reference,
 * and V8 does not count it when it decides to collect. So a busy program would hold gigabytes of rings that it has closed.
 */
const spareRings: SharedArrayBuffer[] = [];
const MOST_SPARE_BYTES = 64 * 2 ** 20;
const MOST_SPARE_RINGS = 64;

/** One thread's view of the memory: the words, the marks, and a ring in which a position always has the same place. */
export class SharedMemory<C extends Chunk = Chunk> {
  readonly words: Int32Array;
  /** In elements. */
  readonly capacity: number;
  readonly #marks: BigInt64Array;
  readonly #consumed: Float64Array;
  readonly #ring: Buffer;

  constructor(
    readonly kind: Kind<C>,
    readonly blocks: Blocks,
  ) {
    this.words = new Int32Array(blocks.header, 0, (WORDS_SIZE - 8) / 4);
    this.#marks = new BigInt64Array(blocks.header, WORDS_SIZE);
    this.#consumed = new Float64Array(blocks.header, WORDS_SIZE - 8, 1);
    this.#ring = Buffer.from(blocks.ring);
    this.capacity = this.#ring.length / widthOf(kind);
  }

  static allocate<C extends Chunk>(kind: Kind<C>, capacity: number): SharedMemory<C> {
    const size = capacity * widthOf(kind);
    const spare = spareRings.findLastIndex((ring) => ring.byteLength === size);
    const ring = spare < 0 ? new SharedArrayBuffer(size) : spareRings.splice(spare, 1)[0];
    const memory = new SharedMemory(kind, { header: new SharedArrayBuffer(HEADER_SIZE), ring });
    memory.set(Mark.End, NOWHERE);
    return memory;
  }

  /** Lets another stream have the ring. Call this once, when no member can write to it or accept a copy from it. */
  recycle(): void {
    spareRings.push(this.blocks.ring);
    const bytes = (): number => spareRings.reduce((sum, ring) => sum + ring.byteLength, 0);
    while (spareRings.length > MOST_SPARE_RINGS || bytes() > MOST_SPARE_BYTES) spareRings.shift();
  }

  /**
   * How far an input has been consumed. It changes with each call, and is exact only under the lock, which makes the
   * slow atomics of a mark needless. The hub goes by `Mark.Committed`, which a reader updates when it needs more.
   */
  get consumed(): number {
    return this.#consumed[0];
  }

  set consumed(position: number) {
    this.#consumed[0] = position;
  }

  get(mark: Mark): number {
    return Number(Atomics.load(this.#marks, mark));
  }

  set(mark: Mark, position: number): void {
    Atomics.store(this.#marks, mark, BigInt(position));
  }

  /** Puts a chunk of at most `capacity` elements in the ring. */
  write(position: number, chunk: C): void {
    const place = this.#placeOf(position);
    const fitting = this.capacity - place;
    if (chunk.length > fitting) {
      this.write(position, this.kind.slice(chunk, 0, fitting));
      this.write(0, this.kind.slice(chunk, fitting, chunk.length));
    } else if (typeof chunk === 'string') {
      this.#ring.write(chunk, place * 2, 'utf16le');
    } else {
      this.#ring.set(chunk, place);
    }
  }

  /** A copy of the elements from `position` up to `end`, or up to the edge of the ring if that comes first. */
  read(position: number, end: number): C {
    const place = this.#placeOf(position);
    const stop = Math.min(place + end - position, this.capacity);
    const ring = this.#ring;
    const isText = widthOf(this.kind) === 2;
    return (isText ? ring.toString('utf16le', place * 2, stop * 2) : Buffer.from(ring.subarray(place, stop))) as C;
  }

  #placeOf(position: number): number {
    return position - Math.floor(position / this.capacity) * this.capacity;
  }
}
