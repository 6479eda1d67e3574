import { checkFunction, type CallOptions } from '../core/support/arguments.js';
import { isPromise } from '../core/support/awaitable.js';
import { isWait, WAIT, type Step, type Wait } from '../core/schedule/call.js';
import { Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import type { Chunk } from '../core/support/kind.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { atEnd, callRead, END, ReadingIterator, visitAll, type End, type Reading } from '../core/read/reading.js';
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

class ValueReading<T> implements Reading<T> {
  readonly #input: DataInput;
  readonly #cursor: ReadCursor;
  readonly #type: Type<T>;
  #reader: ValueReader;

  constructor(input: DataInput, type: Type<T>) {
    this.#input = input;
    this.#cursor = input[hidden.cursor];
    this.#type = type;
    this.#reader = readerOf(input, type);
  }

  quick(): T | Wait {
    return this.#cursor.readQuickly(this.#reader) as T | Wait;
  }

  begin(): Step<T | End> {
    // Once a header has been read, there may be a faster reader.
    this.#reader = readerOf(this.#input, this.#type);
    return readStep(this.#cursor, orEnd(advancing(this.#reader.read)));
  }

  /** Visits `value`, and any that follow it and need no codec. Returns the promise of a visit that has to be waited for. */
  visitFrom(value: T, visit: (value: T) => unknown, signal: AbortSignal | undefined): unknown {
    const result = visit(value);
    const { flat } = this.#reader;
    if (flat === undefined || isPromise(result)) return result;
    return (this.#cursor as ByteReadCursor).visitFlat(flat, this.#input[hidden.ref], visit, signal);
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
    const value = options === undefined ? readAtOnce(this, type) : WAIT;
    return isWait(value) ? readInTurn(this, type, options) : this[hidden.ref].resolved(value as T);
  }

  /** As `read`, but undefined at a clean end. */
  tryRead<T>(type: Type<T>, options?: CallOptions): Promise<T | undefined> {
    const value = options === undefined ? readAtOnce(this, type) : WAIT;
    return isWait(value) ? tryInTurn(this, type, options) : this[hidden.ref].resolved(value as T);
  }

  /** The remaining values. Closes the handle, however the loop ends. */
  values<T>(type: Type<T>, options?: CallOptions): AsyncIterableIterator<T> {
    return new ReadingIterator(this, new ValueReading(this, type), options);
  }

  /** The fast loop: it waits only for more input, or for a promise that `visit` returns. Closes the handle, however it ends. */
  forEach<T>(type: Type<T>, visit: (value: T) => unknown, options?: CallOptions): Promise<void> {
    let reading: ValueReading<T>;
    const prepare = (): Reading<T> => {
      checkFunction('visit', visit);
      return (reading = new ValueReading(this, type));
    };
    return visitAll(this, prepare, (value) => reading.visitFrom(value, visit, options?.signal), options);
  }
}

function readerOf(input: DataInput, type: Type<unknown>): ValueReader {
  return input[hidden.compile](describe('type', type));
}

function readAtOnce(input: DataInput, type: Type<unknown>): unknown {
  try {
    return input[hidden.ref].isReady() ? input[hidden.cursor].readQuickly(readerOf(input, type)) : WAIT;
  } catch {
    return WAIT;
  }
}

function readInTurn<T>(input: DataInput, type: Type<T>, options: CallOptions | undefined): Promise<T> {
  return callRead(input[hidden.ref], () => readStep<T>(input[hidden.cursor], readerOf(input, type).read), options);
}

function tryInTurn<T>(input: DataInput, type: Type<T>, options: CallOptions | undefined): Promise<T | undefined> {
  return callRead(
    input[hidden.ref],
    () => atEnd(undefined, readStep<T>(input[hidden.cursor], orEnd(readerOf(input, type).read))),
    options,
  );
}
