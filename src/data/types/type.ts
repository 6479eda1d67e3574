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
 * `undefined` or a missing field for `null`, for `undefined` and for a `t.auto` count. Objects that have methods are
 * taken only as they are.
 */
export type Accepted<T> = T extends null
  ? null | undefined
  : T extends number
    ? T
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
            ? { [K in keyof T as true extends MayBeLeftOut<T[K]> ? never : K]: Accepted<T[K]> } & {
                [K in keyof T]?: Accepted<T[K]>;
              }
            : T
          : T;

type MayBeLeftOut<T> = null extends T
  ? true
  : [T] extends [undefined]
    ? true
    : [T] extends [number]
      ? 'isAuto' extends keyof T
        ? true
        : false
      : false;

/** A plain `number`, with a mark by which the compiler knows that a write may leave it out. */
export type AutoCount = number & {
  /** Exists only for the compiler. */
  readonly isAuto?: true;
};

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

/** Stands, inside a type, for a value that is known once the earlier fields have been read. */
export interface Earlier<T> {
  /** Exists only for the compiler. */
  readonly earlier: T;
}

/** What a stage of a struct is given, to refer to the fields of the stages before it. */
export interface EarlierFields<V> {
  /** The value of this field. */
  <K extends keyof V>(name: K): Earlier<V[K]>;
  /** What `compute` makes of the fields. It may run more than once for a value, so keep it pure. */
  <T>(compute: (fields: V) => T): Earlier<T>;
}

/** Gives more fields of a struct, after the fields `Before`. It is called once, when the type is made. */
export type Stage<Before, F extends Fields> = (earlier: EarlierFields<Values<Before>>) => F;

/** A length or an offset: fixed, or from earlier fields. */
export type Count = number | Earlier<number | bigint>;

/** A `Size`, or one of the ways in which other people's formats give a length. */
export interface RunSize extends Omit<Size, 'length'> {
  /** Exactly this long. No count is stored. */
  length?: Count;
  /** All that is left of the innermost `t.within`, or of the input. */
  rest?: true;
}

/** The size of an array. */
export interface ArraySize<Item> extends RunSize {
  /** Up to and including the first item that passes. It may run more than once for an item, so keep it pure. */
  until?: (item: Item) => boolean;
}

/** A choice of names, each stored as its number. */
export interface EnumType<K extends string> extends Type<K> {
  /** The names, in the order given. */
  readonly names: readonly K[];
}
