import { asPromise, DONE, ignore, type Awaitable } from '../core/support/awaitable.js';

const { clearTimeout, setTimeout } = process.getBuiltinModule('node:timers');

/** For how many milliseconds the end is held for a handler that runs on. It may be waiting for its peer to see that end. */
const LONGEST_HOLD = 500;

/**
 * Holds back the clean end of a connection that a handler of `serve` disposes of. `await using` does not say whether
 * its block has thrown, and once the peer has a clean end, no abort can take that back.
 */
export class HeldEnd {
  #disposals = 0;
  #isHandlerOver = false;
  #send: (() => Awaitable<void>) | undefined = undefined;
  #sending = DONE;
  #timer: NodeJS.Timeout | undefined = undefined;

  /** Runs `dispose`. An end that it brings about is held. */
  async during(dispose: () => Promise<void>): Promise<void> {
    this.#disposals++;
    try {
      await dispose();
    } finally {
      this.#disposals--;
    }
  }

  /** Calls `send`, which ends the output: now, or later if this is part of a disposal. */
  sendOrHold(send: () => Awaitable<void>): Awaitable<void> {
    if (this.#disposals === 0 || this.#isHandlerOver) return send();
    this.#send = send;
    this.#timer = setTimeout(() => void this.#sendHeld().catch(ignore), LONGEST_HOLD);
  }

  /** The handler has succeeded. Rejects if an end that was held cannot be sent. */
  confirm(): Promise<void> {
    this.#isHandlerOver = true;
    return this.#sendHeld();
  }

  /** The handler has failed. */
  drop(): void {
    clearTimeout(this.#timer);
    this.#send = undefined;
  }

  #sendHeld(): Promise<void> {
    const send = this.#send;
    this.drop();
    return send === undefined ? this.#sending : (this.#sending = asPromise(send));
  }
}
