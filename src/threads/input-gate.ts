import type { ReadBuffer } from '../core/read/read-buffer.js';
import { WAIT, type Call, type Step, type Wait } from '../core/schedule/call.js';
import type { Gate } from '../core/schedule/gate.js';
import type { Share } from '../core/schedule/share.js';
import { StreamRef } from '../core/schedule/stream-ref.js';
import type { Chunk } from '../core/support/kind.js';
import { Death, Mark, Word } from './memory.js';
import { ThreadGate } from './thread-gate.js';

/** A step, with the marks that tell the gate what kind of read it is. */
export type ReadStep<T = unknown> = Step<T> & {
  /** See `Stream.noteSingleRead`. */
  isSingle?: true;
  /** Until it has seen an element, it remembers nothing, not even the position. */
  mayPark?: true;
};

/** What the gate needs of its `SharedReadBuffer`. */
interface PrivateCopy extends ReadBuffer<Chunk> {
  catchUp(): void;
  commit(): number;
}

/** The ref of byte and character handles, whose reads may wait without the lock. Parsers that wrap one get a plain ref. */
export class ParkingRef extends StreamRef<ReadBuffer<Chunk>> {
  override with(gate: Gate, share: Share, describe = this.describe): StreamRef<ReadBuffer<Chunk>> {
    return new ParkingRef(this.stream, gate, share, describe);
  }

  override wrap(label: string, gate?: Gate): StreamRef<ReadBuffer<Chunk>> {
    return new StreamRef(this.stream, this.gate, this.share, this.describe).wrap(label, gate);
  }

  override run<T>(step: ReadStep<T>): T | Call<T> {
    step.mayPark = true;
    return super.run(step);
  }
}

/** The gate of a member that reads. */
export class InputGate extends ThreadGate {
  buffer!: PrivateCopy;
  /** The position at which the lock was taken. */
  #start = 0;
  #mayPark = false;
  /** The first call waits for data without the lock. */
  #isParked = false;

  override run<T>(step: Step<T>): T | Call<T> {
    const result = super.run(step);
    if (this.isHolding) this.#parkIfIdle();
    return result;
  }

  runQuickly<S, T>(quick: (stream: S) => T | Wait, stream: S): T | Wait {
    const { member, buffer } = this;
    if (!this.isEmpty() || member.isClosed() || !member.lock.tryLock()) return WAIT;
    buffer.catchUp();
    const result = member.memory.words[Word.Death] === Death.None ? quick(stream) : WAIT;
    buffer.commit();
    member.lock.unlock();
    return result;
  }

  override advance(): void {
    super.advance();
    if (this.isHolding) this.#parkIfIdle();
  }

  override afterGuardCall(): void {
    if (this.isHolding) this.buffer.commit();
    this.member.wake();
  }

  protected override admit(step: ReadStep): boolean {
    const { member, buffer } = this;
    const wasHolding = this.isHolding;
    if (this.#isParked && member.needsNews()) return false;
    this.#isParked = false;
    // An input that had reached its end keeps answering so, whatever has become of its owner.
    const isOver = member.isClosed() && member.memory.consumed === member.memory.get(Mark.End);
    if (isOver) this.setWait('none');
    else if (!this.takeLock(step.isSingle ? Death.Harmless : Death.Harmful)) return false;
    if (wasHolding) return true;
    buffer.catchUp();
    this.#start = buffer.position;
    this.#mayPark = step.mayPark === true;
    return true;
  }

  protected override dismiss(): void {
    if (this.#isParked) this.member.wake();
    this.#isParked = false;
    super.dismiss();
  }

  protected letGo(): void {
    const { member } = this;
    const unread = this.buffer.commit();
    member.wake();
    if (unread === 0) return member.lock.unlock();
    member.memory.set(Mark.Committed, member.memory.consumed);
    member.lock.passToHub();
    member.send({ type: 'patch', chunk: this.buffer.kind.copy(this.buffer.view(unread)) });
  }

  /** A call that has not seen a single element can go on from any position, so its thread may block or die without harm. */
  #parkIfIdle(): void {
    const { member, buffer } = this;
    if (!this.#mayPark || !member.needsNews() || this.isHeld()) return;
    if (buffer.size > 0 || buffer.position !== this.#start) return;
    this.isHolding = false;
    this.#isParked = true;
    member.lock.unlock();
  }
}
