// A member's side of a shared output.
import type { StreamRef } from '../core/schedule/stream-ref.js';
import type { Stream } from '../core/schedule/stream.js';
import { Turn } from '../core/schedule/turn.js';
import type { Awaitable } from '../core/support/awaitable.js';
import { CHARS, type Chunk } from '../core/support/kind.js';
import { Pusher, type WriteStep } from '../core/write/pusher.js';
import { ByteWriteBuffer, CharWriteBuffer, type WriteBuffer } from '../core/write/write-buffer.js';
import type { Member } from './member.js';
import { Death } from './memory.js';
import { RingSink } from './ring-sink.js';
import { ThreadGate } from './thread-gate.js';

/** A step with how it gets to the hub, where that is not by waiting for the lock. */
type RoutedStep = WriteStep & {
  /** A write that cannot be cancelled, and so may be posted if the lock is held. */
  mayPost?: boolean;
  /** A flush or a close. It adds nothing, so another thread's guard need not hold it up. */
  isLockless?: boolean;
};

class OutputGate extends ThreadGate {
  constructor(
    member: Member,
    private readonly sink: RingSink,
  ) {
    super(member);
  }

  override noteChange(): void {
    const { member, sink } = this;
    const { pusher } = sink;
    if (member.fate !== undefined && !member.hasClosedWell && !member.hasLeft && pusher.failure === undefined) {
      // Of all the members, the owner is the one that has to learn of a failure.
      if (member.ownership !== undefined) pusher.noteUnseen(member.fate);
      void pusher.fail(member.fate);
    }
    sink.settleConfirmations();
    super.noteChange();
  }

  protected override admit(step: RoutedStep): boolean {
    const { member } = this;
    if (step.isLockless === true) return true;
    // Filters, pipes and closing cannot try again, so they leave ABANDONED to a call that can.
    const heeds = step.role === undefined ? Death.Harmless : undefined;
    if (this.isHolding || member.isClosed()) return this.takeLock(heeds);
    if (this.sink.isAheadOfHub()) {
      this.setWait(step.mayPost === true ? 'none' : 'others');
      return step.mayPost === true;
    }
    if (step.mayPost !== true || member.lock.isGuardedHere()) return this.takeLock(heeds);
    // With the lock or without it, unless the stream has just closed.
    return this.takeLock(heeds, false) || !member.isClosed() || this.takeLock(heeds);
  }

  protected letGo(): void {
    this.sink.commit(true);
  }
}

/** A pusher that gathers nothing: a write that has been made has left its thread, and outlives that. */
export class SharedPusher extends Pusher<Chunk> {
  readonly #member: Member;
  readonly #sink: RingSink;
  /** The turn of the guard that wrote last. */
  #turn: Turn | undefined = undefined;

  constructor(member: Member) {
    const { kind } = member.memory;
    const sink = new RingSink(member);
    const gate = new OutputGate(member, sink);
    super(kind, (kind === CHARS ? new CharWriteBuffer() : new ByteWriteBuffer()) as WriteBuffer<Chunk>, sink, gate);
    sink.pusher = this;
    sink.gate = gate;
    this.#member = member;
    this.#sink = sink;
    member.serve(gate);
  }

  override wholeChain(): Stream[] {
    return [this, ...(this.#member.ownership?.beneath.wholeChain() ?? [])];
  }

  override performThrough(ref: StreamRef, step: RoutedStep, signal: AbortSignal | undefined): Awaitable<void> {
    // A thread that awaits none of its writes may never turn its event loop.
    if (this.#sink.isAheadOfHub()) this.#member.readMessages();
    if (ref.share.original instanceof Turn) this.#turn = ref.share.original as Turn;
    step.mayPost = signal === undefined && !this.#member.isBesideHub;
    return super.performThrough(ref, step, signal);
  }

  /** The owner's `close()` begins with a drain that has no `action`. That waits for the lock here, where DEADLOCK leaves the stream usable. */
  override drainStep(action?: () => Awaitable<void>): RoutedStep {
    const step: RoutedStep = super.drainStep(action);
    step.isLockless = action !== undefined || this.#member.ownership === undefined;
    return step;
  }

  /** The filters on a guard that has been released do not wait: their thread may block next, and would keep the lock. */
  protected override confirmation(): Awaitable<void> {
    if (this.#turn?.isSettling()) return;
    return this.#sink.confirmation();
  }

  protected override noteAtRisk(isAtRisk: boolean): void {
    this.#member.setAtRisk(isAtRisk);
  }
}
