import { StreamError } from '../core/errors.js';
import { CallQueue } from '../core/schedule/gate.js';
import type { Member } from './member.js';

/** The gate of a member: its calls queue as on any stream, and the first runs while it holds the lock between threads. */
export abstract class ThreadGate extends CallQueue {
  isHolding = false;

  constructor(protected readonly member: Member) {
    super();
    member.onChange = () => this.advance();
  }

  /** No call can do without the lock. */
  override isFree(): boolean {
    return false;
  }

  /** Whether the first call may run. Throws what it has to fail with instead. */
  protected takeLock(heedsDeath = true): boolean {
    const { member } = this;
    if (member.isClosed()) {
      member.lock.giveUp();
      member.setWaitingAtGate(member.fate === undefined);
      if (member.fate !== undefined) throw member.fate;
      return false;
    }
    if (this.isHolding) return true;
    const isTaken = member.lock.tryLock();
    member.setWaitingAtGate(!isTaken);
    if (isTaken && heedsDeath && member.lock.wasAbandoned()) {
      member.lock.unlock();
      const problem = `A thread ended while it held the lock of ${member}, perhaps in the middle of a record`;
      throw new StreamError('ABANDONED', `${problem}. This call did nothing, and later ones go on`);
    }
    return (this.isHolding = isTaken);
  }

  protected override dismiss(): void {
    if (this.isHolding) {
      this.isHolding = false;
      this.letGo();
    } else {
      this.member.lock.giveUp();
      this.member.setWaitingAtGate(false);
    }
  }

  /** Commits what the call did, and unlocks. */
  protected abstract letGo(): void;
}
