import { Buffer } from 'node:buffer';
import { limitOf } from '../support/arguments.js';
import { WAIT, type Wait } from '../schedule/call.js';
import { CHUNK_SIZE, type InputBody } from '../body.js';
import { StreamError } from '../errors.js';
import { Puller } from './puller.js';
import type { CallQueue } from '../schedule/gate.js';
import * as hidden from '../hidden.js';
import { CHARS, type Chunk, type Kind } from '../support/kind.js';
import { LineCounter } from './line-counter.js';
import { LineMarks } from './line-marks.js';
import { ChunkQueue } from '../support/chunk-queue.js';

/** V8 does not take an import for a constant, and would test against it the slow way. */
const Bytes = Buffer;
/** How much more than it needs a head is extended by, so that the reads that follow find their elements in it. */
const HEAD_SLACK = 4096;

/**
 * What an input has pulled and not yet consumed: the head, `data[offset…end)`, and later chunks behind it.
 *
 * A parser reads the head directly and consumes by raising `offset`. Methods that may pull are for steps only: they
 * answer `false` or `WAIT` when the step has to wait, and throw the body's failure when nothing more can come.
 */
export class ReadBuffer<C extends Chunk> extends Puller<C> {
  data: C;
  offset = 0;
  end = 0;
  readonly lineMarks = new LineMarks();
  /** The position of `data[0]`. */
  #base = 0;
  readonly #later: ChunkQueue<C>;
  /** Has seen all characters before `data[#counted]`. */
  #lines: LineCounter | undefined;
  #counted = 0;
  /** Memory that `topUp` may fill again, since no view of it has been given out. */
  #store: Uint8Array | undefined = undefined;

  constructor(kind: Kind<C>, body: InputBody<C>, gate?: CallQueue) {
    super(kind, body, gate);
    this.data = kind.empty;
    this.#later = new ChunkQueue(kind);
    this.#lines = (kind as Kind<Chunk>) === CHARS ? new LineCounter() : undefined;
  }

  /** Elements consumed so far. */
  get position(): number {
    return this.#base + this.offset;
  }

  /** The number of the line at `position`, from 1. Undefined on bytes, and once the read buffer has been restarted. */
  get line(): number | undefined {
    this.#countLines();
    return this.#lines?.line;
  }

  /** The number of the line that would be reached after the whole read buffer, and then `text`. */
  lineAfter(text: string): number | undefined {
    this.#countLines();
    return this.#lines?.lineAfter([this.#head(), ...this.#later.chunks, text] as string[]);
  }

  /** Elements in the read buffer. */
  get size(): number {
    return this.end - this.offset + this.#later.size;
  }

  override isEof(): boolean {
    return this.hasEnded && this.size === 0;
  }

  /** Elements that can be read without waiting. */
  available(): number {
    return this.size + (this.isIdle() ? this.body.available() : 0);
  }

  /** Pulls until the read buffer has `count` elements or the input has ended. False if the step has to wait. */
  fill(count: number): boolean {
    while (this.size < count && !this.hasEnded) {
      const chunk = this.pull(CHUNK_SIZE);
      if (chunk === WAIT) return false;
      if (chunk !== null) this.receive(chunk);
    }
    return true;
  }

  /**
   * The elements that follow the first `scanned`, at least one; null at the end. A scanner walks through input of any
   * length with this, in linear time, since nothing is joined or consumed.
   */
  pieceAfter(scanned: number): C | null | Wait {
    if (!this.fill(scanned + 1)) return WAIT;
    const { size } = this;
    if (scanned >= size) return null;
    if (scanned >= this.end - this.offset) {
      const { last } = this.#later;
      const start = scanned - (size - last.length);
      if (start >= 0) return this.kind.slice(last, start, last.length);
      this.#extendHead(scanned * 2 + 1);
    }
    return this.#expose(this.offset + scanned, this.end);
  }

  /** The first `count` elements of the read buffer, unconsumed. */
  view(count: number): C {
    if (count > this.end - this.offset) this.#extendHead(count);
    return this.#expose(this.offset, this.offset + count);
  }

