import { StreamError } from '../core/errors.js';
import { CallQueue } from '../core/schedule/gate.js';
import { forgetWaiters, watchWaiters } from '../core/support/last-checks.js';
import type { Member, MemberStream } from './member.js';
import { Death } from './memory.js';

/** What the first call waits for: the lock in another thread's hands, a guard in this thread, or a message of the hub. */
type GateWait = 'none' | 'lock' | 'guard' | 'hub';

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

  /** Also fails the calls that wait for the guard of another handle in this thread. */
  override failDeadlocked(): boolean {
    if (this.#wait !== 'guard') return super.failDeadlocked();
    // The guard may have been released, and the bell's ring not yet heard.
    this.advance();
    const calls = this.#wait === 'guard' ? this.calls().reverse() : undefined;
    return calls === undefined || calls.filter((call) => call.failDeadlocked()).length > 0;
  }

  /**
   * Whether the first call may run. Throws what it has to fail with instead.
   *
   * @param heeds The least death of an earlier holder that fails the call. By default, deaths are left to another call.
   * @param mayQueue Whether it waits for a lock that is held.
   */
  protected takeLock(heeds?: Death, mayQueue = true): boolean {
    const { member } = this;
    const { lock } = member;
    if (member.isClosed()) {
      const refusal = member.refusal();
      lock.giveUp();
      this.setWait(refusal === undefined ? 'hub' : 'none');
      if (refusal !== undefined) throw refusal;
      return false;
    }
    if (this.isHolding) return true;
    const isTaken = mayQueue ? lock.lockOrQueue() : lock.tryLock();
    this.setWait(isTaken || !mayQueue ? 'none' : lock.isGuardedHere() ? 'guard' : 'lock');
    if (isTaken && heeds !== undefined && lock.takeDeath() >= heeds) {
      lock.unlock();
      const problem = `A thread ended while it held the lock of ${member}, perhaps in the middle of a record`;
      throw new StreamError('ABANDONED', `${problem}. This call did nothing, and later ones go on`);
    }
    return (this.isHolding = isTaken);
  }

  /** A wait for a guard in this thread does not keep the thread alive, so that a deadlock is found. */
  protected setWait(wait: GateWait): void {
    if (wait === this.#wait) return;
    if (wait === 'guard') watchWaiters(this);
    else if (this.#wait === 'guard') forgetWaiters(this);
    this.#wait = wait;
    this.member.setWaiting(wait === 'lock', wait === 'hub');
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
}
