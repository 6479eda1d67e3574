import { afterPromiseJobs } from '#platform';
import { DONE, ignore } from '../core/support/awaitable.js';
import type { Hub } from './hub.js';
import { Member, type MemberStream } from './member.js';
import type { ToHub } from './messages.js';
import { StallProbe } from './stall-probe.js';

const { isMainThread } = process.getBuiltinModule('node:worker_threads');
const { clearInterval, setInterval } = process.getBuiltinModule('node:timers');

const LONGEST_DELAY = 2 ** 31 - 1;

/**
 * The member of the owner's handle. It calls its hub directly: a port or a bell would keep both from ever being
 * collected, and with them the file of a stream that was dropped unclosed.
 */
export class OwnerMember extends Member {
  readonly probe: StallProbe | undefined;
  readonly #id: number;
  #stream: MemberStream | undefined = undefined;
  #isRingDue = false;
  #timer: NodeJS.Timeout | undefined = undefined;

  constructor(readonly ownership: Hub) {
    const admission = ownership.admit();
    super(admission);
    this.#id = admission.id;
    const ping = (id: number): void => ownership.tell(id, { type: 'ping' });
    this.probe = isMainThread ? new StallProbe(this.memory.words, ping) : undefined;
    ownership.seatOwner(admission, this);
  }

  /** Later, since this is inside a step. */
  send(message: ToHub): void {
    void DONE.then(() => this.ownership.hear(message, this.#id));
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

  serve(stream: MemberStream): void {
    this.#stream = stream;
  }

  protected stream(): MemberStream | undefined {
    return this.#stream;
  }

  protected keepAlive(isWaiting: boolean): void {
    if (isWaiting) return void (this.#timer ??= setInterval(ignore, LONGEST_DELAY));
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
