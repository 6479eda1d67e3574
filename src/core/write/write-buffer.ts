import { allocate, encodeUtf8Into, utf8Length } from '#platform';
import { copyBytes } from '../support/bytes.js';
import { CHUNK_SIZE } from '../body.js';
import type { Chunk } from '../support/kind.js';

/** Where an output gathers small writes. */
export interface WriteBuffer<C extends Chunk> {
  readonly size: number;
  /** Copies `chunk` in. Text becomes UTF-8 in a write buffer of bytes. */
  add(chunk: C | string): void;
  /** Empties the write buffer. The caller owns the result. */
  take(): C;
  /** As `take`, without a copy, for a caller that neither changes the result nor transfers it. */
  takeView?(): C;
}

/** The write buffer of character outputs. */
export class CharWriteBuffer implements WriteBuffer<string> {
  #text = '';

  get size(): number {
    return this.#text.length;
  }

  add(chunk: string): void {
    this.#text += chunk;
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    return text;
  }
}

const NO_SLAB = allocate(0);
const SMALLEST_SLAB = 1024;
const LARGEST_KEPT_SLAB = CHUNK_SIZE * 4;
/** Up to this length, a loop copies faster than a call into native code. */
const SHORT = 32;

/**
 * The write buffer of byte outputs: `slab[start…end)`. A sink may transfer its chunk, so `take` gives a copy, and
 * the slab serves again.
 *
 * An encoder can write straight into it: `reserve`, fill the slab from `end` on, and call `extendTo` once all is well.
 */
export class ByteWriteBuffer implements WriteBuffer<Uint8Array> {
  slab: Uint8Array = NO_SLAB;
  start = 0;
  end = 0;
  /** Grows with use, so that thousands of quiet sockets stay small. */
  #slabSize = SMALLEST_SLAB;
  /** A view of the slab has been given out, so what lies before `start` must stay as it is. */
  #isViewed = false;

  get size(): number {
    return this.end - this.start;
  }

  /** Makes room for `count` bytes after `end`. This may move the contents, within the slab or to a new one. */
  reserve(count: number): void {
    if (this.end + count <= this.slab.length) return;
    const { size } = this;
    const fits = !this.#isViewed && size * 2 + count <= this.slab.length && this.slab.length >= this.#slabSize;
    const slab = fits ? this.slab : allocate(Math.max(this.#slabSize, size * 2, size + count));
    if (size > 0) this.#slabSize = Math.min(this.#slabSize * 2, LARGEST_KEPT_SLAB);
    slab.set(this.slab.subarray(this.start, this.end));
    this.slab = slab;
    this.#isViewed = false;
    this.start = 0;
    this.end = size;
  }

  /** Takes in what an encoder has written into the slab, up to `end`. */
  extendTo(end: number): void {
    this.end = end;
  }

  add(chunk: Uint8Array | string): void {
    if (typeof chunk === 'string') return this.#addText(chunk);
    this.reserve(chunk.length);
    this.slab.set(chunk, this.end);
    this.end += chunk.length;
  }

  take(): Uint8Array {
    const { slab, start, end } = this;
    const isFilled = end - start === slab.length && end > 0;
    this.start = end;
    if (isFilled || slab.length > LARGEST_KEPT_SLAB) {
      this.slab = NO_SLAB;
      this.start = this.end = 0;
    }
    return isFilled ? slab : copyBytes(slab, start, end);
  }

  takeView(): Uint8Array {
    const { slab, start, end } = this;
    if (slab.length > LARGEST_KEPT_SLAB) return this.take();
    this.start = end;
    this.#isViewed = true;
    return slab.subarray(start, end);
  }

  #addText(text: string): void {
    const { length } = text;
    this.reserve(length < SMALLEST_SLAB ? length * 3 : utf8Length(text));
    const { slab, end } = this;
    let ascii = 0;
    if (length <= SHORT) {
      for (let unit; ascii < length && (unit = text.charCodeAt(ascii)) < 0x80; ascii++) slab[end + ascii] = unit;
    }
    this.end += ascii === length ? length : encodeUtf8Into(slab, text, end);
  }
}
