import { Buffer } from 'node:buffer';
import type { Awaitable } from '../../core/support/awaitable.js';
import { CHUNK_SIZE, InputBody } from '../../core/body.js';
import * as hidden from '../../core/hidden.js';
import { BYTES } from '../../core/support/kind.js';
import { BULK_SIZE } from '../../core/read/transfer.js';
import type { OpenFile } from './open-file.js';

/** Blocks start at this size and double, so that small files and scattered seeks stay cheap. */
const FIRST_BLOCK = CHUNK_SIZE / 2;

/**
 * Reads a range of a file one block ahead of its consumer, into two buffers that take turns. Fresh memory for each
 * block would cost more in page faults and garbage collection than copying out of these does.
 */
export class ReadAhead extends InputBody<Uint8Array> {
  readonly #file: OpenFile;
  readonly #end: number;
  /** Where the next read starts. */
  #position: number;
  #blockSize = FIRST_BLOCK;
  #block: Buffer | undefined = undefined;
  #used = 0;
  #length = 0;
  #spare: Buffer | undefined = undefined;
  /** The read into the spare buffer, and its outcome. */
  #reading: Promise<Uint8Array> | undefined = undefined;
  #outcome: number | { error: unknown } | undefined = undefined;

  constructor(file: OpenFile, start: number, end: number) {
    super();
    this.#file = file;
    this.#position = start;
    this.#end = end;
  }

  pull(want: number): Awaitable<Uint8Array | null> {
    const lent = this[hidden.lend](want);
    if (lent === undefined) {
      if (typeof this.#outcome === 'object') throw this.#outcome.error;
      return this.#outcome === 0 ? null : (this.#reading ??= this.#read());
    }
    if (lent.length < BULK_SIZE) return Buffer.from(lent);
    this.#block = undefined;
    return lent;
  }

  override [hidden.lend](max: number): Uint8Array | undefined {
    if (this.#used === this.#length && !this.#swap()) return undefined;
    const start = this.#used;
    this.#used = Math.min(start + max, this.#length);
    return this.#block?.subarray(start, this.#used);
  }

  override available(): number {
    return this.#length - this.#used + (typeof this.#outcome === 'number' ? this.#outcome : 0);
  }

  #swap(): boolean {
    if (typeof this.#outcome !== 'number' || this.#outcome === 0) return false;
    [this.#block, this.#spare] = [this.#spare, this.#block];
    this.#used = 0;
    this.#length = this.#outcome;
    this.#outcome = undefined;
    // What is read from a device is gone from it, so take no more than is asked for.
    this.#reading = this.#file.canSeek ? this.#read() : undefined;
    return true;
  }

  /** Never rejects. Resolves to an empty chunk, which makes the read buffer pull again. */
  async #read(): Promise<Uint8Array> {
    const size = Math.min(this.#blockSize, Math.max(0, this.#end - this.#position));
    if (this.#spare === undefined || this.#spare.length < size) this.#spare = Buffer.allocUnsafeSlow(size);
    try {
      const count = size === 0 ? 0 : await this.#file.read(this.#spare, size, this.#position);
      if (count === this.#blockSize) this.#blockSize = Math.min(count * 2, BULK_SIZE);
      this.#position += count;
      this.#outcome = count;
    } catch (error) {
      this.#outcome = { error };
    }
    return BYTES.empty;
  }
}
