import { copyBytes } from '../../core/support/bytes.js';
import { DONE, isPromise } from '../../core/support/awaitable.js';
import { pauseIfDue } from '../../core/support/pause.js';
import { isWait, WAIT } from '../../core/schedule/call.js';
import type { StreamRef } from '../../core/schedule/stream-ref.js';
import type { Flat } from '../codec/flat.js';
import { ReadCursor, type ValueReader } from '../codec/read-cursor.js';

/** A `DataView` of the same memory. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

const retryIsAtEnd = (cursor: ByteReadCursor): unknown => cursor.readIsAtEnd();
const retryIsUsedUp = (cursor: ByteReadCursor): unknown => cursor.readIsUsedUp();

/** A stretch of the input that a value must stay within, by its positions. */
export interface Region {
  readonly start: number;
  readonly end: number;
}

/** How many values a loop takes before it asks whether timers are due their turn. */
const VALUES_BETWEEN_PAUSES = 64;

const NO_VIEW = viewOf(new Uint8Array(0));

/** The cursor of the binary formats. `end` never lies beyond the limit or the region, so a codec has only that to check. */
export class ByteReadCursor extends ReadCursor<Uint8Array> {
  /** Where a byte order mark was read, or -1. What starts there always takes a walk. */
  markPosition = -1;
  /** The position from which offsets count: where the value starts, after any mark. */
  origin = 0;
  /** The innermost `t.within`. */
  region: Region | undefined = undefined;
  /** The bytes that the value has visited, less the distance from its start to the cursor. Only jumps change it. */
  #detours = 0;
  #view = NO_VIEW;
  #viewed: Uint8Array | undefined = undefined;

  /** A view of `data`. It is made on demand, as that takes longer than reading a small value. */
  get view(): DataView {
    if (this.#viewed !== this.data) this.#view = viewOf((this.#viewed = this.data));
    return this.#view;
  }

  override readQuickly(reader: ValueReader): unknown {
    const { flat } = reader;
    if (flat === undefined || !this.#admits(flat) || !this.#has(flat.size)) return this.#readWithCodec(reader);
    if (this.markPosition >= 0 && this.markPosition === this.stream.position) return this.#readWithCodec(reader);
    const { offset } = this.stream;
    this.stream.moveTo(offset + flat.size);
    return flat.get(this.view, offset);
  }

  /**
   * Visits the values in the head for as long as `ref` is ready, with the `flat` or else the `readShortcut` of `reader`.
   * Returns the promise of a visit or of a pause.
   */
  visitAtHand(reader: ValueReader, ref: StreamRef, visit: (value: never) => unknown, signal?: AbortSignal): unknown {
    if (reader.flat !== undefined && !this.#admits(reader.flat)) return undefined;
    let outcome;
    do outcome = this.#visitSome(reader, ref, visit, signal);
    while (outcome === true && (outcome = pauseIfDue()) === undefined);
    return outcome;
  }

  override wait<A>(need: number, retry: (cursor: this, argument: A) => unknown, argument?: A): undefined {
    return this.allows(need) ? super.wait(need, retry, argument) : undefined;
  }

  override allows(count: number): boolean {
    const { region, position } = this;
    if (region === undefined || position + count <= region.end) return super.allows(count);
    this.fail(
      `it runs past the end of its region, the ${region.end - region.start} bytes at offset ${region.start}`,
      position,
    );
    return false;
  }

  override consume(): void {
    super.consume();
    this.#view = NO_VIEW;
    this.#viewed = undefined;
  }

  /** Enters a region, or goes back to an outer one or to none. */
  setRegion(region: Region | undefined): void {
    this.region = region;
    this.setEnd();
  }

  /** Whether `position` lies within the region and the limit. If not, the read is abandoned. */
  allowsJump(position: number): boolean {
    const { region } = this;
    const distance = position - this.position;
    if (region !== undefined && position > region.end) return this.allows(distance);
    // What lies between is not visited, but it has to be held.
    return distance <= super.room() || super.allows(distance);
  }

  /** Goes to `position`. What is read there counts towards the limit, even if it has been read before. */
  jump(position: number): void {
    this.#detours += this.position - position;
    this.seek(position);
  }

  /** Reads whether nothing is left of the region, or of the input. */
  readIsUsedUp(): unknown {
    if (this.region !== undefined) return this.position === this.region.end;
    if (this.at < this.pieceEnd) return false;
    return this.hasEnded ? this.#leftOfInput() === 0 : super.wait(1, retryIsUsedUp);
  }

  /** Reads how many bytes are left of the region, or of the input. */
  readRestLength(): unknown {
    if (this.region !== undefined) return this.region.end - this.position;
    // One byte more than the limit allows: either the input ends before that, or the value is too long.
    const measure = (): unknown => (this.hasEnded ? this.#leftOfInput() : this.allows(Infinity));
    return super.wait(this.room() + 1, measure);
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

  protected override reset(): void {
    super.reset();
    this.origin = this.stream.position;
    this.region = undefined;
    this.#detours = 0;
  }

  protected override room(): number {
    return this.#detours > 0 ? super.room() - this.#detours : super.room();
  }

  protected setEnd(): void {
    const room = this.region === undefined ? this.room() : Math.min(this.room(), this.region.end - this.position);
    this.end = room < this.pieceEnd - this.at ? this.at + Math.max(0, room) : this.pieceEnd;
  }

  /** For an input that has ended. If an offset has led beyond its end, the read stops, and then fails as INCOMPLETE. */
  #leftOfInput(): number | undefined {
    const left = this.stream.position + this.stream.size - this.position;
    if (left < 0) return super.wait(1, retryIsUsedUp);
    this.seek(this.position);
    return left;
  }

  /**
   * True if there may be more. The loop is so small that the engine soon merges reading and visiting, and then often
   * need not make the values at all.
   */
  #visitSome(
    { flat, readShortcut }: ValueReader,
    ref: StreamRef,
    visit: (value: never) => unknown,
    signal?: AbortSignal,
  ): unknown {
    const { stream: buffer, data, view } = this;
    const size = flat?.size ?? 1;
    const get = flat?.get;
    const markOffset = this.markPosition < 0 ? -1 : this.markPosition - buffer.position + buffer.offset;
    for (let left = VALUES_BETWEEN_PAUSES; left > 0; left--) {
      const { offset } = buffer;
      if (buffer.data !== data || offset === markOffset || offset + size > buffer.end || !ref.isReady(signal)) return;
      let value;
      if (get !== undefined) {
        buffer.moveTo(offset + size);
        value = get(view, offset);
      } else if (isWait((value = this.#takeShortcut(readShortcut!)))) return;
      const result = visit(value as never);
      if (result !== undefined && result !== DONE && isPromise(result)) return result;
    }
    return true;
  }

  /** Consumes the next value of the head without beginning a walk, unless a visit has left the cursor in one. */
  #takeShortcut(shortcut: NonNullable<ValueReader['readShortcut']>): unknown {
    const buffer = this.stream;
    if (this.data !== buffer.data || this.isStopped || this.depth > 0) return WAIT;
    this.at = buffer.offset;
    this.end = Math.min(buffer.end, this.at + this.limit);
    const value = shortcut(this);
    if (isWait(value) || this.at === buffer.offset) return WAIT;
    buffer.moveTo(this.at);
    return value;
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
    return isWait(value) && this.stream.topUp?.() ? super.readQuickly(reader) : value;
  }
}
