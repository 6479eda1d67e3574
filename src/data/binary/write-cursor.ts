import { BYTES } from '../../core/support/kind.js';
import type { ByteWriteBuffer } from '../../core/write/write-buffer.js';
import { WriteCursor } from '../codec/write-cursor.js';
import { viewOf } from './read-cursor.js';

/** A slab larger than this was made for one value, and is not kept alive after it. */
const LARGE_SLAB = 2 ** 20;

/** The write cursor of the binary formats. It writes straight into the write buffer's slab, beyond what that holds. */
export class ByteWriteCursor extends WriteCursor {
  bytes = BYTES.empty;
  view = viewOf(this.bytes);
  at = 0;
  readonly #buffer = this.stream.buffer as ByteWriteBuffer;

  /** Moves on by `count` bytes, and returns where they start. This may replace `bytes` and `view`. */
  claim(count: number): number {
    if (this.at + count > this.bytes.length) this.#grow(count);
    const { at } = this;
    this.at = at + count;
    return at;
  }

  protected override reset(): void {
    super.reset();
    this.#use(this.#buffer.slab);
    this.at = this.#buffer.end;
  }

  protected deliver(): void {
    this.#buffer.extendTo(this.at);
    if (this.bytes.length > LARGE_SLAB) this.#use(BYTES.empty);
  }

  #use(slab: Uint8Array): void {
    if (slab === this.bytes) return;
    this.bytes = slab;
    this.view = viewOf(slab);
  }

  #grow(count: number): void {
    const buffer = this.#buffer;
    const draft = this.bytes.subarray(buffer.end, this.at);
    buffer.reserve(draft.length + Math.max(count, draft.length));
    this.#use(buffer.slab);
    this.bytes.set(draft, buffer.end);
    this.at = buffer.end + draft.length;
  }
}
