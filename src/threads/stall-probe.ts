import { ignore } from '../core/support/awaitable.js';
import { Word } from './memory.js';

const { clearTimeout, setTimeout } = process.getBuiltinModule('node:timers');

/** For how many milliseconds nothing must happen. */
const QUIET = 2000;
/** The share of that time which a process whose threads all sleep may still use, as for collecting garbage. */
const IDLE_SHARE = 0.02;

/**
 * Finds out whether the holder of the lock will never run again, as when a pool's worker has gone idle with a guard.
 *
 * It is for the main thread, once its event loop has run dry, when nothing is left to hand out another task. The holder
 * may still be at work in a worker that is not referenced. But then it answers a message, or else it uses the processor.
 */
export class StallProbe {
  #look: { bell: number; usage: NodeJS.CpuUsage; timer: NodeJS.Timeout } | undefined = undefined;

  /** @param ping Asks a member to ring the lock's bell. */
  constructor(
    private readonly words: Int32Array,
    private readonly ping: (id: number) => void,
  ) {}

  /** Call this each time that the loop runs dry. Unless it says yes, it keeps the loop turning for a while. */
  isStalled(): boolean {
    const bell = Atomics.load(this.words, Word.LockBell);
    const { user, system } = process.cpuUsage(this.#look?.usage);
    const isStalled = this.#look?.bell === bell && (user + system) / 1000 < QUIET * IDLE_SHARE;
    this.stop();
    if (isStalled) return true;
    this.#look = { bell, usage: process.cpuUsage(), timer: setTimeout(ignore, QUIET) };
    this.ping(Atomics.load(this.words, Word.Holder));
    return false;
  }

  stop(): void {
    clearTimeout(this.#look?.timer);
    this.#look = undefined;
  }
}
