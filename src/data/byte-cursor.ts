import { Buffer } from 'node:buffer';
import type { Reader } from './codec.js';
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

  override readQuickly(reader: Reader): unknown {
    const { flat } = reader;
    const window = this.stream;
    const { offset } = window;
    const isFlat = flat !== undefined && flat.size <= this.limit && flat.depth <= this.maxDepth;
    if (!isFlat || window.data !== this.data || offset + flat.size > window.end) return super.readQuickly(reader);
    window.offset = offset + flat.size;
    return flat.get(this.view, offset);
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
}
