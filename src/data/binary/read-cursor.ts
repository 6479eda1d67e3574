import { copyBytes } from '../../core/support/bytes.js';
import { DONE, isPromise } from '../../core/support/awaitable.js';
import { isWait } from '../../core/schedule/call.js';
import type { StreamRef } from '../../core/schedule/stream-ref.js';
import type { Flat } from '../codec/flat.js';
import { ReadCursor, type ValueReader } from '../codec/read-cursor.js';

/** A `DataView` of the same memory. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

const retryIsAtEnd = (cursor: ByteReadCursor): unknown => cursor.readIsAtEnd();

/** The cursor of the binary formats. `end` never lies beyond the limit, so a codec has only that to check. */
export class ByteReadCursor extends ReadCursor<Uint8Array> {
  view = viewOf(this.stream.kind.empty);
  /** Where a byte order mark was read, or -1. What starts there is never flat. */
  markPosition = -1;

  override readQuickly(reader: ValueReader): unknown {
    const { flat } = reader;
    if (flat === undefined || !this.#admits(flat) || !this.#has(flat.size)) return this.#readWithCodec(reader);
    if (this.markPosition >= 0 && this.markPosition === this.stream.position) return this.#readWithCodec(reader);
    const { offset } = this.stream;
    this.stream.moveTo(offset + flat.size);
    return flat.get(this.view, offset);
  }

  /**
   * Visits the values in the head for as long as `ref` is ready, and returns the first promise that `visit` gives.
   * The loop is so small that the engine can merge reading and visiting, and often need not make the values at all.
   */
  visitFlat(flat: Flat, ref: StreamRef, visit: (value: never) => unknown, signal: AbortSignal | undefined): unknown {
    if (!this.#admits(flat)) return undefined;
    const { size, get } = flat;
    const { stream: buffer, data, view } = this;
    const markOffset = Math.max(-1, this.markPosition - buffer.position + buffer.offset);
    while (
      buffer.data === data &&
      buffer.offset !== markOffset &&
      buffer.offset + size <= buffer.end &&
      ref.isReady(signal)
    ) {
      const { offset } = buffer;
      buffer.moveTo(offset + size);
      const result = visit(get(view, offset) as never);
      if (result !== undefined && result !== DONE && isPromise(result)) return result;
    }
    return undefined;
  }

  override wait<A>(need: number, retry: (cursor: this, argument: A) => unknown, argument?: A): undefined {
    return this.allows(need) ? super.wait(need, retry, argument) : undefined;
  }

  readIsAtEnd(): unknown {
    if (this.stream.size > 0) return false;
    return this.hasEnded || super.wait(1, retryIsAtEnd);
  }

  /** The next `count` bytes, which are at hand, in an `ArrayBuffer` of their own. Does not move the cursor. */
  copyAligned(count: number): Uint8Array {
    const { data, at } = this;
    if (this.ownsData && count === data.buffer.byteLength) return data;
    return copyBytes(data, at, at + count);
  }

  protected prepare(data: Uint8Array, end: number): number {
    if (data !== this.data) this.view = viewOf(data);
    return Math.min(end, this.at + this.room());
  }

  #admits({ size, depth }: Flat): boolean {
    return size <= this.limit && depth <= this.maxDepth;
  }

  /** Whether `view` shows the head of the read buffer, and that has `count` more bytes. */
  #has(count: number): boolean {
    const buffer = this.stream;
    return buffer.data === this.data && buffer.offset + count <= buffer.end;
  }

  /** A second try, with more of a file in the head, saves both a step and a fresh chunk. */
  #readWithCodec(reader: ValueReader): unknown {
    const value = super.readQuickly(reader);
    return isWait(value) && this.stream.topUp() ? super.readQuickly(reader) : value;
  }
}
