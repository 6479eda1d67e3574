import { checkFunction, type CallOptions, type LimitOptions } from '../core/support/arguments.js';
import { isPromise, type Awaitable } from '../core/support/awaitable.js';
import { WAIT, type Step, type Wait } from '../core/schedule/call.js';
import { Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import type { Chunk } from '../core/support/kind.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { callAttempt } from '../core/read/attempt.js';
import { END, readNext, type End, type Reading } from '../core/read/reading.js';
import { ReadingIterator, visitAll } from '../core/read/loops.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import type { ByteReadCursor } from './binary/read-cursor.js';
import type { Compile } from './codec/codec.js';
import type { ReadCursor, ValueReader } from './codec/read-cursor.js';
import { describe } from './types/description.js';
import type { Type } from './types/type.js';

type Read = ValueReader['read'];

/** The step that reads one value, however it arrives. */
function readStep<T>(cursor: ReadCursor, read: Read): Step<T> {
  let hasBegun = false;
  return () => {
    let value = hasBegun ? undefined : cursor.begin(read);
    hasBegun = true;
    while (cursor.isStopped) {
      if (!cursor.refill()) return WAIT;
      value = cursor.resume();
    }
    cursor.consume();
    return value as T;
  };
}

/** `read`, but `END` at a clean end. */
function orEnd(read: Read): Read {
  return (cursor) => cursor.after(cursor.readIsAtEnd(), (_, isAtEnd) => (isAtEnd ? END : read(cursor)));
}

/** `read`, for a loop: one over values that take no input would never end. */
function advancing(read: Read): Read {
  const check = (cursor: ReadCursor, value: unknown, start: number): unknown => {
    if (cursor.position > start) return value;
    throw new TypeError('Cannot loop over the values of a type that takes no input');
  };
  return (cursor) => {
    const start = cursor.position;
    return cursor.after(read(cursor), check, start);
  };
}

/** What each kind of call makes of a codec's `read`, where the value is not simply at hand. */
const CALLS = {
  read: (read: Read) => read,
  tryRead: orEnd,
  loop: (read: Read) => orEnd(advancing(read)),
};

/** How one call reads the values of one type. */
class ValueReading<T> implements Reading<T> {
  #reader: ValueReader;

  constructor(
    private readonly input: DataInput,
    private readonly type: Type<T>,
    private readonly call: (read: Read) => Read,
  ) {
    this.#reader = this.#findReader();
  }

  quick(): T | Wait {
    return this.input[hidden.cursor].readQuickly(this.#reader) as T | Wait;
  }

  begin(): Step<T | End> {
    // Once a header has been read, there may be a faster reader.
    this.#reader = this.#findReader();
    return readStep(this.input[hidden.cursor], this.call(this.#reader.read));
  }

  /** Visits `value`, and any that follow it and need no walk. Returns a promise that has to be waited for. */
  visitFrom(value: T, visit: (value: T) => unknown, signal: AbortSignal | undefined): unknown {
    const result = visit(value);
    const reader = this.#reader;
    if ((reader.flat ?? reader.readShortcut) === undefined || isPromise(result)) return result;
    return (this.input[hidden.cursor] as ByteReadCursor).visitAtHand(reader, this.input[hidden.ref], visit, signal);
  }

  #findReader(): ValueReader {
    return this.input[hidden.compile](describe('type', this.type));
  }
}

/**
 * Reads typed values, in whatever format it was made for. It takes from its source only the values that it returns,
 * so calls on the two can be mixed. A read that fails or is cancelled consumes nothing.
 */
export class DataInput extends Handle {
  /** @internal */
  declare readonly [hidden.ref]: StreamRef<ReadBuffer<Chunk>>;
  /** @internal */
  readonly [hidden.cursor]: ReadCursor;
  /** @internal Gives the codec of a whole value, with any header that comes before it. */
  readonly [hidden.compile]: Compile<ValueReader>;

  /** @internal */
  constructor(ref: StreamRef<ReadBuffer<Chunk>>, cursor: ReadCursor, compile: Compile<ValueReader>) {
    super(ref);
    this[hidden.cursor] = cursor;
    this[hidden.compile] = compile;
  }

  /** The end has been seen and nothing is left. */
  isEof(): boolean {
    return this[hidden.ref].stream.isEof();
  }

  /** The next value. If the input ends before or inside it, an `IncompleteError`. */
  read<T>(type: Type<T>, options?: CallOptions): Promise<T> {
    return readValue(this, type, CALLS.read, options) as Promise<T>;
  }

  /** As `read`, but undefined at a clean end. */
  tryRead<T>(type: Type<T>, options?: CallOptions): Promise<T | undefined> {
    return readValue(this, type, CALLS.tryRead, options);
  }

  /**
   * Several reads as one call, made on `turn`. If `read` throws, or the call is cancelled, nothing is consumed. `limit`
   * bounds what it may consume, as that is kept. Attempts nest.
   */
  attempt<T>(read: (turn: this) => Awaitable<T>, options?: LimitOptions): Promise<T> {
    return callAttempt(this, read, options);
  }

  /** The remaining values. Closes the handle, however the loop ends. */
  values<T>(type: Type<T>, options?: CallOptions): AsyncIterableIterator<T> {
    return new ReadingIterator(this, new ValueReading(this, type, CALLS.loop), options);
  }

  /** The fast loop: it waits only for more input, or for a promise that `visit` returns. Closes the handle, however it ends. */
  forEach<T>(type: Type<T>, visit: (value: T) => unknown, options?: CallOptions): Promise<void> {
    let reading: ValueReading<T>;
    const prepare = (): Reading<T> => {
      checkFunction('visit', visit);
      return (reading = new ValueReading(this, type, CALLS.loop));
    };
    return visitAll(this, prepare, (value) => reading.visitFrom(value, visit, options?.signal), options);
  }
}

function readValue<T>(
  input: DataInput,
  type: Type<T>,
  call: (read: Read) => Read,
  options?: CallOptions,
): Promise<T | undefined> {
  const ref = input[hidden.ref];
  let reading: Reading<T>;
  try {
    reading = new ValueReading(input, type, call);
  } catch (error) {
    return ref.rejected(error);
  }
  return readNext(ref, reading, undefined, options);
}
