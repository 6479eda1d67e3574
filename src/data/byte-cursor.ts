import { Buffer } from 'node:buffer';
import { DONE, isPromise } from '../core/awaitable.js';
import { isWait } from '../core/call.js';
import type { Link } from '../core/link.js';
import type { Flat, Reader } from './codec.js';
import { Cursor } from './cursor.js';

/** A `DataView` of the same memory. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

const retryIsAtEnd = (cursor: ByteCursor): unknown => cursor.readIsAtEnd();

/** The cursor of the binary formats. `end` never lies beyond the limit, so a codec has only that to check. */
export class ByteCursor extends Cursor<Uint8Array> {
  declare data: Buffer;
  view = viewOf(this.stream.kind.empty);
  /** Where a byte order mark was read, or -1. What starts there is never flat. */
  markPosition = -1;

  override readQuickly(reader: Reader): unknown {
    const { flat } = reader;
    if (flat === undefined || !this.#admits(flat) || !this.#has(flat.size)) return this.#readWithCodec(reader);
    if (this.markPosition >= 0 && this.markPosition === this.stream.position) return this.#readWithCodec(reader);
    return flat.get(this.view, (this.stream.offset += flat.size) - flat.size);
  }

  /**
   * Visits the values in the head for as long as `link` is ready, and returns the first promise that `visit` gives.
   * The loop is so small that the engine can merge reading and visiting, and often need not make the values at all.
   */
  visitFlat(flat: Flat, link: Link, visit: (value: never) => unknown, signal: AbortSignal | undefined): unknown {
    if (!this.#admits(flat)) return undefined;
    const { size, get } = flat;
    const { stream: window, data, view } = this;
    const markOffset = Math.max(-1, this.markPosition - window.position + window.offset);
    while (
      window.data === data &&
      window.offset !== markOffset &&
      window.offset + size <= window.end &&
      link.isReady(signal)
    ) {
      const result = visit(get(view, (window.offset += size) - size) as never);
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
  copyAligned(count: number): Buffer {
    const { data, at } = this;
    if (this.ownsData && count === data.buffer.byteLength) return data;
    const copy = Buffer.allocUnsafeSlow(count);
    data.copy(copy, 0, at, at + count);
    return copy;
  }

  protected prepare(data: Uint8Array, end: number): number {
    if (data !== this.data) this.view = viewOf(data);
    return Math.min(end, this.at + this.room());
  }

  #admits({ size, depth }: Flat): boolean {
    return size <= this.limit && depth <= this.maxDepth;
  }

  /** Whether `view` shows the head of the window, and that has `count` more bytes. */
  #has(count: number): boolean {
    const window = this.stream;
    return window.data === this.data && window.offset + count <= window.end;
  }

  /** A second try, with more of a file in the head, saves both a step and a fresh chunk. */
  #readWithCodec(reader: Reader): unknown {
    const value = super.readQuickly(reader);
    return isWait(value) && this.stream.topUp() ? super.readQuickly(reader) : value;
  }
}
