import { BYTES } from '../../core/support/kind.js';
import type { ByteWriteBuffer } from '../../core/write/write-buffer.js';
import { WriteCursor, type DataOutputOptions, type ValueWriter, type WriteTarget } from '../codec/write-cursor.js';
import { viewOf } from './read-cursor.js';

/** A slab larger than this was made for one value, and is not kept alive after it. */
export const LARGE_SLAB = 2 ** 20;

/** What the cursor needs of a `ByteWriteBuffer`. */
export type Slab = Pick<ByteWriteBuffer, 'slab' | 'end' | 'reserve' | 'extendTo'>;

/** The write cursor of the binary formats. It writes straight into the write buffer's slab, beyond what that holds. */
export class ByteWriteCursor extends WriteCursor {
  bytes = BYTES.empty;
  view = viewOf(this.bytes);
  at = 0;
  /** The `offset` at which the innermost region starts, or else the value. */
  regionStart = 0;
  /** The `offset` at which something ends that reads the rest of that region, or -1. Nothing may follow it. */
  restEnd = -1;
  readonly #buffer: Slab;

  constructor(target: WriteTarget<unknown>, options?: DataOutputOptions) {
    super(target, options);
    this.#buffer = target.buffer as Slab;
  }

  /** How many bytes this write has made. Unlike `at`, it stays the same when the slab is replaced. */
  get offset(): number {
    return this.at - this.#buffer.end;
  }

  /** A shortcut needs no new walk, unless the last one failed. */
  override put(writer: ValueWriter, value: unknown): void {
    if (writer.writeShortcut !== undefined && !this.isStopped && this.depth === 0) {
      this.#goToEnd();
      if (writer.writeShortcut(this, value)) return this.deliver();
    }
    super.put(writer, value);
  }

  /** Drops what was written after `offset`. */
  rewind(offset: number): void {
    this.at = this.#buffer.end + offset;
  }

  /** Notes that what was just written is read with `rest`. */
  endRest(): void {
    if (this.restEnd < 0) this.restEnd = this.offset;
  }

  /** At the end of a region or of the value: returns true, unless a `rest` in it would read more than it was given. */
  checkRest(): true | undefined {
    if (this.restEnd < 0 || this.restEnd === this.offset) return true;
    return this.fail(RangeError, 'something follows a part of it that takes the rest, and would be read back as that');
  }

  /** Moves on by `count` bytes, and returns where they start. This may replace `bytes` and `view`. */
  claim(count: number): number {
    if (this.at + count > this.bytes.length) this.grow(count);
    const { at } = this;
    this.at = at + count;
    return at;
  }

  /** Makes room for `count` more bytes. This changes `bytes`, `view` and `at`. */
  grow(count: number): void {
    const buffer = this.#buffer;
    const draft = this.bytes.subarray(buffer.end, this.at);
    buffer.reserve(draft.length + Math.max(count, draft.length));
    this.#use(buffer.slab);
    this.bytes.set(draft, buffer.end);
    this.at = buffer.end + draft.length;
  }

  protected override reset(): void {
    super.reset();
    this.#goToEnd();
    this.regionStart = 0;
    this.restEnd = -1;
  }

  protected override finish(result: unknown): unknown {
    if (!this.isStopped) this.checkRest();
    return super.finish(result);
  }

  protected deliver(): void {
    this.#buffer.extendTo(this.at);
    if (this.bytes.length > LARGE_SLAB) this.#use(BYTES.empty);
  }

  #goToEnd(): void {
    this.#use(this.#buffer.slab);
    this.at = this.#buffer.end;
  }

  #use(slab: Uint8Array): void {
    if (slab === this.bytes) return;
    this.bytes = slab;
    this.view = viewOf(slab);
  }
}
