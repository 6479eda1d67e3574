// Where a member's writes leave its thread.
//
// A thread may block right after any call, as an idle worker of a pool does, so `push` never waits. It copies the chunk
// into the ring if it has the lock and there is room, and otherwise posts it to the hub. The caller then waits for the
// hub's confirmation, which is what slows a fast writer.
import { OutputBody } from '../core/body.js';
import type { StreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import type { Awaitable } from '../core/support/awaitable.js';
import type { Chunk } from '../core/support/kind.js';
import type { Pusher } from '../core/write/pusher.js';
import { Unreported } from '../core/write/unreported.js';
import type { Member } from './member.js';
import { Mark } from './memory.js';
import { pack, type Post } from './messages.js';
import type { ThreadGate } from './thread-gate.js';

/** A wait until the hub has confirmed `count` posts. */
interface Confirmation {
  readonly count: number;
  resolve(): void;
  reject(error: unknown): void;
}

/** The body of a shared output. */
export class RingSink extends OutputBody<Chunk> {
  pusher!: Pusher<Chunk>;
  gate!: ThreadGate;
  /** Where this member's last write in the ring ended, if that has not been committed. */
  #uncommitted: number | undefined = undefined;
  /** The holder's last write was posted, so its commit has to be posted too. */
  #isPosting = false;
  #hasUnflushed = false;
  /** How many posts it has sent, and how many up to the last that was not a flush. */
  #posted = 0;
  #postedData = 0;
  /** Oldest first. */
  readonly #confirmations = new Set<Confirmation>();
  /** Warns of the writes of a guard that is never released. */
  readonly #unreported = new Unreported(this);
  #isGuardHolding = false;

  constructor(private readonly member: Member) {
    super();
  }

  /** Whether the hub has yet to confirm a post. Until it has, the ring is not used, so that writes keep their order. */
  isAheadOfHub(): boolean {
    return this.member.confirmed < this.#posted;
  }

  push(chunk: Chunk): void {
    this.#hasUnflushed = true;
    const { memory } = this.member;
    // A view would be cloned with all of its buffer.
    if (!this.gate.isHolding) return this.#post({ type: 'write', chunk: memory.kind.handOut(chunk) });
    if (this.gate.isHeld()) this.#setGuardHolding(true);
    const high = this.#uncommitted ?? memory.get(Mark.High);
    this.#isPosting = this.isAheadOfHub() || high + chunk.length > memory.get(Mark.Low) + memory.capacity;
    if (this.#isPosting) return this.#post({ type: 'part', chunk: memory.kind.handOut(chunk) });
    memory.write(high, chunk);
    memory.set(Mark.High, (this.#uncommitted = high + chunk.length));
  }

  /** Lets the hub pass on what was pushed under this hold of the lock. */
  commit(unlocks: boolean): void {
    const { member } = this;
    const isSound = this.pusher.failure === undefined;
    const uncommitted = this.#uncommitted;
    this.#uncommitted = undefined;
    this.#setGuardHolding(false);
    if (this.#isPosting && isSound) {
      this.#isPosting = !unlocks;
      if (unlocks) member.lock.passToHub();
      return this.#post({ type: 'commit', unlocks });
    }
    if (uncommitted !== undefined && isSound) member.memory.set(Mark.Committed, uncommitted);
    // What a broken member has left in the ring must not be committed by the next holder. Its abort ends all waits.
    if (unlocks && (isSound || member.isClosed())) member.lock.unlock();
    if (uncommitted !== undefined) member.ringHub();
  }

  /** Only asks for the flush. It is done when `confirmation` is. */
  override flush(): void {
    if (this.gate.isHolding) this.commit(false);
    this.#hasUnflushed = false;
    this.#post({ type: 'flush' });
  }

  /** Waits until the hub has confirmed all that has been posted. May also throw. */
  confirmation(): Awaitable<void> {
    if (!this.isAheadOfHub()) return;
    const confirming = new Promise<void>((resolve, reject) => {
      this.#confirmations.add({ count: this.#posted, resolve, reject });
    });
    this.settleConfirmations();
    return confirming;
  }

  /** Call this when the member has news. */
  settleConfirmations(): void {
    const { member } = this;
    // Closing the sink flushes it.
    const isAllThrough = member.hasClosedWell && member.confirmed >= this.#postedData;
    const error = this.pusher.failure ?? member.fate;
    for (const confirmation of this.#confirmations) {
      if (confirmation.count <= member.confirmed || isAllThrough) confirmation.resolve();
      else if (error !== undefined) confirmation.reject(error);
      else break;
      this.#confirmations.delete(confirmation);
    }
    member.setUnconfirmed(this.#confirmations.size > 0);
  }

  /** The owner closes under the lock, so that every write that has resolved in any thread is delivered. */
  override async close(): Promise<void> {
    const { member } = this;
    if (member.ownership !== undefined) {
      while (!member.lock.lockOrQueue()) {
        if (member.fate !== undefined) throw member.fate;
        await member.waitForNews();
      }
      await member.ownership.close();
    } else {
      if (this.#hasUnflushed) this.flush();
      await this.confirmation();
    }
    member.leave();
  }

  override async abort(reason: unknown): Promise<void> {
    const { member } = this;
    const error = this.pusher.failure as StreamError;
    this.#setGuardHolding(false);
    this.settleConfirmations();
    member.wake();
    if (member.ownership === undefined) member.send({ type: 'abort', error: pack(error) });
    else await member.ownership.abort?.(error, reason);
    while (member.fate === undefined) await member.waitForNews();
    member.leave();
  }

  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.member.sinkLost.watch(listener);
  }

  override [hidden.isShared](): boolean {
    return true;
  }

  override [hidden.takesViews](): boolean {
    return true;
  }

  override [hidden.gatherLimit](): number {
    return 0;
  }

  override [hidden.existingStart](count: number, mark?: Uint8Array): Uint8Array | undefined {
    const sink = this.member.ownership?.beneath as Pusher<Chunk> | undefined;
    return sink?.body[hidden.existingStart]?.(count, mark);
  }

  override [hidden.isTransactional](): boolean {
    return this.member.ownership?.isTransactional?.() === true;
  }

  override toString(): string {
    return this.member.toString();
  }

  #post(post: Post): void {
    this.#posted++;
    if (post.type !== 'flush') this.#postedData = this.#posted;
    this.member.send(post);
  }

  #setGuardHolding(isHolding: boolean): void {
    if (isHolding !== this.#isGuardHolding) this.#unreported.setHolding((this.#isGuardHolding = isHolding));
  }
}
