import type { ReadCursor } from './read-cursor.js';
import type { Description, IntegerDescription } from '../types/description.js';
import type { WriteCursor } from './write-cursor.js';

/** How one type is read and written in one format. Both are free functions, and keep to the rules of `Walk`. */
export interface Codec<C extends ReadCursor = ReadCursor, P extends WriteCursor = WriteCursor> {
  read(this: void, cursor: C): unknown;
  write(this: void, cursor: P, value: unknown): unknown;
  readonly flat?: Flat;
}

/** A way to read without a cursor, for a type that always takes `size` bytes, and for which any bytes are a value. */
export interface Flat {
  readonly size: number;
  /** How deep its structs nest. */
  readonly depth: number;
  get(this: void, view: DataView, at: number): unknown;
  /** The same as an expression in `view` and `at`, for a value that lies `offset` bytes further on. */
  source(offset: number): string;
}

/** The half of a codec that an input needs. */
export type ValueReader = Omit<Codec, 'write'>;

/** The half of a codec that an output needs. */
export type ValueWriter = Pick<Codec, 'write'>;

/** Gives the codec of a type: the same one each time. */
export type Compile<C = Codec> = (type: Description) => C;

/** A way to store values. */
export interface Format {
  readonly compile: Compile;
  /** The most compact type for small counting numbers. */
  readonly index: IntegerDescription;
}

/** `make`, called once for each key. */
export function cached<K extends object, V>(make: (key: K) => V): (key: K) => V {
  const made = new WeakMap<K, V>();
  return (key) => {
    let value = made.get(key);
    if (value === undefined) made.set(key, (value = make(key)));
    return value;
  };
}
