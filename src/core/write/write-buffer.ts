import { Buffer } from 'node:buffer';
import { CHUNK_SIZE } from '../body.js';
import type { Chunk } from '../support/kind.js';

/** Where an output gathers small writes. */
export interface WriteBuffer<C extends Chunk> {
  readonly size: number;
  /** Copies `chunk` in. Text becomes UTF-8 in a write buffer of bytes. */
  add(chunk: C | string): void;
  /** Empties the write buffer. The caller owns the result. */
  take(): C;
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

const NO_SLAB = Buffer.alloc(0);
const SMALLEST_SLAB = 1024;
/** Up to this length, a loop copies faster than a call into native code. */
const SHORT = 32;

/**
 * The write buffer of byte outputs: `slab[start…end)`. What `take` hands out is never written again.
 *
 * An encoder can write straight into it: `reserve`, fill the slab from `end` on, and call `extendTo` once all is well.
 */
export class ByteWriteBuffer implements WriteBuffer<Uint8Array> {
  slab: Buffer = NO_SLAB;
  start = 0;
  end = 0;
  /** Grows with use, so that thousands of quiet sockets stay small. */
  #slabSize = SMALLEST_SLAB;

  get size(): number {
    return this.end - this.start;
  }

  /** Makes room for `count` bytes after `end`. This may move the contents to a new slab. */
  reserve(count: number): void {
    if (this.end + count <= this.slab.length) return;
    const { size } = this;
    const slab = Buffer.allocUnsafeSlow(Math.max(this.#slabSize, size * 2, size + count));
    this.#slabSize = Math.min(this.#slabSize * 2, CHUNK_SIZE * 4);
    this.slab.copy(slab, 0, this.start, this.end);
    this.slab = slab;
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
    const bytes = this.slab.subarray(this.start, this.end);
    this.start = this.end;
    if (this.slab.length > CHUNK_SIZE * 4) {
      this.slab = NO_SLAB;
      this.start = this.end = 0;
    }
    return bytes;
  }

  #addText(text: string): void {
    const { length } = text;
    this.reserve(length < SMALLEST_SLAB ? length * 3 : Buffer.byteLength(text));
    const { slab, end } = this;
    let ascii = 0;
    if (length <= SHORT) {
      for (let unit; ascii < length && (unit = text.charCodeAt(ascii)) < 0x80; ascii++) slab[end + ascii] = unit;
    }
    this.end += ascii === length ? length : slab.write(text, end);
  }
}
