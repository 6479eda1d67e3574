import { alsoStoppedBy, onAbort } from '../core/abort.js';
import { signalOf, wrongType, type CallOptions } from '../core/arguments.js';
import { quietly } from '../core/awaitable.js';
import { WAIT, type Step } from '../core/call.js';
import type { Chunk } from '../core/kind.js';
import type { Link } from '../core/link.js';
import type { Outlet } from '../core/outlet.js';
import { callWrite, WritingHandle } from '../core/writing.js';
import type { Compile, Writer } from './codec.js';
import { describe } from './description.js';
import type { Pen } from './pen.js';
import type { Accepted, Type } from './type.js';

/** Writes typed values, in whatever format it was made for. Calls on it and on its sink can be mixed. */
export class DataOutput extends WritingHandle {
  /** @internal */
  readonly pen: Pen;
  /** @internal Gives the codec of a whole value, with any header that comes before it. */
  readonly compile: Compile<Writer>;

  /** @internal */
  constructor(link: Link<Outlet<Chunk>>, pen: Pen, compile: Compile<Writer>) {
    super(link);
    this.pen = pen;
    this.compile = compile;
  }

  /**
   * Writes the whole value or, if it does not fit its type, none of it: a `TypeError` or `RangeError` then says where
   * and why. Resolves when there is room for more; the value may then be changed.
   */
  write<T>(type: Type<T>, value: NoInfer<T | Accepted<T>>, options?: CallOptions): Promise<void> {
    const { link, pen } = this;
    return callWrite(
      link,
      () => {
        const { write } = this.compile(describe('type', type));
        return link.stream.writeStep(() => pen.put(write, value));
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
  { link, pen, compile }: DataOutput,
  type: Type<T>,
  values: Iterable<T>,
  options: CallOptions | undefined,
): Promise<void> {
  const { write } = compile(describe('type', type));
  if (!(Symbol.iterator in Object(values))) throw wrongType('values', 'iterable', values);
  const outlet = link.stream;
  const iterator = values[Symbol.iterator]();
  let isDone = false;
  const step: Step<void> = () => {
    while (!isDone && outlet.hasRoom()) {
      options?.signal?.throwIfAborted();
      const next = iterator.next();
      isDone = next.done === true;
      if (!isDone) pen.put(write, next.value);
      outlet.commit();
    }
    if (outlet.failure !== undefined) throw outlet.failure;
    return outlet.hasRoom() ? undefined : WAIT;
  };
  try {
    await callWrite(link, () => step, options);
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
  const outlet = output.link.stream;
  const writeEach = async (): Promise<void> => {
    for await (const value of values) await output.write(type, value, options);
  };
  return alsoStoppedBy(
    (listener) => outlet.watch(listener),
    signalOf(options),
    (signal) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        onAbort(signal, () => reject(signal.reason));
        writeEach().then(resolve, reject);
      }),
  );
}
