// Types as users see them: opaque, and carrying the TypeScript type of their values.

/** Describes a value once, for every format. Made by `t`. */
export interface Type<T> {
  /** Exists only for the compiler. */
  readonly value?: T;
}

/** The TypeScript type of the values that `X` describes. */
export type Infer<X> = X extends Type<infer T> ? T : never;

/**
 * What a write takes where a read gives `T`: also read-only arrays, typed arrays over any kind of buffer, and
 * `undefined` or a missing field for `null`. Objects that have methods are taken only as they are.
 */
export type Accepted<T> = T extends null
  ? null | undefined
  : T extends readonly unknown[]
    ? T extends (infer Item)[]
      ? Item[] extends T
        ? readonly Accepted<Item>[]
        : { readonly [K in keyof T]: Accepted<T[K]> }
      : T
    : T extends Record<'buffer', ArrayBuffer> & Record<typeof Symbol.toStringTag, infer Name>
      ? ArrayBufferView & Record<typeof Symbol.toStringTag, Name>
      : T extends object
        ? [Extract<T[keyof T], (...args: never[]) => unknown>] extends [never]
          ? { [K in keyof T as null extends T[K] ? never : K]: Accepted<T[K]> } & { [K in keyof T]?: Accepted<T[K]> }
          : T
        : T;

/** The fields of a struct, in the order in which they are stored. */
export type Fields = Record<string, Type<unknown>>;

/** The values that the fields of a struct, or the items of a tuple, describe. */
export type Values<F> = { [K in keyof F]: Infer<F[K]> };

/** How long a string, a run of bytes or an array is: fixed, or counted. Strings count UTF-8 bytes. */
export interface Size {
  /** Exactly this long. No count is stored. */
  length?: number;
  /** At most this long. */
  max?: number;
  /** The type of the count in the endian format, in place of the stream's own. */
  prefix?: Type<number>;
}

/** A choice of names, each stored as its number. */
export interface EnumType<K extends string> extends Type<K> {
  /** The names, in the order given. */
  readonly names: readonly K[];
}
