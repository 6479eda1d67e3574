import {
  checkBound,
  checkChoice,
  checkInstance,
  checkInteger,
  signalOf,
  type CallOptions,
  type LimitOptions,
} from './support/arguments.js';
import { describeBytes, describeValue } from './support/describe.js';
import { CHUNK_SIZE } from './body.js';
import { isWait, WAIT, type Step } from './schedule/call.js';
import { incomplete, StreamError } from './errors.js';
import { Handle } from './handle.js';
import * as hidden from './hidden.js';
import { BYTES, CHARS, type Chunk } from './support/kind.js';
import { concernsOnlyLastLine, LineReading, quickLine, type LineOptions } from './read/lines.js';
import type { StreamRef } from './schedule/stream-ref.js';
import { callAttempt } from './read/attempt.js';
import type { Awaitable } from './support/awaitable.js';
import type { ByteOutput, Output } from './output.js';
import { atEnd, callRead, performRead } from './read/reading.js';
import { ReadingIterator, useUp, visitAll } from './read/loops.js';
import { scanLiteral, scanUntil } from './read/scanning.js';
import { ChunkReading, consume } from './read/transfer.js';
import type { ReadBuffer } from './read/read-buffer.js';

const READ_ALL_LIMIT = 500 * 2 ** 20;

/**
 * A handle to a stream of bytes or characters.
 *
 * Overlapping calls run in the order made, each as a unit. A call that is cancelled or fails consumes nothing, except
 * where its own description says so.
 */
export abstract class Input<C extends Chunk> extends Handle implements AsyncIterable<C> {
  /** @internal */
  declare readonly [hidden.ref]: StreamRef<ReadBuffer<C>>;

  /** Elements consumed so far. `unread` and `seek` move it. */
  get position(): number {
    return this[hidden.ref].stream.position;
  }

  /** The end has been seen and nothing is left. */
  isEof(): boolean {
    return this[hidden.ref].stream.isEof();
  }

  /** Elements that can be read without waiting. */
  available(): number {
    const { stream: buffer, share } = this[hidden.ref];
    return share.isOpen() ? buffer.available() : 0;
  }

  /** Between 1 and `max` elements, as soon as there are any; null at the end. */
  read(max: number | bigint = Infinity, options?: CallOptions): Promise<C | null> {
    const buffer = this[hidden.ref].stream;
    return callRead(
      this[hidden.ref],
      () => {
        const most = checkBound('max', max, 1);
        return () => buffer.next(most, CHUNK_SIZE);
      },
      options,
    );
  }

  /** Exactly `count` elements, or an `IncompleteError`. */
  readExactly(count: number | bigint, options?: LimitOptions): Promise<C> {
    const buffer = this[hidden.ref].stream;
    if (
      options === undefined &&
      typeof count === 'number' &&
      count >>> 0 === count &&
      count <= CHUNK_SIZE &&
      count <= buffer.size &&
      this[hidden.ref].isReady()
    ) {
      return this[hidden.ref].resolved(buffer.take(count));
    }
    return fillThen(this[hidden.ref], count, options, (wanted) => {
      demandSize(this, wanted);
      return buffer.take(wanted);
    });
  }

  /**
   * Up to and including the delimiter, or the rest if it never comes; null at the end. The `limit` counts the
   * delimiter. With `overflow: 'cut'`, a longer run is returned in parts of up to `limit` elements instead of
   * failing, and no part ends inside the delimiter.
   */
  readUntil(delimiter: C | string, options?: LimitOptions & { overflow?: 'throw' | 'cut' }): Promise<C | null> {
    const buffer = this[hidden.ref].stream;
    return callRead(
      this[hidden.ref],
      () => {
        const wanted = buffer.kind.from('delimiter', delimiter);
        checkInteger('The length of the delimiter', wanted.length, 1);
        const cuts = checkChoice('overflow', options?.overflow ?? 'throw', ['throw', 'cut']) === 'cut';
        return scanUntil(buffer, wanted, checkBound('limit', buffer.limit(options), Number(cuts)), cuts);
      },
      options,
    );
  }

