import { afterPromiseJobs } from '#platform';
import { ignore } from '../core/support/awaitable.js';
import type { Hub } from './hub.js';
import { Member } from './member.js';
import type { ToHub } from './messages.js';

const { clearInterval, setInterval } = process.getBuiltinModule('node:timers');

const LONGEST_DELAY = 2 ** 31 - 1;

/**
 * The member of the owner's handle. It calls its hub directly: a port or a bell would keep both from ever being
 * collected, and with them the file of a stream that was dropped unclosed.
 */
export class OwnerMember extends Member {
  readonly #id: number;
  #isRingDue = false;
  #timer: NodeJS.Timeout | undefined = undefined;

  constructor(readonly ownership: Hub) {
    const admission = ownership.admit();
    super(admission);
    this.#id = admission.id;
    ownership.seatOwner(admission, this);
  }

  /** Later, since this is inside a step. */
  send(message: ToHub): void {
    queueMicrotask(() => this.ownership.hear(message, this.#id));
  }

  /** After the promise jobs, so that awaited writes reach the sink together. */
  ringHub(): void {
    if (this.#isRingDue) return;
    this.#isRingDue = true;
    afterPromiseJobs(() => {
      this.#isRingDue = false;
      this.ownership.serve();
    });
  }

  /** A wait for the hub is one for its source or sink, which keeps the thread alive itself if anything can come of it. */
  protected keepAlive(): void {
    if (this.isWaitingForLock) return void (this.#timer ??= setInterval(ignore, LONGEST_DELAY));
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
