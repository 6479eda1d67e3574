import { after, isPromise, type Awaitable } from '../core/support/awaitable.js';
import { StreamError } from '../core/errors.js';
import { BYTES } from '../core/support/kind.js';
import { Wakeup } from '../core/support/wakeup.js';
import type { Transformer } from './transformer.js';

/** Where a pump gets the transform's input. */
export interface Supply {
  next(): Awaitable<Uint8Array | null>;
  /** Whether `next` would answer without waiting. */
  isAtHand(): boolean;
  /** Takes back the end of the last chunk, which lay after the transform's own data. */
  giveBack(unused: Uint8Array): Promise<void>;
}

/** Reads a transform, and feeds it one chunk at a time as far as that takes. */
export class Pump {
  readonly #transformer: Transformer;
  readonly #supply: Supply;
  readonly #news = new Wakeup();
  #lastFed = BYTES.empty;
  /** A chunk is on its way from the supply, or the transform is working on it, or the transform takes no more. */
  #isFed = false;
  #isAwaited = false;
  #supplyFailure: { error: unknown } | undefined = undefined;

  constructor(transformer: Transformer, supply: Supply) {
    this.#transformer = transformer;
    this.#supply = supply;
    transformer.onOutput = this.#news.notify;
  }

  /** As `InputBody.pull`. An error of the supply comes after the output that was there before it. */
  pull(): Awaitable<Uint8Array | null> {
    const chunk = this.#transformer.read();
    if (chunk === null) return this.#end();
    if (chunk !== undefined) {
      // Another thread can then work on the next chunk while the caller works on this one.
      if (this.#supply.isAtHand()) this.#feed();
      return chunk;
    }
    const failure = this.#supplyFailure;
    this.#supplyFailure = undefined;
    if (failure !== undefined) throw failure.error;
    this.#isAwaited = true;
    const waiting = this.#news.wait().then(() => {
      this.#isAwaited = false;
      return this.#supplyFailure === undefined ? BYTES.empty : this.pull();
    });
    this.#feed();
    return waiting;
  }

  close(): void {
    this.#transformer.close();
  }

  #end(): Awaitable<null> {
    const last = this.#lastFed;
    const unused = Math.min(this.#transformer.unusedInput(), last.length);
    this.#lastFed = BYTES.empty;
    return unused > 0 ? this.#supply.giveBack(last.subarray(last.length - unused)).then(() => null) : null;
  }

  #feed(): void {
    if (this.#isFed || this.#supplyFailure !== undefined) return;
    this.#isFed = true;
    try {
      const chunk = this.#supply.next();
      if (isPromise(chunk)) chunk.then(this.#write, this.#fail);
      else void this.#write(chunk);
    } catch (error) {
      this.#fail(error);
    }
  }

  readonly #write = async (chunk: Uint8Array | null): Promise<void> => {
    const transformer = this.#transformer;
    try {
      if (chunk === null) return await transformer.end();
      await after(transformer.write((this.#lastFed = chunk)), () => transformer.whenProcessed());
      this.#isFed = transformer.unusedInput() > 0;
      this.#news.notify();
    } catch (error) {
      transformer.failOutput(error);
    }
  };

  readonly #fail = (error: unknown): void => {
    this.#isFed = false;
    // A timeout concerns only a read that is waiting.
    const isTimeout = error instanceof StreamError && error.code === 'TIMEOUT';
    if (this.#isAwaited || !isTimeout) this.#supplyFailure = { error };
    this.#news.notify();
  };
}