  /** The next `count` elements, unconsumed; fewer only at the end. */
  peek(count: number | bigint, options?: LimitOptions): Promise<C> {
    const buffer = this[hidden.ref].stream;
    return fillThen(this[hidden.ref], count, options, (wanted) =>
      buffer.kind.copy(buffer.view(Math.min(wanted, buffer.size))),
    );
  }

  /** Consumes `literal` if it comes next. Answers at the first element that differs. */
  accept(literal: C | string, options?: CallOptions): Promise<boolean> {
    const buffer = this[hidden.ref].stream;
    return callRead(this[hidden.ref], () => scanLiteral(buffer, buffer.kind.from('literal', literal)), options);
  }

  /** Consumes `literal`, or fails with FORMAT if it does not come next. */
  expect(literal: C | string, options?: CallOptions): Promise<void> {
    const buffer = this[hidden.ref].stream;
    return callRead(
      this[hidden.ref],
      () => {
        const wanted = buffer.kind.from('literal', literal);
        const accept = scanLiteral(buffer, wanted);
        return () => {
          const isThere = accept();
          if (isThere === false) throw mismatch(buffer, wanted);
          return isThere === WAIT ? WAIT : undefined;
        };
      },
      options,
    );
  }

  /** Puts a copy of `chunk` in front of the input, so that it is read next. */
  unread(chunk: C): Promise<void> {
    const buffer = this[hidden.ref].stream;
    return this[hidden.ref].call(() => {
      const copy = buffer.kind.copy(buffer.kind.from('chunk', chunk));
      return () => buffer.unread(copy);
    });
  }

  /**
   * Passes over `count` elements, and returns how many there were. If it is cancelled or fails after the first, it
   * rejects with an `IncompleteError` that has the count so far and the `cause`.
   */
  skip(count: number | bigint, options?: CallOptions): Promise<number> {
    const ref = this[hidden.ref];
    return ref.answer(() => consume(ref, checkBound('count', count), undefined, options));
  }

  /**
   * Several reads as one call, made on `turn`. If `read` throws, or the call is cancelled, nothing is consumed, and the
   * position and line number are as before. `limit` bounds what it may consume, as that is kept. Attempts nest.
   */
  attempt<T>(read: (turn: this) => Awaitable<T>, options?: LimitOptions): Promise<T> {
    return callAttempt(this, read, options);
  }

  /** One line without its ending; null at the end. Bytes are decoded as UTF-8, strictly. */
  readLine(options?: LineOptions): Promise<string | null> {
    const ref = this[hidden.ref];
    const line =
      (options === undefined || concernsOnlyLastLine(options)) && ref.isReady() ? quickLine(ref.stream) : WAIT;
    return isWait(line) ? waitForLine(ref, options) : ref.resolved(line);
  }

  /** Between 1 and `max` whole lines, as soon as there is one; null at the end. */
  readLines(max: number | bigint, options?: LineOptions): Promise<string[] | null> {
    const ref = this[hidden.ref];
    return callRead(ref, () => new LineReading(ref.stream, options).beginMany(checkBound('max', max, 1)), options);
  }

  /** All that is left; `limit` defaults to 500 Mi. Closes the handle, however it ends. */
  readAll(options?: LimitOptions): Promise<C> {
    const buffer = this[hidden.ref].stream;
    return useUp(this, () => {
      const limit = buffer.limit(options, READ_ALL_LIMIT);
      const step: Step<C> = () => {
        if (!buffer.fill(limit + 1)) return WAIT;
        if (buffer.size > limit) throw buffer.tooLong('The input', limit);
        return buffer.take(buffer.size, buffer.kind.copy);
      };
      return performRead(this[hidden.ref], step, signalOf(options));
    });
  }

  /** The remaining lines. Closes the handle, however the loop ends. */
  lines(options?: LineOptions): AsyncIterableIterator<string> {
    return new ReadingIterator(this, new LineReading(this[hidden.ref].stream, options), options);
  }

