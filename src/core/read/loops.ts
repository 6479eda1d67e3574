// The calls that use a handle up: they read item after item, and close it however they end.
import type { Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import { isWait, WAIT } from '../schedule/call.js';
import { WouldWait, type StreamRef } from '../schedule/stream-ref.js';
import { untilAborted } from '../support/abort.js';
import { checkFunction, signalOf, type CallOptions } from '../support/arguments.js';
import { isPending, type Awaitable } from '../support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import { claimRun, pauseIfDue } from '../support/pause.js';

import { END, performNext, type AnyReading, type End } from './reading.js';

/** Closes a handle that has been read as far as it will be. Nothing depends on that, so `millrace/sync` does not wait. */
function* closeAfterUse(handle: Handle): Task<void> {
  const closing = handle.close();
  if (!handle[hidden.ref].isSync) yield* wait(closing);
}

function* closeAfterFailure(handle: Handle, error: unknown): Task<never> {
  if (!(error instanceof WouldWait)) yield* waitQuietly(() => drive(closeAfterUse(handle)));
  throw error;
}

/** A public call that runs `use`, then closes `handle`. An error of `use` wins over one from closing. */
export function useUp<T>(handle: Handle, use: () => Awaitable<T>): Promise<T> {
  function* useAndClose(): Task<T> {
    let result: T;
    try {
      result = yield* wait(use());
    } catch (error) {
      return yield* closeAfterFailure(handle, error);
    }
    yield* closeAfterUse(handle);
    return result;
  }
  return handle[hidden.ref].answer(() => drive(useAndClose()));
}

/** Visits up to `count` items that are at hand. Gives the promise of a visit, or `WAIT` for an item that needs a step. */
function visitRun<T>(
  ref: StreamRef,
  reading: AnyReading<T>,
  count: number,
  visit: (item: T) => unknown,
  signal: AbortSignal | undefined,
): unknown {
  for (let left = count; left > 0; left--) {
    const item = ref.isReady(signal) ? reading.quick() : WAIT;
    if (isWait(item)) return WAIT;
    const result = visit(item);
    if (result !== undefined && isPending(result)) return result;
  }
  return undefined;
}

/** Visits the items that are at hand. Returns a promise that has to be waited for: that of a visit, or of a pause. */
function visitReady<T>(
  ref: StreamRef,
  reading: AnyReading<T>,
  visit: (item: T) => unknown,
  signal?: AbortSignal,
): unknown {
  for (;;) {
    const pause = pauseIfDue();
    if (pause !== undefined) return pause;
    const count = claimRun();
    let outcome = reading.visitRun === undefined ? WAIT : reading.visitRun(ref, count, visit, signal);
    if (isWait(outcome)) outcome = visitRun(ref, reading, count, visit, signal);
    if (outcome !== undefined) return isWait(outcome) ? undefined : outcome;
  }
}

/** Visits every item, then closes `handle`. Waits only for more input, or for a promise that `visit` returns. */
export function visitAll<T>(
  handle: Handle,
  prepare: () => AnyReading<T>,
  visit: (item: T) => unknown,
  options?: CallOptions,
): Promise<void> {
  const ref = handle[hidden.ref];
  /** Goes on until something has to be waited for. True at the end. */
  const advance = (reading: AnyReading<T>, signal: AbortSignal | undefined): true | Promise<unknown> => {
    const visitOne = (item: T | End): unknown => (item === END ? END : visit(item));
    for (;;) {
      let visiting = visitReady(ref, reading, visit, signal);
      if (visiting === undefined) {
        const next = performNext(ref, reading, signal);
        visiting = next instanceof Promise ? next.then(visitOne) : visitOne(next);
      }
      if (visiting === END) return true;
      if (isPending(visiting)) return untilAborted(visiting, signal);
    }
  };
  const goOn = async (
    reading: AnyReading<T>,
    signal: AbortSignal | undefined,
    first: Promise<unknown>,
  ): Promise<void> => {
    for (let waiting: true | Promise<unknown> = first; waiting !== true && (await waiting) !== END;)
      waiting = advance(reading, signal);
  };
  return useUp(handle, () => {
    checkFunction('visit', visit);
    const signal = signalOf(options);
    const reading = prepare();
    const waiting = advance(reading, signal);
    if (waiting === true) return;
    if (ref.isSync) throw new WouldWait(`A visit on ${ref} returned a promise. Await the handle's own loop instead`);
    return goOn(reading, signal, waiting);
  });
}

/** Iterates over the items and closes the handle, however the loop ends. Written by hand, as generators are slow. */
export class ReadingIterator<T> implements AsyncIterableIterator<T> {
  readonly #handle: Handle;
  readonly [hidden.ref]: StreamRef;
  readonly #reading: AnyReading<T>;
  readonly #signal: AbortSignal | undefined;
  #isDone = false;
  /** Calls that overlap all wait for the one pause, and so keep their order. */
  #pause: Promise<void> | undefined = undefined;

  constructor(handle: Handle, reading: AnyReading<T>, options?: CallOptions) {
    this.#handle = handle;
    this[hidden.ref] = handle[hidden.ref];
    this.#reading = reading;
    this.#signal = signalOf(options);
  }

  next(): Promise<IteratorResult<T, undefined>> {
    const ref = this[hidden.ref];
    const pause = this.#pause ?? pauseIfDue();
    if (pause !== undefined) return this.#takeAfter(pause);
    const value = ref.isReady(this.#signal) ? this.#reading.quick() : WAIT;
    if (isWait(value)) return this.#take();
    const result = { value, done: false } as const;
    return ref.isSync ? ref.resolved(result) : Promise.resolve(result);
  }

  return(): Promise<IteratorResult<T, undefined>> {
    return this[hidden.ref].answer(() => drive(this.#finish()));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #takeAfter(pause: Promise<void>): Promise<IteratorResult<T, undefined>> {
    this.#pause ??= pause.then(() => void (this.#pause = undefined));
    return this.#pause.then(() => this.#take());
  }

  #take(): Promise<IteratorResult<T, undefined>> {
    return this[hidden.ref].answer(() => drive(this.#waitForNext()));
  }

  *#waitForNext(): Task<IteratorResult<T, undefined>> {
    try {
      const value = this.#isDone ? END : yield* wait(performNext(this[hidden.ref], this.#reading, this.#signal));
      if (value !== END) return { value, done: false };
    } catch (error) {
      if (!this.#isDone) {
        this.#isDone = !(error instanceof WouldWait);
        yield* closeAfterFailure(this.#handle, error);
      }
    }
    return yield* this.#finish();
  }

  *#finish(): Task<IteratorResult<T, undefined>> {
    this.#isDone = true;
    yield* closeAfterUse(this.#handle);
    return { value: undefined, done: true };
  }
}
