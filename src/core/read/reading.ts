// What all handles that read have in common: how a read of a line, chunk, value, record or message becomes a call.
import { isWait, WAIT, type Step, type Wait } from '../schedule/call.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import { signalOf, type CallOptions } from '../support/arguments.js';
import { after, type Awaitable } from '../support/awaitable.js';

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

/** Reads the next item as one call. Makes a promise only if it has to wait, so it may also throw. */
export function performNext<T>(
  ref: StreamRef,
  reading: AnyReading<T>,
  signal: AbortSignal | undefined,
): Awaitable<T | End> {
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
