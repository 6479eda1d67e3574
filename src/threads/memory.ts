// The layout of a shared stream's memory. `docs/thread-protocol.md` says who may write what, and when.
import { Buffer } from 'node:buffer';
import { CHARS, type Chunk, type Kind } from '../core/support/kind.js';

/** The 32-bit words. */
export enum Word {
  /** The member that holds the lock; its negative while the hub holds it on that member's behalf; or 0. */
  Holder,
  /** The queue number of the longest waiter that has spoken up, or 0. */
  Heir,
  NextNumber,
  IsAbandoned,
  IsClosed,
  LockBell,
  DataBell,
  HubBell,
  /** How often the ring has jumped to another position. */
  Jumps,
  /** How often `unread` has changed elements that members may have copied. */
  Patches,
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

/** One thread's view of the memory: the words, the marks, and a ring in which a position always has the same place. */
export class SharedMemory<C extends Chunk = Chunk> {
  readonly words: Int32Array;
  /** In elements. */
  readonly capacity: number;
  readonly #marks: BigInt64Array;
  readonly #ring: Buffer;

  constructor(
    readonly kind: Kind<C>,
    readonly buffer: SharedArrayBuffer,
  ) {
    this.words = new Int32Array(buffer, 0, WORDS_SIZE / 4);
    this.#marks = new BigInt64Array(buffer, WORDS_SIZE, (HEADER_SIZE - WORDS_SIZE) / 8);
    this.#ring = Buffer.from(buffer, HEADER_SIZE);
    this.capacity = this.#ring.length / widthOf(kind);
  }

  static allocate<C extends Chunk>(kind: Kind<C>, capacity: number): SharedMemory<C> {
    const memory = new SharedMemory(kind, new SharedArrayBuffer(HEADER_SIZE + capacity * widthOf(kind)));
    memory.set(Mark.End, NOWHERE);
    return memory;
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
