import { Bell } from './bell.js';
import { Word } from './memory.js';

/** How often to look at a held lock before sleeping: a few microseconds, which is longer than most calls hold it. */
const SPINS = 500;
/**
 * For how many milliseconds a thread that had to wait may then go ahead of other waiters. Waking a thread takes as
 * long as a hundred calls, so strict turns would leave the stream idle most of the time.
 */
const SLICE = 1;

/**
 * One member's side of the lock between threads. Each change is a single atomic step, and the lock's word names its
 * holder, so the hub can put things right whenever a thread dies.
 */
export class ThreadLock {
  readonly #words: Int32Array;
  readonly #id: number;
  readonly bell: Bell;
  /** This member's place among the waiters, which is odd; 0 when it is not waiting. */
  #number = 0;
  #sliceEnd = 0;

  constructor(words: Int32Array, id: number, onChance: () => void) {
    this.#words = words;
    this.#id = id;
    this.bell = new Bell(words, Word.LockBell, onChance);
  }

  /** Takes the lock, or joins the waiters and has `onChance` called when it is worth trying again. */
  tryLock(): boolean {
    if (this.#take(SPINS)) return true;
    this.#number ||= Atomics.add(this.#words, Word.NextNumber, 2) | 1;
    this.#claimNextTurn();
    this.bell.listen();
    return this.#take(1);
  }

  unlock(): void {
    Atomics.store(this.#words, Word.Holder, 0);
    this.bell.ring();
  }

  /** Leaves the lock to the hub, which unlocks it when it has dealt with this member's next message. */
  passToHub(): void {
    Atomics.store(this.#words, Word.Holder, -this.#id);
  }

  /** Leaves the waiters. */
  giveUp(): void {
    if (this.#number === 0) return;
    this.#dropClaim();
    this.bell.ring();
  }

  /** For the holder: whether the holder before it died. True only once. */
  wasAbandoned(): boolean {
    return (
      Atomics.load(this.#words, Word.IsAbandoned) === 1 && Atomics.exchange(this.#words, Word.IsAbandoned, 0) === 1
    );
  }

  #take(spins: number): boolean {
    const words = this.#words;
    const heir = Atomics.load(words, Word.Heir);
    if (heir !== 0 && heir !== this.#number && performance.now() > this.#sliceEnd) return false;
    for (let left = spins; left > 0; left--) {
      if (Atomics.load(words, Word.Holder) !== 0 || Atomics.compareExchange(words, Word.Holder, 0, this.#id) !== 0)
        continue;
      if (this.#number !== 0) {
        this.#dropClaim();
        this.#sliceEnd = performance.now() + SLICE;
      }
      return true;
    }
    return false;
  }

  /** Becomes the heir, unless that has waited longer. The numbers wrap around. */
  #claimNextTurn(): void {
    for (;;) {
      const heir = Atomics.load(this.#words, Word.Heir);
      if (heir !== 0 && ((heir - this.#number) | 0) <= 0) return;
      if (Atomics.compareExchange(this.#words, Word.Heir, heir, this.#number) === heir) return;
    }
  }

  #dropClaim(): void {
    Atomics.compareExchange(this.#words, Word.Heir, this.#number, 0);
    this.#number = 0;
  }
}
