import { DONE, ignore } from '../core/support/awaitable.js';
import type { Word } from './memory.js';

/** A word on which threads sleep until another rings. It is odd while someone may be asleep, so most rings cost a load. */
export class Bell {
  #isListening = false;

  constructor(
    private readonly words: Int32Array,
    private readonly word: Word,
    private readonly onRing: () => void = ignore,
  ) {}

  /** Has `onRing` called after the next ring. Look at the awaited condition after this, never only before. */
  listen(): void {
    if (this.#isListening) return;
    this.#isListening = true;
    const waiting = Atomics.waitAsync(this.words, this.word, Atomics.or(this.words, this.word, 1) | 1);
    void (waiting.async ? waiting.value : DONE).then(() => {
      this.#isListening = false;
      this.onRing();
    });
  }

  /** Wakes all who listen. All, because one that has lost interest would use up a single notification. */
  ring(): void {
    if (Atomics.load(this.words, this.word) & 1) this.ringAnyway();
  }

  /** As `ring`, but also right after a thread has died half-way through ringing. */
  ringAnyway(): void {
    Atomics.add(this.words, this.word, 1);
    Atomics.notify(this.words, this.word);
  }
}
