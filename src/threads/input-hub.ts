import { isWait, WAIT } from '../core/schedule/call.js';
import type { StreamError } from '../core/errors.js';
import { InputFilter } from '../core/filter.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import type { Chunk } from '../core/support/kind.js';
import { ReadBuffer } from '../core/read/read-buffer.js';
import { Hub } from './hub.js';
import { Death, Mark, NOWHERE, Word } from './memory.js';
import { pack, type ToHub } from './messages.js';

class Forwarder extends InputFilter<Chunk> {
  constructor(source: Input<Chunk>) {
    super(source);
  }
}

/** Keeps the ring filled. The ring only shows a part of the backlog, which holds all that nobody has consumed. */
export class InputHub extends Hub {
  readonly #backlog: ReadBuffer<Chunk>;
  /** The source is left alone until a member asks: at first, and after a timeout. */
  #isPaused = true;
  #low = 0;
  #high = 0;

  constructor(source: Input<Chunk>, capacity: number) {
    const { stream } = source[hidden.ref];
    super('SharedInput', source.toString(), stream, capacity);
    this.#backlog = new ReadBuffer(stream.kind, new Forwarder(source));
    this.#backlog.restart(0);
    // A step that never finishes, and so is run again whenever the source has news.
    this.#backlog.gate.run(() => {
      if (this.isShut) return WAIT;
      // While the ring has all that the source has given, a reader's request for more is of no use.
      if (!this.#isPaused && this.#publish() && this.#low <= this.#backlog.position) return WAIT;
      this.listen();
      if (!this.#isPaused) this.#publish();
      return WAIT;
    });
  }

  close(): Promise<void> {
    this.shut();
    // No member accepts a copy after a jump.
    this.#jumpTo(this.#high);
    this.memory.recycle();
    return this.#backlog.close();
  }

  serve(): void {
    this.#isPaused = false;
    this.#backlog.gate.advance();
  }

  protected receive(message: ToHub): void {
    if (message.type !== 'patch') return;
    const { memory } = this;
    this.#dropConsumed();
    this.#backlog.unread(memory.kind.from('chunk', message.chunk));
    const { position } = this.#backlog;
    memory.set(Mark.Committed, (memory.consumed = position));
    memory.set(Mark.Wanted, position);
    this.#jumpTo(position);
    Atomics.add(memory.words, Word.Patches, 1);
    this.lock.unlock();
    this.serve();
  }

  /** A member that had passed the lock on was about to put elements back. */
  protected rollBack(): Death {
    const { words } = this.memory;
    const hasConsumed = Atomics.load(words, Word.HasConsumed) === 1 || Atomics.load(words, Word.Holder) < 0;
    return hasConsumed ? Death.Harmful : Death.Harmless;
  }

  #dropConsumed(): void {
    this.#backlog.drop(this.memory.get(Mark.Committed) - this.#backlog.position);
  }

  /** Fills the ring. Returns whether it has to wait for the source. */
  #publish(): boolean {
    const { memory } = this;
    this.#dropConsumed();
    const consumed = this.#backlog.position;
    const wanted = Math.max(memory.get(Mark.Wanted), consumed);
    if (wanted < this.#low || wanted > this.#high) this.#jumpTo(wanted);
    // A reader that has seen a whole ring and consumed none of it is in a long line, and has its own copy.
    const kept = Math.max(consumed, this.#low);
    const limit = (wanted === kept + memory.capacity ? wanted : kept) + memory.capacity;
    const before = this.#high;
    try {
      while (this.#high < limit) {
        const piece = this.#backlog.pieceAfter(this.#high - consumed);
        if (isWait(piece)) return true;
        if (piece === null) return this.#publishEnd();
        this.#append(memory.kind.slice(piece, 0, Math.min(piece.length, limit - this.#high)));
      }
    } catch (error) {
      this.#report(error as StreamError);
    } finally {
      // Once for all the pieces, since waking a thread costs more than copying one.
      if (this.#high !== before) this.ringData();
    }
    return false;
  }

  #publishEnd(): false {
    this.memory.set(Mark.End, this.#high);
    this.ringData();
    return false;
  }

  #append(piece: Chunk): void {
    const { memory } = this;
    const start = this.#high;
    this.#high += piece.length;
    this.#low = Math.max(this.#low, this.#high - memory.capacity);
    memory.set(Mark.Low, this.#low);
    memory.write(start, piece);
    memory.set(Mark.High, this.#high);
  }

  #jumpTo(position: number): void {
    const { memory } = this;
    memory.set(Mark.High, NOWHERE);
    Atomics.add(memory.words, Word.Jumps, 1);
    memory.set(Mark.Low, (this.#low = this.#high = position));
  }

  #report(error: StreamError): void {
    if (error === this.failure) return;
    if (error === this.#backlog.failure) {
      this.failure = error;
      return this.announce({ type: 'failure', error: pack(error), position: this.#high });
    }
    this.#isPaused = true;
    this.listen();
    if (this.memory.get(Mark.Wanted) !== this.#high) return;
    const number = Atomics.add(this.memory.words, Word.Interruptions, 1);
    this.tellAll({ type: 'interruption', error: pack(error), number });
  }
}