  /** The fast loop: it waits only for more input, or for a promise that `visit` returns. Closes the handle, however it ends. */
  forEachLine(visit: (line: string) => unknown, options?: LineOptions): Promise<void> {
    return visitAll(this, () => new LineReading(this[hidden.ref].stream, options), visit, options);
  }

  /**
   * Copies the rest to `output`, and returns the elements copied. Characters may go to bytes, as UTF-8. Closes this
   * handle however it ends; closes `output` on success, and aborts it on failure or cancellation.
   */
  pipeTo(output: Output<C> | ByteOutput, options?: CallOptions): Promise<number> {
    return useUp(this, () => {
      checkInstance('output', output, OUTPUTS);
      if (this[hidden.ref].stream.kind === BYTES && (output as Output<Chunk>)[hidden.ref].stream.kind === CHARS) {
        throw new TypeError(
          `Cannot pipe the bytes of ${this} into ${output}, which takes characters. Decode them first`,
        );
      }
      return output[hidden.copyFrom](this[hidden.ref], signalOf(options));
    });
  }

  /** The remaining chunks. Closes the handle, however the loop ends. */
  [Symbol.asyncIterator](): AsyncIterableIterator<C> {
    return new ReadingIterator(this, new ChunkReading(this[hidden.ref].stream));
  }
}

/** Stands for the class `Output`, which a page that only reads then need not load. */
const OUTPUTS = { name: 'Output', [Symbol.hasInstance]: (value: unknown) => hidden.copyFrom in Object(value) };

function waitForLine(ref: StreamRef<ReadBuffer<Chunk>>, options: LineOptions | undefined): Promise<string | null> {
  const line =
    options === undefined && ref.share.isOpen() ? (ref.gate.runQuickly?.(quickLine, ref.stream) ?? WAIT) : WAIT;
  return isWait(line) ? readLineInTurn(ref, options) : ref.resolved(line);
}

function readLineInTurn(ref: StreamRef<ReadBuffer<Chunk>>, options: LineOptions | undefined): Promise<string | null> {
  return callRead(ref, () => atEnd(null, new LineReading(ref.stream, options).begin()), options);
}

/** Waits until the read buffer has `count` elements or the input has ended, then returns what `finish` gives. */
export function fillThen<C extends Chunk>(
  ref: StreamRef<ReadBuffer<C>>,
  count: number | bigint,
  options: LimitOptions | undefined,
  finish: (count: number) => C,
): Promise<C> {
  const buffer = ref.stream;
  return callRead(
    ref,
    () => {
      const wanted = checkInteger('count', count);
      const limit = buffer.limit(options);
      return () => {
        if (wanted > limit) throw buffer.tooLong(`A read of ${wanted}`, limit);
        return buffer.fill(wanted) ? finish(wanted) : WAIT;
      };
    },
    options,
  );
}

/** Returns how many elements the read buffer has, once it has been filled. Throws INCOMPLETE if that is less than `count`. */
export function demandSize(input: Input<Chunk>, count: number): number {
  const { size, position, kind } = input[hidden.ref].stream;
  if (size >= count) return size;
  const message = `${input} ended after ${size} of the ${count} ${kind.unit} wanted at offset ${position}`;
  throw incomplete(message, size, { position });
}

/** The error of `expect`. It shows the input up to the first difference, which is the same however it was cut. */
function mismatch<C extends Chunk>(buffer: ReadBuffer<C>, wanted: C): StreamError {
  const { kind, position } = buffer;
  const seen = buffer.view(Math.min(buffer.size, wanted.length));
  let same = 0;
  while (same < seen.length && kind.at(seen, same) === kind.at(wanted, same)) same++;
  const show = (chunk: C): string => (typeof chunk === 'string' ? describeValue(chunk) : describeBytes(chunk));
  const found =
    same < seen.length ? show(kind.slice(seen, 0, same + 1)) : same > 0 ? `${show(seen)} and the end` : 'the end';
  return new StreamError('FORMAT', `Expected ${show(wanted)} at offset ${position} of ${buffer}, but found ${found}`, {
    position,
  });
}
