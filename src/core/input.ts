import {
  checkBound,
  checkChoice,
  checkInstance,
  checkInteger,
  describeValue,
  signalOf,
  type CallOptions,
  type LimitOptions,
} from './arguments.js';
import { CHUNK_SIZE } from './body.js';
import { isWait, WAIT } from './call.js';
import { incomplete, StreamError } from './errors.js';
import { Handle } from './handle.js';
import { BYTES, CHARS, type Chunk } from './kind.js';
import { LineReading, quickLine, type LineOptions } from './lines.js';
import type { Link } from './link.js';
import { Output, type ByteOutput } from './output.js';
import { atEnd, callRead, ReadingIterator, useUp, visitAll } from './reading.js';
import { scanLiteral, scanUntil } from './scanning.js';
import { ChunkReading, consume, copyAll } from './transfer.js';
import type { Window } from './window.js';

const READ_ALL_LIMIT = 500 * 2 ** 20;

/**
 * A handle to a stream of bytes or characters.
 *
 * Overlapping calls run in the order made, each as a unit. A call that is cancelled or fails consumes nothing, except
 * where its own description says so.
 */
export abstract class Input<C extends Chunk> extends Handle implements AsyncIterable<C> {
  /** @internal */
  declare readonly link: Link<Window<C>>;

  /** Elements consumed so far. `unread` and `seek` move it. */
  get position(): number {
    return this.link.stream.position;
  }

  /** The end has been seen and nothing is left. */
  isEof(): boolean {
    return this.link.stream.isEof();
  }

  /** Elements that can be read without waiting. */
  available(): number {
    const { stream: window, lease } = this.link;
    return lease.isOpen() ? window.available() : 0;
  }

  /** Between 1 and `max` elements, as soon as there are any; null at the end. */
  read(max = Infinity, options?: CallOptions): Promise<C | null> {
    const window = this.link.stream;
    return callRead(
      this.link,
      () => {
        checkBound('max', max, 1);
        return () => window.next(max, CHUNK_SIZE);
      },
      options,
    );
  }

  /** Exactly `count` elements, or an `IncompleteError`. */
  readExactly(count: number, options?: LimitOptions): Promise<C> {
    const window = this.link.stream;
    if (
      options === undefined &&
      count >>> 0 === count &&
      count <= CHUNK_SIZE &&
      count <= window.size &&
      this.link.isReady()
    ) {
      return Promise.resolve(window.take(count));
    }
    return fillThen(this.link, count, options, () => {
      demandSize(this, count);
      return window.take(count);
    });
  }

  /**
   * Up to and including the delimiter, or the rest if it never comes; null at the end. The `limit` counts the
   * delimiter. With `overflow: 'cut'`, a longer run is returned `limit` elements at a time instead of failing.
   */
  readUntil(delimiter: C | string, options?: LimitOptions & { overflow?: 'throw' | 'cut' }): Promise<C | null> {
    const window = this.link.stream;
    return callRead(
      this.link,
      () => {
        const wanted = window.kind.from('delimiter', delimiter);
        checkInteger('The length of the delimiter', wanted.length, 1);
        const cuts = checkChoice('overflow', options?.overflow ?? 'throw', ['throw', 'cut']) === 'cut';
        return scanUntil(window, wanted, checkBound('limit', window.limit(options), Number(cuts)), cuts);
      },
      options,
    );
  }

  /** The next `count` elements, unconsumed; fewer only at the end. */
  peek(count: number, options?: LimitOptions): Promise<C> {
    const window = this.link.stream;
    return fillThen(this.link, count, options, () => window.kind.copy(window.view(Math.min(count, window.size))));
  }

  /** Consumes `literal` if it comes next. Answers at the first element that differs. */
  accept(literal: C | string, options?: CallOptions): Promise<boolean> {
    const window = this.link.stream;
    return callRead(this.link, () => scanLiteral(window, window.kind.from('literal', literal)), options);
  }

  /** Consumes `literal`, or fails with FORMAT if it does not come next. */
  expect(literal: C | string, options?: CallOptions): Promise<void> {
    const window = this.link.stream;
    return callRead(
      this.link,
      () => {
        const wanted = window.kind.from('literal', literal);
        const accept = scanLiteral(window, wanted);
        return () => {
          const isThere = accept();
          if (isThere === false) throw mismatch(window, wanted);
          return isThere === WAIT ? WAIT : undefined;
        };
      },
      options,
    );
  }

  /** Puts a copy of `chunk` in front of the input, so that it is read next. */
  unread(chunk: C): Promise<void> {
    const window = this.link.stream;
    return this.link.call(() => {
      const copy = window.kind.copy(window.kind.from('chunk', chunk));
      return () => window.unread(copy);
    });
  }