  /** Consumes and returns the first `count` elements of the read buffer. Only those are copied, and only at a chunk edge. */
  take(count: number): C {
    if (count === 0) return this.kind.empty;
    const first = this.#takeFromHead(count);
    if (first.length === count) return first;
    const parts = [first];
    for (let left = count - first.length; left > 0; left -= parts[parts.length - 1].length) {
      parts.push(this.#takeFromHead(left));
    }
    return this.kind.join(parts, count);
  }

  /** Consumes the first `count` elements of the read buffer. */
  drop(count: number): void {
    let left = count;
    while (left > this.end - this.offset) {
      left -= this.end - this.offset;
      this.offset = this.end;
      this.#nextHead();
    }
    this.offset += left;
  }

  /** For a parser that reads the head directly: consumes it up to `offset`, or goes back there within one step. */
  moveTo(offset: number): void {
    this.offset = offset;
  }

  /** Consumes between 1 and `max` elements; null at the end. A chunk that fits passes without entering the read buffer. */
  next(max: number, want: number): C | null | Wait {
    if (this.size === 0) {
      const chunk = this.hasEnded ? null : this.pull(want);
      if (chunk === null || typeof chunk === 'symbol') return chunk;
      if (chunk.length <= max) return this.#bypass(chunk);
      this.receive(chunk);
    }
    return this.#takeFromHead(max);
  }

  /**
   * `next` for the `express` ref, with the checks that hold for it left out. This is what a chunk costs at each filter
   * of a chain. Undefined means that the caller has to go the ordinary way, which finds whatever happened here.
   */
  pass(ref: object, max: number): C | undefined {
    if (this.express !== ref || !this.gate.isFree()) return undefined;
    const chunk = this.startPull(max);
    if (!(chunk instanceof Bytes) || chunk.length > max || chunk.length === 0) return this.keep(chunk);
    if (this.endPull()) this.express = ref;
    this.#base += chunk.length;
    return chunk as Chunk as C;
  }

  /** Consumes elements that the body lends, if it does and they are next. They last until the next call on the stream. */
  borrow(max: number): C | undefined {
    const chunk = this.size === 0 && this.isIdle() ? this.body[hidden.lend]?.(max) : undefined;
    return chunk === undefined ? undefined : this.#bypass(chunk);
  }

  /**
   * For a parser of bytes that keeps no view of the head: adds to a head that is nearly used up what the body lends,
   * if it does. The same memory serves again and again, which costs far less than a fresh chunk each time.
   */
  topUp(this: ReadBuffer<Uint8Array>): boolean {
    const rest = this.end - this.offset;
    const lent =
      rest === this.size && rest < CHUNK_SIZE / 2 && this.isIdle() && this.body[hidden.lend]?.(CHUNK_SIZE - rest);
    if (!lent) return false;
    const store = (this.#store ??= Buffer.allocUnsafeSlow(CHUNK_SIZE));
    store.set(this.data.subarray(this.offset, this.end));
    store.set(lent, rest);
    this.#setHead(store.subarray(0, rest + lent.length), this.position);
    return true;
  }

  /** Puts `chunk` in front of the read buffer. */
  unread(chunk: C): void {
    // In two parts, since a search for a line ending may run through all of the next head.
    const middle = Math.min(this.offset + CHUNK_SIZE, this.end);
    if (middle < this.end) this.#later.addFirst(this.#expose(middle, this.end));
    if (this.offset < middle) this.#later.addFirst(this.#expose(this.offset, middle));
    this.#setHead(chunk, this.position - chunk.length);
    this.#lines?.remove(chunk as string);
  }

  /** Forgets the read buffer and the end, since the body now stands at `position`. */
  restart(position: number): void {
    this.#lines = undefined;
    this.#later.clear();
    this.#setHead(this.kind.empty, position);
    this.hasEnded = false;
  }

  /** The `limit` option, checked, and no higher than what fits in a chunk. */
  limit(options: { limit?: number } | undefined, standard?: number): number {
    return Math.min(limitOf(options, standard), this.kind.maxLength);
  }

  /** The LIMIT error for `what`, which starts at the current position. */
  tooLong(what: string, limit: number): StreamError {
    const { position } = this;
    const problem = `${what} at offset ${position} of ${this} is longer than ${limit} ${this.kind.unit}`;
    const remedy = limit < this.kind.maxLength ? 'Raise the limit option to allow it' : 'Read it in parts';
    return new StreamError('LIMIT', `${problem}. ${remedy}`, { position });
  }

  override close(): Promise<void> {
    if (this.failure === undefined) this.body[hidden.takeBack]?.(this.view(this.size), this.received());
    if (!this.isEof()) this.restart(this.position);
    return super.close();
  }

  protected receive(chunk: C): void {
    if (this.size === 0) this.#setHead(chunk, this.position);
    else this.#later.add(chunk);
  }

  protected received(): number {
    return this.position + this.size;
  }

  /** Accounts for a chunk that is consumed without entering the read buffer. */
  #bypass(chunk: C): C {
    if (this.#lines !== undefined) {
      this.#countLines();
      this.#lines.add(chunk as string);
    }
    this.#base += chunk.length;
    return chunk;
  }

  /** Makes the head hold at least the first `count` elements, or all that there are. It copies little more than that. */
  #extendHead(count: number): void {
    const head = this.#head();
    const parts = this.#later.take(count - head.length + HEAD_SLACK);
    const length = parts.reduce((sum, part) => sum + part.length, head.length);
    const { kind } = this;
    this.#setHead(head.length === 0 ? kind.join(parts, length) : kind.extend(head, parts, length), this.position);
  }

  #countLines(): void {
    if (this.#counted >= this.offset) return;
    this.#lines?.addRange(this.data as string, this.#counted, this.offset, this.lineMarks);
    this.#counted = this.offset;
  }

  #expose(start: number, end: number): C {
    this.#store = undefined;
    return this.kind.slice(this.data, start, end);
  }

  #head(): C {
    return this.#expose(this.offset, this.end);
  }

  #takeFromHead(max: number): C {
    if (this.offset === this.end) this.#nextHead();
    const start = this.offset;
    this.offset = Math.min(start + max, this.end);
    return this.#expose(start, this.offset);
  }

  #nextHead(): void {
    this.#setHead(this.#later.shift(), this.#base + this.end);
  }

  #setHead(data: C, position: number): void {
    this.#countLines();
    this.express = undefined;
    this.data = data;
    this.offset = this.#counted = 0;
    this.end = data.length;
    this.lineMarks.reset();
    this.#base = position;
  }
}
