import { CHUNK_SIZE, InputBody } from '../../core/body.js';
import * as hidden from '../../core/hidden.js';
import { BULK_SIZE } from '../../core/read/transfer.js';
import { isPromise, type Awaitable } from '../../core/support/awaitable.js';
import { copyBytes } from '../../core/support/bytes.js';
import { drive, type Task } from '../../core/support/drive.js';
import { BYTES } from '../../core/support/kind.js';
import type { OpenFile } from './open-file.js';
import { allocateReadSpace } from './read-space.js';

/** Blocks start small and grow, so that the first data comes soon, and scattered seeks stay cheap. */
const FIRST_BLOCK = CHUNK_SIZE;
const FIRST_BLOCK_AFTER_SEEK = CHUNK_SIZE / 8;

/**
 * Reads a range of a file one block ahead of its consumer, into two buffers that take turns. Fresh memory for each
 * block would cost more in page faults and garbage collection than copying out of these does. Blocking calls gain
 * nothing by being early, so they are made on demand, into one buffer.
 *
 * A promise from `pull` never carries data, only "ask again". So this reader can be dropped at any moment.
 */
export class ReadAhead extends InputBody<Uint8Array> {
  readonly #file: OpenFile;
  readonly #end: number;
  /** Where the next read starts. */
  #position: number;
  #blockSize: number;
  /** The consumer has asked for whole blocks, so they are made to be given away. */
  #isBulk = false;
  #block: Buffer | undefined = undefined;
  #used = 0;
  #length = 0;
  #spare: Buffer | undefined = undefined;
  /** The read into the spare buffer, and its outcome. */
  #reading: Awaitable<Uint8Array> | undefined = undefined;
  #outcome: number | { error: unknown } | undefined = undefined;
  /** The file ended with the last block, so no read has to find that out. */
  #hasEnded = false;

  constructor(file: OpenFile, start: number, end: number, isAfterSeek = false) {
    super();
    this.#blockSize = isAfterSeek ? FIRST_BLOCK_AFTER_SEEK : FIRST_BLOCK;
    this.#file = file;
    this.#position = start;
    this.#end = end;
  }

  /** The position of the next byte to be delivered. */
  get position(): number {
    return this.#position - this.available();
  }

  pull(want: number): Awaitable<Uint8Array | null> {
    this.#isBulk ||= want >= BULK_SIZE;
    const lent = this[hidden.lend](want);
    if (lent === undefined) {
      if (typeof this.#outcome === 'object') throw this.#outcome.error;
      if (this.#outcome === 0) return null;
      const reading = this.#startReading();
      return isPromise(reading) ? reading : this.pull(want);
    }
    if (lent.length < BULK_SIZE) return copyBytes(lent);
    this.#block = undefined;
    return lent;
  }

  override [hidden.lend](max: number): Uint8Array | undefined {
    if (this.#used === this.#length && !this.#nextBlock()) return undefined;
    const start = this.#used;
    this.#used = Math.min(start + max, this.#length);
    return this.#block?.subarray(start, this.#used);
  }

  override available(): number {
    return this.#length - this.#used + (typeof this.#outcome === 'number' ? this.#outcome : 0);
  }

  #nextBlock(): boolean {
    // What is read from a device is gone from it, and may be long in coming, so only `pull` reads one.
    const { canSeek, system } = this.#file;
    if (canSeek && system.isBlocking) void this.#startReading();
    if (typeof this.#outcome !== 'number' || this.#outcome === 0) return false;
    [this.#block, this.#spare] = [this.#spare, this.#block];
    this.#used = 0;
    this.#length = this.#outcome;
    this.#outcome = this.#reading = undefined;
    // After a seek, the next call may well be another.
    if (canSeek && !system.isBlocking && this.#blockSize >= FIRST_BLOCK / 2) void this.#startReading();
    return true;
  }

  /** A block that fits the processor's cache is quickest, unless each costs a trip to the thread pool, or is given away. */
  #largestBlock(): number {
    return this.#file.system.isBlocking && !this.#isBulk ? CHUNK_SIZE * 8 : BULK_SIZE;
  }

  #startReading(): Awaitable<Uint8Array> {
    return (this.#reading ??= drive(this.#read()));
  }

  /** Never fails. Gives an empty chunk, which makes the read buffer pull again. */
  *#read(): Task<Uint8Array> {
    const { sizeAtOpening } = this.#file;
    const left = sizeAtOpening > 0 ? sizeAtOpening - this.#position : -1;
    // One byte more than the file has left shows whether it still ends there.
    const size = Math.min(this.#blockSize, this.#end - this.#position, left >= 0 ? left + 1 : Infinity);
    if (size <= 0 || this.#hasEnded) {
      this.#outcome = 0;
      return BYTES.empty;
    }
    if (this.#used === this.#length && this.#block !== undefined) [this.#block, this.#spare] = [undefined, this.#block];
    if (this.#spare === undefined || this.#spare.length < size)
      this.#spare = this.#isBulk ? Buffer.allocUnsafeSlow(size) : allocateReadSpace(size);
    try {
      const count = yield* this.#file.read(this.#spare, size, this.#position);
      if (count === this.#blockSize) this.#blockSize = Math.min(count * 4, this.#largestBlock());
      this.#hasEnded = count === left && count < size && !this.#file.system.isBlocking;
      this.#position += count;
      this.#outcome = count;
    } catch (error) {
      this.#outcome = { error };
    }
    return BYTES.empty;
  }
}
