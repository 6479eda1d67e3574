import { after, isPromise, type Awaitable } from '../core/support/awaitable.js';
import { StreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import type { ByteInput } from '../core/inputs.js';
import { putBack } from '../core/read/transfer.js';
import { BYTES } from '../core/support/kind.js';
import { Wakeup } from '../core/support/wakeup.js';
import type { Transformer } from './transformer.js';

/**
 * Reads a transform, and feeds it from a source as far as that takes. Only one chunk is in the transform at a time, so
 * whatever it leaves unused is the end of the last chunk, and can go back to the source.
 */
export class Pump {
  readonly #transformer: Transformer;
  readonly #source: ByteInput;
  readonly #take: () => Awaitable<Uint8Array | null>;
  readonly #news = new Wakeup();
  #lastFed = BYTES.empty;
  /** A chunk is on its way from the source, or the transform is working on it, or the transform takes no more. */
  #isFed = false;
  #isAwaited = false;
  #isStopped = false;
  #sourceFailure: { error: unknown } | undefined = undefined;

  /** `take` gives the next chunk of `source`. */
  constructor(transformer: Transformer, source: ByteInput, take: () => Awaitable<Uint8Array | null>) {
    this.#transformer = transformer;
    this.#source = source;
    this.#take = take;
    transformer.onOutput = this.#news.notify;
  }

  /** As `InputBody.pull`. An error of the source comes after the output that was there before it. */
  pull(): Awaitable<Uint8Array | null> {
    const chunk = this.#transformer.read();
    if (chunk === null) return this.#end();
    if (chunk !== undefined) {
      // Another thread can then work on the next chunk while the caller works on this one.
      if (this.#source.available() > 0) this.#feed();
      return chunk;
    }
    const failure = this.#sourceFailure;
    this.#sourceFailure = undefined;
    if (failure !== undefined) throw failure.error;
    this.#isAwaited = true;
    const waiting = this.#news.wait().then(() => {
      this.#isAwaited = false;
      return this.#sourceFailure === undefined ? BYTES.empty : this.pull();
    });
    this.#feed();
    return waiting;
  }

  /** For a filter that is closed before its end: gives the source back what the transform has not used. */
  stop(): void {
    this.#isStopped = true;
    putBack(this.#source[hidden.ref], this.#takeUnused());
  }

  close(): void {
    this.#transformer.close();
  }

  #end(): Awaitable<null> {
    const unused = this.#takeUnused();
    return unused.length > 0 ? this.#source.unread(unused).then(() => null) : null;
  }

  #takeUnused(): Uint8Array {
    const last = this.#lastFed;
    this.#lastFed = BYTES.empty;
    const count = Math.min(this.#transformer.unusedInput(), last.length);
    return count > 0 ? last.subarray(last.length - count) : BYTES.empty;
  }

  #feed(): void {
    if (this.#isFed || this.#sourceFailure !== undefined) return;
    this.#isFed = true;
    try {
      const chunk = this.#source.available() === 0 && this.#transformer.needsNoMore() ? null : this.#take();
      if (isPromise(chunk)) chunk.then(this.#write, this.#fail);
      else void this.#write(chunk);
    } catch (error) {
      this.#fail(error);
    }
  }

  readonly #write = async (chunk: Uint8Array | null): Promise<void> => {
    const transformer = this.#transformer;
    if (this.#isStopped) return putBack(this.#source[hidden.ref], chunk ?? BYTES.empty);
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
    if (this.#isAwaited || !isTimeout) this.#sourceFailure = { error };
    this.#news.notify();
  };
}
