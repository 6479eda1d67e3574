import type { Duplex } from 'node:stream';
import { wrongType } from '../../core/support/arguments.js';
import { ignore, isPromise, type Awaitable } from '../../core/support/awaitable.js';
import { StreamError } from '../../core/errors.js';
import { BYTES } from '../../core/support/kind.js';
import { Wakeup } from '../../core/support/wakeup.js';
import { ReadableSource } from './readable-source.js';

/** Where a pump gets the transform's input. */
export interface Supply {
  next(): Awaitable<Uint8Array | null>;
  /** Whether `next` would answer without waiting. */
  isAtHand(): boolean;
}

/** Throws unless `transform` can be both written and read. */
export function checkDuplex(transform: Duplex): Duplex {
  if (typeof transform?.write === 'function' && typeof transform.read === 'function') return transform;
  throw wrongType('transform', 'a Transform or another Duplex', transform);
}

/** Reads a Node transform, and feeds it one chunk at a time as far as that takes. */
export class Pump {
  readonly #transform: Duplex;
  readonly #supply: Supply;
  readonly #output: ReadableSource;
  readonly #news = new Wakeup();
  /** A chunk is on its way from the supply, or the transform is working on it, or the supply has ended. */
  #isFed = false;
  #isAwaited = false;
  #failure: { error: unknown } | undefined = undefined;

  constructor(transform: Duplex, supply: Supply) {
    this.#transform = checkDuplex(transform);
    this.#supply = supply;
    this.#output = ReadableSource.bodyFor(transform);
  }

  /** As `InputBody.pull`. An error of the supply comes after the output that was there before it. */
  pull(): Awaitable<Uint8Array | null> {
    const chunk = this.#output.pull();
    if (!isPromise(chunk)) {
      // Another thread can then work on the next chunk while the caller works on this one.
      if (chunk !== null && this.#supply.isAtHand()) this.#feed();
      return chunk;
    }
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure !== undefined) throw failure.error;
    this.#isAwaited = true;
    const waiting = this.#news.wait().then(() => {
      this.#isAwaited = false;
      return this.#failure === undefined ? BYTES.empty : this.pull();
    });
    chunk.then(this.#news.notify, ignore);
    this.#feed();
    return waiting;
  }

  close(): void {
    this.#output.close();
    this.#transform.destroy?.();
  }

  #feed(): void {
    if (this.#isFed || this.#failure !== undefined) return;
    this.#isFed = true;
    try {
      const chunk = this.#supply.next();
      if (isPromise(chunk)) chunk.then((arrived) => this.#write(arrived)).catch((error) => this.#fail(error));
      else this.#write(chunk);
    } catch (error) {
      this.#fail(error);
    }
  }

  #write(chunk: Uint8Array | null): void {
    if (chunk === null) return void this.#transform.end();
    this.#transform.write(chunk, (error) => {
      // The transform reports its own failure, behind its output.
      this.#isFed = Boolean(error);
      this.#news.notify();
    });
  }

  #fail(error: unknown): void {
    this.#isFed = false;
    // A timeout concerns only a read that is waiting.
    if (this.#isAwaited || !(error instanceof StreamError && error.code === 'TIMEOUT')) this.#failure = { error };
    this.#news.notify();
  }
}
