import { Bell } from './bell.js';
import { Death, Word } from './memory.js';

const { clearTimeout, setTimeout } = process.getBuiltinModule('node:timers');
const { threadId } = process.getBuiltinModule('node:worker_threads');

/** How often to look at a held lock before sleeping: a few microseconds, which is longer than most calls hold it. */
const SPINS = 500;
/**
 * For how many milliseconds a thread that had to wait may then go ahead of other waiters. Waking a thread takes as
 * long as a hundred calls, so strict turns would leave the stream idle most of the time.
 */
const SLICE = 1;
/** For how many milliseconds a free lock is kept for the waiter that is next. One that takes longer is blocked. */
const PATIENCE = 10;

/**
 * One member's side of the lock between threads. Each change is a single atomic step, and the lock's word names its
 * holder, so the hub can put things right whenever a thread dies.
 */
export class ThreadLock {
  readonly #words: Int32Array;
  readonly #id: number;
  readonly #bell: Bell;
  /** This member's place among the waiters, which is odd; 0 when it is not waiting. */
  #number = 0;
  #sliceEnd = 0;
  /** Runs while the lock is free, and kept for another waiter. */
  #patience: NodeJS.Timeout | undefined = undefined;

  constructor(
    words: Int32Array,
    id: number,
    private readonly onChance: () => void,
  ) {
    this.#words = words;
    this.#id = id;
    this.#bell = new Bell(words, Word.LockBell, onChance);
  }

  /** Takes the lock if that needs no sleep. */
  tryLock(spins = SPINS): boolean {
    const words = this.#words;
    // A plain read is much faster, and a stale answer only costs a waiter one turn.
    const next = words[Word.NextUp];
    if (next !== 0 && next !== this.#number && performance.now() > this.#sliceEnd) return false;
    for (let left = spins; left > 0; left--) {
      if (left < spins && Atomics.load(words, Word.Holder) !== 0) continue;
      if (Atomics.compareExchange(words, Word.Holder, 0, this.#id) !== 0) continue;
      if (this.#number !== 0) {
        this.#leaveQueue();
        this.#sliceEnd = performance.now() + SLICE;
      }
      return true;
    }
    return false;
  }

  /** Takes the lock, or joins the waiters and has `onChance` called when it is worth trying again. */
  lockOrQueue(): boolean {
    if (this.tryLock()) return true;
    this.#number ||= Atomics.add(this.#words, Word.NextNumber, 2) | 1;
    this.#claimNextTurn();
    this.#bell.listen();
    if (this.tryLock(1)) return true;
    if (Atomics.load(this.#words, Word.Holder) === 0) this.#patience ??= this.#startPatience();
    return false;
  }

  unlock(): void {
    this.#setHolder(0);
    this.#bell.ring();
  }

  /** Leaves the lock to the hub, which unlocks it when it has dealt with this member's next message. */
  passToHub(): void {
    this.#setHolder(-this.#id);
  }

  /** Leaves the waiters. The ring also ends this member's own sleep, which cannot be cancelled. */
  giveUp(): void {
    if (this.#number === 0) return;
    this.#leaveQueue();
    this.#bell.ring();
  }

  /** For the holder: says that it is a guard, and so may keep the lock for ever. */
  noteGuard(): void {
    this.#words[Word.GuardThread] = threadId + 1;
  }

  /** Whether a guard of this very thread holds the lock, so that no other thread can free it. */
  isGuardedHere(): boolean {
    return Atomics.load(this.#words, Word.GuardThread) === threadId + 1;
  }

  /** Whether the lock is neither free, nor passed to the hub. */
  isHeldByMember(): boolean {
    return Atomics.load(this.#words, Word.Holder) > 0;
  }

  /** Shows the waiters that this thread still runs. */
  ring(): void {
    this.#bell.ring();
  }

  /** For the holder: what became of the holder before it. A death is told only once. */
  takeDeath(): Death {
    return this.#words[Word.Death] === Death.None ? Death.None : Atomics.exchange(this.#words, Word.Death, Death.None);
  }

  #setHolder(holder: number): void {
    this.#words[Word.GuardThread] = this.#words[Word.HasConsumed] = 0;
    Atomics.store(this.#words, Word.Holder, holder);
  }

  /** Becomes the next, unless that has waited longer. The numbers wrap around. */
  #claimNextTurn(): void {
    for (;;) {
      const next = Atomics.load(this.#words, Word.NextUp);
      if (next !== 0 && ((next - this.#number) | 0) <= 0) return;
      if (Atomics.compareExchange(this.#words, Word.NextUp, next, this.#number) === next) return;
    }
  }

  /** A waiter that has been passed over keeps its number, and so is the next again as soon as it runs. */
  #startPatience(): NodeJS.Timeout {
    const words = this.#words;
    const next = Atomics.load(words, Word.NextUp);
    return setTimeout(() => {
      this.#patience = undefined;
      if (Atomics.load(words, Word.Holder) === 0) Atomics.compareExchange(words, Word.NextUp, next, 0);
      this.onChance();
    }, PATIENCE);
  }

  #leaveQueue(): void {
    Atomics.compareExchange(this.#words, Word.NextUp, this.#number, 0);
    this.#number = 0;
    clearTimeout(this.#patience);
    this.#patience = undefined;
  }
}
