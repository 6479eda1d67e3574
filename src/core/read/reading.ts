import { checkFunction, signalOf, type CallOptions } from '../support/arguments.js';
import { DONE, isPromise, quietly, type Awaitable } from '../support/awaitable.js';
import { isWait, WAIT, type Step, type Wait } from '../schedule/call.js';
import type { Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import type { StreamRef } from '../schedule/stream-ref.js';

/** What a reading gives at a clean end. Not null, which can be an item. */
export const END: unique symbol = Symbol('end');
export type End = typeof END;

/** How to read one item after another from a read buffer: lines, chunks, values or records. */
export interface Reading<T> {
  /** Consumes the next item if the read buffer has all of it. `WAIT` leaves everything else, errors too, to `begin`. */
  quick(): T | Wait;
  /** The step that reads the next item. */
  begin(): Step<T | End>;
}

/** Runs a step that only reads. An input that had reached its end answers even after it was closed. */
export function performRead<T>(ref: StreamRef, step: Step<T>, signal?: AbortSignal): Awaitable<T> {
  const hasEndedAndClosed = !ref.share.isOpen() && ref.stream.isEof() && !ref.share.tenure.isGuard;
  return hasEndedAndClosed ? (step() as T) : ref.perform(step, signal);
}

/** A public read: always a promise. `prepare` checks the arguments and returns the step. */
export function callRead<T>(ref: StreamRef, prepare: () => Step<T>, options?: CallOptions): Promise<T> {
  try {
    return Promise.resolve(performRead(ref, prepare(), signalOf(options)));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** `step`, with `value` in place of `END`. */
export function atEnd<T, E>(value: E, step: Step<T | End>): Step<T | E> {
  return () => {
    const result = step();
    return result === END ? value : result;
  };
}

/** Runs `use`, then closes `handle`. An error of `use` wins over one from closing. */
export async function useUp<T>(handle: Handle, use: () => Awaitable<T>): Promise<T> {
  let result: T;
  try {
    result = await use();
  } catch (error) {
    await quietly(() => handle.close());
    throw error;
  }
  await handle.close();
  return result;
}

/** Visits the items that are at hand. Returns the promise of a visit that has to be waited for. */
function visitReady<T>(
  ref: StreamRef,
  reading: Reading<T>,
  visit: (item: T) => unknown,
  signal?: AbortSignal,
): unknown {
  while (ref.isReady(signal)) {
    const item = reading.quick();
    if (isWait(item)) break;
    const result = visit(item);
    if (result !== undefined && result !== DONE && isPromise(result)) return result;
  }
  return undefined;
}

/** Visits every item, then closes `handle`. Waits only for more input, or for a promise that `visit` returns. */
export function visitAll<T>(
  handle: Handle,
  prepare: () => Reading<T>,
  visit: (item: T) => unknown,
  options?: CallOptions,
): Promise<void> {
  return useUp(handle, async () => {
    checkFunction('visit', visit);
    const ref = handle[hidden.ref];
    const signal = signalOf(options);
    const reading = prepare();
    for (;;) {
      let visiting = visitReady(ref, reading, visit, signal);
      if (visiting === undefined) {
        const next = performRead(ref, reading.begin(), signal);
        const item = next instanceof Promise ? await next : next;
        if (item === END) return;
        visiting = visit(item);
      }
      if (isPromise(visiting)) await visiting;
    }
  });
}

/** Iterates over the items and closes the handle, however the loop ends. Written by hand, as generators are slow. */
export class ReadingIterator<T> implements AsyncIterableIterator<T> {
  readonly #handle: Handle;
  readonly #ref: StreamRef;
  readonly #reading: Reading<T>;
  readonly #signal: AbortSignal | undefined;
  #isDone = false;

  constructor(handle: Handle, reading: Reading<T>, options?: CallOptions) {
    this.#handle = handle;
    this.#ref = handle[hidden.ref];
    this.#reading = reading;
    this.#signal = signalOf(options);
  }

  next(): Promise<IteratorResult<T, undefined>> {
    const value = this.#ref.isReady(this.#signal) ? this.#reading.quick() : WAIT;
    return isWait(value) ? this.#waitForNext() : Promise.resolve({ value, done: false });
  }

  async return(): Promise<IteratorResult<T, undefined>> {
    this.#isDone = true;
    await this.#handle.close();
    return { value: undefined, done: true };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async #waitForNext(): Promise<IteratorResult<T, undefined>> {
    try {
      const value = this.#isDone ? END : await performRead(this.#ref, this.#reading.begin(), this.#signal);
      if (value !== END) return { value, done: false };
    } catch (error) {
      if (!this.#isDone) {
        await quietly(() => this.return());
        throw error;
      }
    }
    return this.return();
  }
}
