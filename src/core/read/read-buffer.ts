// The elements that an input has pulled and not yet consumed.
//
// They lie in the head, `data[offset…end)`, and in a queue of later chunks. Fast paths and parsers read the head
// directly, and consume with `moveTo`. Scanners walk through the rest with `pieceAfter`, which joins nothing, so a long
// line in tiny chunks takes linear time. During an attempt, whatever leaves the buffer goes to an `UndoLog`.
//
// Methods that may pull are for steps only: they answer `false` or `WAIT` when the step has to wait, and throw the
// body's failure when nothing more can come. What `take` and `next` return is the caller's own, even to transfer; all
// other methods return views, which must not reach users.
import { allocate, Bytes } from '#platform';
import { isPauseDue } from '../support/pause.js';
import { transferable } from '../support/bytes.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import { UndoLog, type Checkpoint } from './undo-log.js';
import { limitOf } from '../support/arguments.js';
import { isWait, WAIT, type Wait } from '../schedule/call.js';
import { CHUNK_SIZE, type InputBody } from '../body.js';
import { StreamError } from '../errors.js';
import { Puller } from './puller.js';
import type { CallQueue } from '../schedule/gate.js';
import * as hidden from '../hidden.js';
import { CHARS, type Chunk, type Kind } from '../support/kind.js';
import { LineCounter } from './line-counter.js';
import { LineMarks } from './line-marks.js';
import { ChunkQueue } from '../support/chunk-queue.js';

/** How much more than it needs a head is extended by, so that the reads that follow find their elements in it. */
const HEAD_SLACK = 4096;

