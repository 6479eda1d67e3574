import type { ReadCursor, ValueReader } from './read-cursor.js';
import type { Description, ExtensionDescription, IntegerDescription } from '../types/description.js';
import type { ValueWriter, WriteCursor } from './write-cursor.js';

/** How one type is read and written in one format. Both are free functions, and keep to the rules of `Walk`. */
export interface Codec<C extends ReadCursor = ReadCursor, P extends WriteCursor = WriteCursor>
  extends ValueReader, ValueWriter {
  read(this: void, cursor: C): unknown;
  write(this: void, cursor: P, value: unknown): unknown;
}

/** Gives the codec of a type: the same one each time. */
export type Compile<C = Codec> = (type: Description) => C;

/** A way to store values. */
export interface Format {
  readonly compile: Compile;
  /** The most compact type for small counting numbers. */
  readonly index: IntegerDescription;
}

/** What every description of the kind `extension` is. */
export interface Extension extends ExtensionDescription {
  codec(format: Format): Codec;
}

export { cached } from './cached.js';
