// What all handles that read have in common: single reads, and loops over lines, chunks, values, records or messages.
import type { Handle } from '../handle.js';
import * as hidden from '../hidden.js';
import { isWait, WAIT, type Step, type Wait } from '../schedule/call.js';
import { WouldWait, type StreamRef } from '../schedule/stream-ref.js';
import { untilAborted } from '../support/abort.js';
import { checkFunction, signalOf, type CallOptions } from '../support/arguments.js';
import { after, isPending, type Awaitable } from '../support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../support/drive.js';
import { claimRun, pauseIfDue } from '../support/pause.js';

/** What a reading gives at a clean end. Not null, which can be an item. */
export const END: unique symbol = Symbol('end');
export type End = typeof END;

/** How to read one item after another from a read buffer: lines, chunks, values or records. */
export interface Reading<T> {
  /** Consumes the next item if the read buffer has all of it. `WAIT` leaves everything else, errors too, to `begin`. */
  quick(): T | Wait;
  /** The step that reads the next item. */
  begin(): Step<T | End>;
  /**
   * A faster way to visit up to `count` items than one `quick` after another, which it falls back on after `WAIT`. It
   * stops at a visit that returns a promise, and gives that.
   */
  visitRun?(ref: StreamRef, count: number, visit: (item: T) => unknown, signal: AbortSignal | undefined): unknown;
}

/** How to read items that each take several calls, and so cannot be read in a step. */
export interface CompoundReading<T> extends Omit<Reading<T>, 'begin'> {
  /** Reads the next item as one call on `ref`. Makes a promise only if it has to wait, so it may also throw. */
  perform(ref: StreamRef, signal: AbortSignal | undefined): Awaitable<T | End>;
}

export type AnyReading<T> = Reading<T> | CompoundReading<T>;

/** Whether the input had reached its end when the handle was closed. Such a handle still answers. */
export function hasEndedAndClosed({ share, stream }: StreamRef): boolean {
  return !share.isOpen() && stream.isEof() && !share.isReleased();
}

/** Runs a step that only reads. */
export function performRead<T>(ref: StreamRef, step: Step<T>, signal?: AbortSignal): Awaitable<T> {
  return hasEndedAndClosed(ref) ? (step() as T) : ref.perform(step, signal);
}

function performNext<T>(ref: StreamRef, reading: AnyReading<T>, signal: AbortSignal | undefined): Awaitable<T | End> {
  if ('begin' in reading) return performRead(ref, reading.begin(), signal);
  return hasEndedAndClosed(ref) ? END : reading.perform(ref, signal);
}

/** A public read: always a promise. `prepare` checks the arguments and returns the step. */
export function callRead<T>(ref: StreamRef, prepare: () => Step<T>, options?: CallOptions): Promise<T> {
  try {
    const step = prepare();
    ref.stream.noteSingleRead?.(step);
    return ref.resolved(performRead(ref, step, signalOf(options)));
  } catch (error) {
    return ref.rejected(error);
  }
}

/** `step`, with `value` in place of `END`. */
export function atEnd<T, E>(value: E, step: Step<T | End>): Step<T | E> {
  return () => {
    const result = step();
    return result === END ? value : result;
  };
}

/** A public read of one item, which gives `valueAtEnd` at a clean end. */
export function readNext<T, E>(
  ref: StreamRef,
  reading: AnyReading<T>,
  valueAtEnd: E,
  options?: CallOptions,
): Promise<T | E> {
  const item = options === undefined && ref.isReady() ? reading.quick() : WAIT;
  return isWait(item) ? waitForNext(ref, reading, valueAtEnd, options) : ref.resolved(item);
}

function waitForNext<T, E>(
  ref: StreamRef,
  reading: AnyReading<T>,
  valueAtEnd: E,
  options?: CallOptions,
): Promise<T | E> {
  if ('begin' in reading) return callRead(ref, () => atEnd(valueAtEnd, reading.begin()), options);
  const orEnd = (item: T | End): T | E => (item === END ? valueAtEnd : item);
  return ref.answer(() => after(performNext(ref, reading, signalOf(options)), orEnd));
}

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