/** The stream behind input handles. */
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
  #log: UndoLog<C> | undefined = undefined;
  /** The body's chunks stay in use elsewhere. */
  readonly #isLent: boolean;
  #hasGivenBack = false;
  /** Every chunk of a chain comes from a source, so only those need to look out for a pause. */
  readonly #isSource = this.inner.length === 0;

  constructor(kind: Kind<C>, body: InputBody<C>, gate?: CallQueue) {
    super(kind, body, gate);
    this.data = kind.empty;
    this.#isLent = body[hidden.lendsAll]?.() === true;
    this.#later = new ChunkQueue(kind);
    this.#lines = (kind as Kind<Chunk>) === CHARS ? new LineCounter() : undefined;
    body[hidden.attach]?.(this);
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

  /** The number of the line at `offset` elements from the position, which the buffer has. */
  lineAt(offset: number): number | undefined {
    this.#countLines();
    return this.#lines?.lineAfter([this.view(offset) as string]);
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
    return this.#log === undefined ? this.#fill(count) : this.#fillWithin(count, this.#log.checkpoint);
  }

  /** An attempt may look one element beyond its limit, as a line that ends in CR has to. */
  #fillWithin(count: number, checkpoint: Checkpoint): boolean {
    const most = checkpoint.bound + 1 - this.position;
    if (!this.#fill(Math.min(count, most))) return false;
    if (count <= most || this.size < most) return true;
    checkpoint.hasOverrun = true;
    throw this.attemptTooLong(checkpoint);
  }

  /** `max`, or less in an attempt: what a filter merely reads ahead must not take that past its limit. */
  #allowed(max: number): number {
    return this.#log === undefined ? max : Math.min(max, Math.max(this.#log.checkpoint.bound - this.position, 1));
  }

  /** Fast paths do not look at an attempt's limit, so this does before the position goes back. */
  #noteOverrun(checkpoint: Checkpoint): void {
    if (this.position > checkpoint.bound + 1) checkpoint.hasOverrun = true;
  }

  #fill(count: number): boolean {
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
    if (scanned >= this.size) return null;
    const piece = this.#pieceAt(scanned);
    const most = this.#log === undefined ? piece.length : this.#log.checkpoint.bound + 1 - this.position - scanned;
    return most < piece.length ? this.kind.slice(piece, 0, most) : piece;
  }

  #pieceAt(scanned: number): C {
    const { size } = this;
    if (scanned >= this.end - this.offset) {
      const { last } = this.#later;
      const start = scanned - (size - last.length);
      if (start >= 0) return this.kind.slice(last, start, last.length);
      this.#extendHead(scanned * 2 + 1);
    }
    return this.#expose(this.offset + scanned, this.end);
  }

  /** As `pieceAfter`, but null also where the body has failed: for a scanner whose result is whole either way. */
  pieceOrFailureAfter(scanned: number): C | null | Wait {
    try {
      return this.pieceAfter(scanned);
    } catch (error) {
      if (error === this.failure) return null;
      throw error;
    }
  }

  /** The first `count` elements of the read buffer, unconsumed. */
  view(count: number): C {
    if (count > this.end - this.offset) this.#extendHead(count);
    return this.#expose(this.offset, this.offset + count);
  }

  /** Consumes and returns the first `count` elements of the read buffer. */
  take(count: number, copy = this.kind.copyPooled): C {
    if (this.offset === this.end && count > 0) this.#nextHead();
    const { data, offset, kind } = this;
    // Across the edge of a chunk, that is a copy.
    if (count > this.end - offset) return this.takeView(count);
    this.offset += count;
    if (count < data.length || count === 0 || !this.#ownsHead()) return copy(data, offset, offset + count);
    this.#store = undefined;
    this.#setHead(kind.empty, this.position);
    return kind.handOut(data);
  }

  /** As `take`, for a caller that neither changes the result nor hands it on. It copies only across the edge of a chunk. */
  takeView(count: number): C {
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
    if (offset < this.offset && typeof this.data === 'string')
      this.lineMarks.goBack(offset, this.data.slice(offset, this.offset));
    this.offset = offset;
  }

  /** Consumes between 1 and `max` elements; null at the end. A chunk that fits passes without entering the buffer. */
  next(max: number, want: number): C | null | Wait {
    if (this.#log !== undefined) {
      if (!this.fill(1)) return WAIT;
      return this.size === 0 ? null : this.#takeSome(this.#allowed(max));
    }
    if (this.size === 0) {
      const chunk = this.hasEnded ? null : this.pull(want);
      if (chunk === null || isWait(chunk)) return chunk;
      if (chunk.length <= max && !this.#isLent) return this.kind.handOut(this.#bypass(chunk));
      this.receive(chunk);
    }
    return this.#takeSome(max);
  }

  /**
   * `next` for the `express` ref, without the checks that are known to hold for it. This is what a chunk costs at each
   * filter of a chain. Undefined means that the caller has to go the ordinary way, which finds whatever happened here.
   */
  pass(ref: object, max: number): C | undefined {
    if (this.express !== ref || !this.gate.isFree() || (this.#isSource && isPauseDue())) return undefined;
    const chunk = this.startPull(max);
    if (!(chunk instanceof Bytes) || chunk.length > max || chunk.length === 0) return this.keep(chunk);
    if (this.endPull()) this.express = ref;
    this.#base += chunk.length;
    return transferable(chunk) as C;
  }

  /** Whether `ref` is ready, and only something that clears `express` could change that. */
  mayBeExpress(ref: StreamRef, signal?: AbortSignal): boolean {
    return ref.gate === this.gate && !this.isShared && ref.isReady(signal);
  }

  /** Makes `ref` the `express` ref, if its next chunk could pass straight through. */
  offerExpress(ref: StreamRef): void {
    const isPlain = this.kind.unit === 'bytes' && !this.#isLent && this.size === 0 && this.isIdle();
    if (isPlain && this.mayBeExpress(ref)) this.express = ref;
  }

  /** As `next`, for a caller that is done with the elements before the next call on the stream. It never copies. */
  borrow(max: number, want: number): C | null | Wait {
    const lent = this.size === 0 ? this.#lend(max) : undefined;
    if (lent !== undefined) return this.#bypass(lent);
    if (this.size === 0 && this.#log === undefined && !this.hasEnded) {
      const chunk = this.pull(want);
      if (chunk === null || isWait(chunk)) return chunk;
      this.receive(chunk);
    }
    if (!this.fill(1)) return WAIT;
    return this.size === 0 ? null : this.#takeFromHead(this.#allowed(max));
  }

  /** For a filter's own `lend`: consumes what the body lends, if it does and that comes next. */
  lend(max: number): C | undefined {
    const lent = this.size === 0 ? this.#lend(max) : undefined;
    return lent && this.#bypass(lent);
  }

  /** Consumes up to `max` elements that the body can pass over without reading them. Returns how many. */
  skipInBody(max: number): number {
    const count = this.size === 0 && this.#mayBypass() ? (this.body[hidden.skip]?.(max) ?? 0) : 0;
    this.#base += count;
    return count;
  }

  /**
   * For a parser of bytes that keeps no view of the head: adds to a head that is nearly used up what the body lends,
   * if it does. The same memory serves again and again, which costs far less than a fresh chunk each time.
   */
  topUp(this: ReadBuffer<Uint8Array>): boolean {
    const rest = this.end - this.offset;
    const lent = rest === this.size && rest < CHUNK_SIZE / 2 && this.#lend(CHUNK_SIZE - rest);
    if (!lent) return false;
    const store = (this.#store ??= allocate(CHUNK_SIZE));
    store.set(this.data.subarray(this.offset, this.end));
    store.set(lent, rest);
    this.#setHead(store.subarray(0, rest + lent.length), this.position);
    return true;
  }

  /** Puts `chunk`, which the caller gives up, in front of the read buffer. */
  unread(chunk: C): void {
    if (this.#log !== undefined) this.#noteOverrun(this.#log.checkpoint);
    this.#putFirst(chunk);
    this.#log?.entries.push(chunk.length);
  }

  /** Whether what is consumed may yet be put back. */
  isInAttempt(): boolean {
    return this.#log !== undefined;
  }

  /** From now on, logs what is consumed. Attempts nest, and each has to be ended, the innermost first. */
  beginAttempt(limit: number): Checkpoint {
    const { position } = this;
    const outer = this.#log?.checkpoint;
    this.#log?.addConsumed(this.data, this.offset);
    const log = (this.#log ??= new UndoLog(this.kind, this.offset));
    this.#countLines();
    const isOuterTighter = outer !== undefined && outer.bound < position + limit;
    return (log.checkpoint = {
      position,
      bound: isOuterTighter ? outer.bound : position + limit,
      limit: isOuterTighter ? outer.limit : limit,
      hasOverrun: false,
      depth: log.entries.length,
      lines: this.#lines?.copy(),
      outer,
    });
  }

  /** For a parser that learns from what it reads: has `undo` called if the attempt under way, if any, is rewound. */
  onRewind(undo: () => void): void {
    this.#log?.entries.push(undo);
  }

  /** Ends the innermost attempt. With `rewinds`, the buffer is again as it was when that began. */
  endAttempt(checkpoint: Checkpoint, rewinds: boolean): void {
    const log = this.#log;
    if (log === undefined) return;
    this.#log = undefined;
    this.#noteOverrun(checkpoint);
    if (rewinds) this.#rewind(log, checkpoint);
    const { outer } = checkpoint;
    if (outer === undefined) return;
    if (checkpoint.hasOverrun && checkpoint.bound === outer.bound) outer.hasOverrun = true;
    log.checkpoint = outer;
    this.#log = log;
  }

  /** The LIMIT error of an attempt. */
  attemptTooLong({ position, limit }: Checkpoint): StreamError {
    return this.tooLong('The attempt', limit, position);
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

  /** The LIMIT error for `what`, which starts at `position`. */
  tooLong(what: string, limit: number, position = this.position): StreamError {
    const problem = `${what} at offset ${position} of ${this} is longer than ${limit} ${this.kind.unit}`;
    const remedy = limit < this.kind.maxLength ? 'Raise the limit option to allow it' : 'Read it in parts';
    return new StreamError('LIMIT', `${problem}. ${remedy}`, { position });
  }

  override close(): Promise<void> {
    this.#giveBack();
    return super.close();
  }

  /** For a filter whose source's guard is released: gives back what it holds, and fails every call from now on. */
  release(error: StreamError): void {
    if (this.isEof() || this.isClosed()) return;
    this.#giveBack();
    this.breakWith(error);
    this.gate.advance();
  }

  protected receive(chunk: C): void {
    if (this.size === 0) this.#setHead(chunk, this.position);
    else this.#later.add(chunk);
  }

  protected received(): number {
    return this.position + this.size;
  }

  #giveBack(): void {
    // A filter that has failed may still hold good elements of its source's.
    const mayGive = this.failure === undefined ? !this.isClosed() : this.inner.length > 0;
    if (mayGive && !this.#hasGivenBack) this.body[hidden.takeBack]?.(this.view(this.size), this.received());
    this.#hasGivenBack = true;
    if (!this.isEof()) this.restart(this.position);
  }

  #rewind(log: UndoLog<C>, { depth, lines }: Checkpoint): void {
    this.#counted = Infinity;
    this.moveTo(log.loggedTo);
    for (const entry of log.entries.splice(depth).reverse()) {
      if (typeof entry === 'function') entry();
      else if (typeof entry === 'number') this.drop(entry);
      else this.#putFirst(entry.takeAll());
    }
    this.#lines = lines;
    this.lineMarks.runEnd = -1;
    log.loggedTo = this.#counted = this.offset;
  }

  #putFirst(chunk: C): void {
    // In two parts, since a search for a line ending may run through all of the next head.
    const middle = Math.min(this.offset + CHUNK_SIZE, this.end);
    if (middle < this.end) this.#later.addFirst(this.#expose(middle, this.end));
    if (this.offset < middle) this.#later.addFirst(this.#expose(this.offset, middle));
    this.#setHead(chunk, this.position - chunk.length);
    this.#lines?.remove(chunk as string);
  }

  /** Whether nothing else refers to the memory of a head that fills its `buffer`. */
  #ownsHead(): boolean {
    return !this.#isLent && this.#log === undefined;
  }

  #mayBypass(): boolean {
    return this.#log === undefined && this.isIdle();
  }

  /** Nothing while a pause is due, so that the caller goes on to `pull`, which makes it. */
  #lend(max: number): C | undefined {
    return this.body[hidden.lend] && this.#mayBypass() && !isPauseDue() ? this.body[hidden.lend]?.(max) : undefined;
  }

  #takeSome(max: number): C {
    if (this.offset === this.end) this.#nextHead();
    return this.take(Math.min(max, this.end - this.offset), this.kind.copy);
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
    if (this.#log !== undefined) {
      this.#log.addConsumed(this.data, this.offset);
      this.#log.loggedTo = 0;
    }
    this.express = undefined;
    this.data = data;
    this.offset = this.#counted = 0;
    this.end = data.length;
    this.lineMarks.reset();
    this.#base = position;
  }
}
