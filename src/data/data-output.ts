import { alsoStoppedBy, onAbort } from '../core/support/abort.js';
import { signalOf, wrongType, type CallOptions } from '../core/support/arguments.js';
import { quietly } from '../core/support/awaitable.js';
import { WAIT, type Step } from '../core/schedule/call.js';
import * as hidden from '../core/hidden.js';
import type { Chunk } from '../core/support/kind.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import type { Pusher } from '../core/write/pusher.js';
import { callWrite, WritingHandle } from '../core/write/writing.js';
import type { Compile, ValueWriter } from './codec/codec.js';
import { describe } from './types/description.js';
import type { WriteCursor } from './codec/write-cursor.js';
import type { Accepted, Type } from './types/type.js';

/** Writes typed values, in whatever format it was made for. Calls on it and on its sink can be mixed. */
export class DataOutput extends WritingHandle {
  /** @internal */
  readonly [hidden.cursor]: WriteCursor;
  /** @internal Gives the codec of a whole value, with any header that comes before it. */
  readonly [hidden.compile]: Compile<ValueWriter>;

  /** @internal */
  constructor(ref: StreamRef<Pusher<Chunk>>, cursor: WriteCursor, compile: Compile<ValueWriter>) {
    super(ref);
    this[hidden.cursor] = cursor;
    this[hidden.compile] = compile;
  }

  /**
   * Writes the whole value or, if it does not fit its type, none of it: a `TypeError` or `RangeError` then says where
   * and why. Resolves when there is room for more; the value may then be changed.
   */
  write<T>(type: Type<T>, value: NoInfer<T | Accepted<T>>, options?: CallOptions): Promise<void> {
    const ref = this[hidden.ref];
    const cursor = this[hidden.cursor];
    return callWrite(
      ref,
      () => {
        const { write } = this[hidden.compile](describe('type', type));
        return ref.stream.writeStep(() => cursor.put(write, value));
      },
      options,
    );
  }

  /**
   * Writes each value as `write` does, and leaves the handle open. If it fails or is cancelled, the values so far stay
   * written. No other call comes between the values, unless they are asynchronous.
   */
  writeAll<T>(
    type: Type<T>,
    values: Iterable<NoInfer<T | Accepted<T>>> | AsyncIterable<NoInfer<T | Accepted<T>>>,
    options?: CallOptions,
  ): Promise<void> {
    return Symbol.asyncIterator in Object(values)
      ? writeAsTheyCome(this, type, values as AsyncIterable<T>, options)
      : writeAsOneCall(this, type, values as Iterable<T>, options);
  }
}

async function writeAsOneCall<T>(
  { [hidden.ref]: ref, [hidden.cursor]: cursor, [hidden.compile]: compile }: DataOutput,
  type: Type<T>,
  values: Iterable<T>,
  options: CallOptions | undefined,
): Promise<void> {
  const { write } = compile(describe('type', type));
  if (!(Symbol.iterator in Object(values))) throw wrongType('values', 'iterable', values);
  const pusher = ref.stream;
  const iterator = values[Symbol.iterator]();
  let isDone = false;
  const step: Step<void> = () => {
    while (!isDone && pusher.hasRoom()) {
      options?.signal?.throwIfAborted();
      const next = iterator.next();
      isDone = next.done === true;
      if (!isDone) cursor.put(write, next.value);
      pusher.commit();
    }
    if (pusher.failure !== undefined) throw pusher.failure;
    return pusher.hasRoom() ? undefined : WAIT;
  };
  try {
    await callWrite(ref, () => step, options);
  } finally {
    if (!isDone) await quietly(() => iterator.return?.());
  }
}

/** The output is free while the next value is awaited, so whatever makes the values may also write or flush. */
async function writeAsTheyCome<T>(
  output: DataOutput,
  type: Type<T>,
  values: AsyncIterable<T>,
  options: CallOptions | undefined,
): Promise<void> {
  describe('type', type);
  const pusher = output[hidden.ref].stream;
  const writeEach = async (): Promise<void> => {
    for await (const value of values) await output.write(type, value, options);
  };
  return alsoStoppedBy(
    (listener) => pusher.watch(listener),
    signalOf(options),
    (signal) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        onAbort(signal, () => reject(signal.reason));
        writeEach().then(resolve, reject);
      }),
  );
}
