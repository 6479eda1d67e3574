import { viewBytes } from '#platform';
import { checkBound, checkInteger, wrongType } from '../core/support/arguments.js';
import { CHUNK_SIZE, InputBody } from '../core/body.js';
import { incomplete } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import type { ByteInput } from '../core/inputs.js';
import { checkOptions } from '../core/support/options.js';
import { SeekableInput, type Seekable } from './seekable.js';

/** What the library uses of a `Blob`, whether the DOM or Node declares it. */
interface BlobLike {
  readonly size: number;
  slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer> };
}

/** In a browser each load is a trip to another process, so loads double up to this size while reading goes on. */
const LARGEST_LOAD = 1024 * 1024;

/** Reads a `Blob`, or a browser's `File`. */
export class BlobSource extends InputBody<Uint8Array> {
  readonly #blob: BlobLike;
  readonly #start: number;
  readonly #size: number;
  /** Counts from the start of the range. */
  #position = 0;
  #loadSize = CHUNK_SIZE;

  protected constructor(blob: BlobLike, { start = 0, end = Infinity }: { start?: number; end?: number }) {
    super();
    if (typeof blob?.slice !== 'function' || typeof blob.size !== 'number') throw wrongType('blob', 'a Blob', blob);
    this.#blob = blob;
    this.#start = checkInteger('start', start);
    this.#size = Math.max(0, Math.min(checkBound('end', end, this.#start), blob.size) - this.#start);
  }

  /** Only what is read is loaded. Positions, `seek` and `size` count within `range`, whose `end` is exclusive. */
  static make(blob: BlobLike, range: { start?: number; end?: number } = {}): ByteInput & Seekable {
    return new SeekableInput(new BlobSource(blob, checkOptions('BlobSource.make', range, ['start', 'end'])));
  }

  /** See {@link InputBody.pull}. */
  async pull(): Promise<Uint8Array | null> {
    const position = this.#position;
    const count = Math.min(this.#loadSize, this.#size - position);
    if (count <= 0) return null;
    const from = this.#start + position;
    const loaded = await this.#blob.slice(from, from + count).arrayBuffer();
    if (loaded.byteLength === 0)
      throw incomplete(`${this} ends after ${position} of its ${this.#size} bytes`, position, { position });
    this.#position += loaded.byteLength;
    this.#loadSize = Math.min(2 * this.#loadSize, LARGEST_LOAD);
    return viewBytes(loaded, 0, loaded.byteLength);
  }

  /** @internal */
  override [hidden.skip](max: number): number {
    const count = Math.max(0, Math.min(max, this.#size - this.#position));
    this[hidden.moveTo](this.#position + count);
    return count;
  }

  /** @internal */
  [hidden.size](): number {
    return this.#size;
  }

  /** @internal */
  [hidden.moveTo](position: number): void {
    this.#position = position;
    this.#loadSize = CHUNK_SIZE;
  }
}
