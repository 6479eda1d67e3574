import type { CallOptions } from '../core/support/arguments.js';
import * as hidden from '../core/hidden.js';
import type { Chunk } from '../core/support/kind.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import type { Pusher } from '../core/write/pusher.js';
import { callWriteAll } from '../core/write/write-all.js';
import { callWrite } from '../core/write/writing.js';
import { WritingHandle } from '../core/write/writing-handle.js';
import type { Compile } from './codec/codec.js';
import { describe } from './types/description.js';
import type { ValueWriter, WriteCursor } from './codec/write-cursor.js';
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
        const writer = this[hidden.compile](describe('type', type));
        return ref.stream.writeStep(() => cursor.put(writer, value));
      },
      options,
    );
  }

  /**
   * Writes each value as `write` does, and leaves the handle open. If it fails or is cancelled, the values so far stay
   * written. No other call comes between the values, unless they are asynchronous or threads share the sink.
   */
  writeAll<T>(
    type: Type<T>,
    values: Iterable<NoInfer<T | Accepted<T>>> | AsyncIterable<NoInfer<T | Accepted<T>>>,
    options?: CallOptions,
  ): Promise<void> {
    const prepare = (): ((value: unknown) => void) => {
      const cursor = this[hidden.cursor];
      const writer = this[hidden.compile](describe('type', type));
      return (value) => cursor.put(writer, value);
    };
    return callWriteAll(this[hidden.ref], 'values', values, prepare, options);
  }
}
