import type { Cursor } from './cursor.js';
import type { Description, IntegerDescription } from './description.js';
import type { Pen } from './pen.js';

/** How one type is read and written in one format. Both are free functions, and keep to the rules of `Walk`. */
export interface Codec<C extends Cursor = Cursor, P extends Pen = Pen> {
  read(this: void, cursor: C): unknown;
  write(this: void, pen: P, value: unknown): unknown;
}

/** Gives the codec of a type: the same one each time. */
export type Compile<Half extends keyof Codec = keyof Codec> = (type: Description) => Pick<Codec, Half>;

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
