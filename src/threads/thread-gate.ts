import { StreamError } from '../core/errors.js';
import { CallQueue } from '../core/schedule/gate.js';
import { forgetWaiters, watchWaiters } from '../core/support/last-checks.js';
import type { Member, MemberStream } from './member.js';
import { Death } from './memory.js';

/**
 * What the first call waits for. A `guard` is that of another handle in this thread, and a `worker` is a holder that the
 * member can probe. Those two waits do not keep the thread alive, so that a deadlock is found when its event loop runs dry.
 */
type GateWait = 'none' | 'guard' | 'worker' | 'others';

/** The gate of a member: its calls queue as on any stream, and the first runs while it holds the lock between threads. */
export abstract class ThreadGate extends CallQueue implements MemberStream {
  isHolding = false;
  #wait: GateWait = 'none';

  constructor(protected readonly member: Member) {
    super();
  }

  /** No call can do without the lock. */
  override isFree(): boolean {
    return false;
  }

  noteChange(): void {
    this.advance();
  }

  override noteHeld(): void {
    super.noteHeld();
    if (this.isHolding) this.member.lock.noteGuard();
  }

  override makeWay(): void {
    if (!this.isHeld()) this.dismiss();
  }

  /** Also fails the calls that wait for another handle's hold of the lock. */
  override failDeadlocked(): boolean {
    if (!this.#mayBeDeadlocked()) return super.failDeadlocked();
    // The lock may have been freed, and the bell's ring not yet heard.
    this.advance();
    if (!this.#mayBeDeadlocked() || (this.#wait === 'worker' && !this.member.probe?.isStalled())) return true;
    const calls = this.calls().reverse();
    return calls.filter((call) => call.failDeadlocked()).length > 0;
  }

  /**
   * Whether the first call may run. Throws what it has to fail with instead.
   *
   * @param heeds An earlier holder's death fails the call if it did at least this much harm. By default none does.
   * @param mayQueue Whether it waits for a lock that is held.
   */
  protected takeLock(heeds?: Death, mayQueue = true): boolean {
    const { member } = this;
    const { lock } = member;
    if (member.isClosed()) {
      const refusal = member.refusal();
      lock.giveUp();
      this.setWait(refusal === undefined ? 'others' : 'none');
      if (refusal !== undefined) throw refusal;
      return false;
    }
    if (this.isHolding) return true;
    const isTaken = mayQueue ? lock.lockOrQueue() : lock.tryLock();
    this.setWait(isTaken || !mayQueue ? 'none' : this.#waitForHolder());
    if (isTaken && heeds !== undefined && lock.takeDeath() >= heeds) {
      lock.unlock();
      const problem = `A thread ended while it held the lock of ${member}, perhaps in the middle of a record`;
      throw new StreamError('ABANDONED', `${problem}. This call did nothing, and later ones go on`);
    }
    return (this.isHolding = isTaken);
  }

  protected setWait(wait: GateWait): void {
    if (wait === this.#wait) return;
    if (this.#mayBeDeadlocked()) forgetWaiters(this);
    this.member.probe?.stop();
    this.#wait = wait;
    if (this.#mayBeDeadlocked()) watchWaiters(this);
    this.member.setWaitingAtGate(wait === 'others');
  }

  protected override dismiss(): void {
    if (this.isHolding) {
      this.isHolding = false;
      this.letGo();
    } else {
      this.member.lock.giveUp();
    }
    this.setWait('none');
  }

  /** Commits what the call did, and unlocks. */
  protected abstract letGo(): void;

  #waitForHolder(): GateWait {
    const { lock, probe } = this.member;
    return lock.isGuardedHere() ? 'guard' : probe !== undefined && lock.isHeldByMember() ? 'worker' : 'others';
  }

  #mayBeDeadlocked(): boolean {
    return this.#wait === 'guard' || this.#wait === 'worker';
  }
}