  /**
   * Passes over `count` elements, and returns how many there were. If it is cancelled or fails after the first, it
   * rejects with an `IncompleteError` that has the count so far and the `cause`.
   */
  async skip(count: number, options?: CallOptions): Promise<number> {
    return consume(this.link, checkBound('count', count), () => {}, options);
  }

  /** One line without its ending; null at the end. Bytes are decoded as UTF-8, strictly. */
  readLine(options?: LineOptions): Promise<string | null> {
    const { link } = this;
    const line = options === undefined && link.isReady() ? quickLine(link.stream) : WAIT;
    return isWait(line) ? waitForLine(link, options) : Promise.resolve(line);
  }

  /** Between 1 and `max` whole lines, as soon as there is one; null at the end. */
  readLines(max: number, options?: LineOptions): Promise<string[] | null> {
    const { link } = this;
    return callRead(link, () => new LineReading(link.stream, options).beginMany(checkBound('max', max, 1)), options);
  }

  /** All that is left; `limit` defaults to 500 Mi. Closes the handle, however it ends. */
  readAll(options?: LimitOptions): Promise<C> {
    const window = this.link.stream;
    return useUp(this, () =>
      callRead(
        this.link,
        () => {
          const limit = window.limit(options, READ_ALL_LIMIT);
          return () => {
            if (!window.fill(limit + 1)) return WAIT;
            if (window.size > limit) throw window.tooLong('The input', limit);
            return window.take(window.size);
          };
        },
        options,
      ),
    );
  }

  /** The remaining lines. Closes the handle, however the loop ends. */
  lines(options?: LineOptions): AsyncIterableIterator<string> {
    return new ReadingIterator(this, new LineReading(this.link.stream, options), options);
  }

  /** The fast loop: it waits only for more input, or for a promise that `visit` returns. Closes the handle, however it ends. */
  forEachLine(visit: (line: string) => unknown, options?: LineOptions): Promise<void> {
    return visitAll(this, () => new LineReading(this.link.stream, options), visit, options);
  }

  /**
   * Copies the rest to `output`, and returns the elements copied. Characters may go to bytes, as UTF-8. Closes this
   * handle however it ends; closes `output` on success, and aborts it on failure or cancellation.
   */
  pipeTo(output: Output<C> | ByteOutput, options?: CallOptions): Promise<number> {
    return useUp(this, () => {
      checkInstance('output', output, Output);
      if (this.link.stream.kind === BYTES && (output as Output<Chunk>).link.stream.kind === CHARS) {
        throw new TypeError(
          `Cannot pipe the bytes of ${this} into ${output}, which takes characters. Decode them first`,
        );
      }
      return copyAll(this.link, output, signalOf(options));
    });
  }

  /** The remaining chunks. Closes the handle, however the loop ends. */
  [Symbol.asyncIterator](): AsyncIterableIterator<C> {
    return new ReadingIterator(this, new ChunkReading(this.link.stream));
  }
}

function waitForLine(link: Link<Window<Chunk>>, options: LineOptions | undefined): Promise<string | null> {
  return callRead(link, () => atEnd(null, new LineReading(link.stream, options).begin()), options);
}

/** Waits until the window has `count` elements or the input has ended, then returns what `finish` gives. */
export function fillThen<C extends Chunk>(
  link: Link<Window<C>>,
  count: number,
  options: LimitOptions | undefined,
  finish: () => C,
): Promise<C> {
  const window = link.stream;
  return callRead(
    link,
    () => {
      checkInteger('count', count);
      const limit = window.limit(options);
      return () => {
        if (count > limit) throw window.tooLong(`A read of ${count}`, limit);
        return window.fill(count) ? finish() : WAIT;
      };
    },
    options,
  );
}

/** Returns how many elements the window has, once it has been filled. Throws INCOMPLETE if that is less than `count`. */
export function demandSize(input: Input<Chunk>, count: number): number {
  const { size, position, kind } = input.link.stream;
  if (size >= count) return size;
  const message = `${input} ended after ${size} of the ${count} ${kind.unit} wanted at offset ${position}`;
  throw incomplete(message, size, { position });
}

/** The error of `expect`. It shows the input up to the first difference, which is the same however it was cut. */
function mismatch<C extends Chunk>(window: Window<C>, wanted: C): StreamError {
  const { kind, position } = window;
  const seen = window.view(Math.min(window.size, wanted.length));
  let same = 0;
  while (same < seen.length && kind.at(seen, same) === kind.at(wanted, same)) same++;
  const show = (chunk: C): string =>
    describeValue(typeof chunk === 'string' ? chunk : String.fromCharCode(...chunk.subarray(0, 41)));
  const found =
    same < seen.length ? show(kind.slice(seen, 0, same + 1)) : same > 0 ? `${show(seen)} and the end` : 'the end';
  return new StreamError('FORMAT', `Expected ${show(wanted)} at offset ${position} of ${window}, but found ${found}`, {
    position,
  });
}
