import * as build from './builders.js';
import type { Endian } from './byte-order.js';
import * as layout from './layout-builders.js';
import { SCALARS } from './scalars.js';
import type {
  ArraySize,
  AutoCount,
  Count,
  Earlier,
  EnumType,
  Fields,
  Infer,
  RunSize,
  Stage,
  Type,
  Values,
} from './type.js';

/** The types, and the functions that make them. Make each type once: it is compiled on first use. */
export const t = Object.freeze({
  ...SCALARS,
  string: build.string,
  bytes: build.bytes,
  array: build.array,
  typedArray: build.typedArray,
  set: build.set,
  map: build.map,
  record: build.record,
  tuple: build.tuple,
  struct: build.struct,
  optional: build.optional,
  enum: build.enumeration,
  union: build.union,
  lazy: build.lazy,
  convert: build.convert,
  auto: layout.auto,
  within: layout.within,
  when: layout.when,
  choose: layout.choose,
  at: layout.at,
  literal: layout.literal,
  padding: layout.padding,
  align: layout.align,
  bits: layout.bits,
  endian: layout.endian,
}) as unknown as {
  /** `true` or `false`. */
  readonly bool: Type<boolean>;
  /** Nothing: for the arm of a union that has no value. */
  readonly void: Type<undefined>;
  /** One Unicode code point. */
  readonly char: Type<string>;
  /** A valid `Date`, to the millisecond. */
  readonly date: Type<Date>;
  /** From -128 to 127. */
  readonly int8: Type<number>;
  /** From -32,768 to 32,767. */
  readonly int16: Type<number>;
  /** From -2²³ to 2²³ - 1. */
  readonly int24: Type<number>;
  /** From -2³¹ to 2³¹ - 1. */
  readonly int32: Type<number>;
  /** From -2⁶³ to 2⁶³ - 1. */
  readonly int64: Type<bigint>;
  /** From 0 to 255. */
  readonly uint8: Type<number>;
  /** From 0 to 65,535. */
  readonly uint16: Type<number>;
  /** From 0 to 2²⁴ - 1. */
  readonly uint24: Type<number>;
  /** From 0 to 2³² - 1. */
  readonly uint32: Type<number>;
  /** From 0 to 2⁶⁴ - 1. */
  readonly uint64: Type<bigint>;
  /** Any safe integer, as zigzag LEB128 in the endian format. */
  readonly varint: Type<number>;
  /** Any safe integer from 0, as LEB128 in the endian format. */
  readonly uvarint: Type<number>;
  /** IEEE 754 single precision. A write takes the nearest such number, and refuses one that would overflow. */
  readonly float32: Type<number>;
  /** IEEE 754 double precision. */
  readonly float64: Type<number>;
  /**
   * Text, as UTF-8 or in any `encoding` that `DecodingInput` takes. Sizes count bytes. A `terminator` ends it in place
   * of a count, or pads it to its `length`.
   */
  string(size?: RunSize & { terminator?: number; encoding?: string }): Type<string>;
  /** A run of bytes. */
  bytes(size?: RunSize): Type<Uint8Array>;
  /** Any number of like items. */
  array<T>(item: Type<T>, size?: ArraySize<NoInfer<T>>): Type<T[]>;
  /** Stored as an array of its numbers is, but copied in bulk. `kind` is a class such as `Float64Array`. */
  typedArray<A extends ArrayBufferView>(kind: new (length: number) => A, size?: RunSize): Type<A>;
  /** Stored as an array of its items. */
  set<T>(item: Type<T>): Type<Set<T>>;
  /** Stored as an array of its entries. */
  map<K, V>(key: Type<K>, value: Type<V>): Type<Map<K, V>>;
  /** An object with any string keys, stored as a map. As a row, its keys are the table's own header. */
  record<T>(value: Type<T>): Type<Record<string, T>>;
  /** These items, one after another. */
  tuple<F extends Type<unknown>[]>(...items: F): Type<Values<F>>;
  /** These fields, one after another. Their names are not stored. */
  struct<F extends Fields>(fields: F): Type<Values<F>>;
  /** These fields, and then those that each stage gives. A stage can refer to the fields before it, with `earlier`. */
  struct<A extends Fields, B extends Fields>(fields: A, second: Stage<A, B>): Type<Values<A & B>>;
  /** A struct of three stages. */
  struct<A extends Fields, B extends Fields, C extends Fields>(
    fields: A,
    second: Stage<A, B>,
    third: Stage<A & B, C>,
  ): Type<Values<A & B & C>>;
  /** A struct of four stages. */
  struct<A extends Fields, B extends Fields, C extends Fields, D extends Fields>(
    fields: A,
    second: Stage<A, B>,
    third: Stage<A & B, C>,
    fourth: Stage<A & B & C, D>,
  ): Type<Values<A & B & C & D>>;
  /** A struct of five stages. */
  struct<A extends Fields, B extends Fields, C extends Fields, D extends Fields, E extends Fields>(
    fields: A,
    second: Stage<A, B>,
    third: Stage<A & B, C>,
    fourth: Stage<A & B & C, D>,
    fifth: Stage<A & B & C & D, E>,
  ): Type<Values<A & B & C & D & E>>;
  /** A struct of six stages. */
  struct<A extends Fields, B extends Fields, C extends Fields, D extends Fields, E extends Fields, F extends Fields>(
    fields: A,
    second: Stage<A, B>,
    third: Stage<A & B, C>,
    fourth: Stage<A & B & C, D>,
    fifth: Stage<A & B & C & D, E>,
    sixth: Stage<A & B & C & D & E, F>,
  ): Type<Values<A & B & C & D & E & F>>;
  /** A struct of seven stages. */
  struct<
    A extends Fields,
    B extends Fields,
    C extends Fields,
    D extends Fields,
    E extends Fields,
    F extends Fields,
    G extends Fields,
  >(
    fields: A,
    second: Stage<A, B>,
    third: Stage<A & B, C>,
    fourth: Stage<A & B & C, D>,
    fifth: Stage<A & B & C & D, E>,
    sixth: Stage<A & B & C & D & E, F>,
    seventh: Stage<A & B & C & D & E & F, G>,
  ): Type<Values<A & B & C & D & E & F & G>>;
  /** A struct of eight stages. More are allowed, but the compiler does not know their fields. */
  struct<
    A extends Fields,
    B extends Fields,
    C extends Fields,
    D extends Fields,
    E extends Fields,
    F extends Fields,
    G extends Fields,
    H extends Fields,
  >(
    fields: A,
    second: Stage<A, B>,
    third: Stage<A & B, C>,
    fourth: Stage<A & B & C, D>,
    fifth: Stage<A & B & C & D, E>,
    sixth: Stage<A & B & C & D & E, F>,
    seventh: Stage<A & B & C & D & E & F, G>,
    eighth: Stage<A & B & C & D & E & F & G, H>,
    ...more: Stage<A & B & C & D & E & F & G & H, Fields>[]
  ): Type<Values<A & B & C & D & E & F & G & H>>;
  /** A value or `null`. A write takes `undefined` for `null`. */
  optional<T>(type: Type<T>): Type<T | null>;
  /** One of these names, or any other number that the stored integer can hold. */
  enum<K extends string>(values: Record<K, number>, options: { as?: Type<number>; open: true }): Type<K | number>;
  /** One of these names. Each has a distinct number, which the endian format stores `as` that type, or as `int32`. */
  enum<K extends string>(values: Record<K, number>, options?: { as?: Type<number>; open?: false }): EnumType<K>;
  /** A name of `tag` as `kind`, then a `value` of that name's arm. */
  union<K extends string, A extends Record<K, Type<unknown>>>(
    tag: EnumType<K>,
    arms: A,
  ): Type<
    {
      [P in K]: {
        /** The name of the arm. */
        kind: P;
        /** A value of that arm's type. */
        value: Infer<A[P]>;
      };
    }[K]
  >;
  /** A type that is looked up on first use, so that it can contain itself. */
  lazy<T>(type: () => Type<T>): Type<T>;
  /**
   * A value that is stored as one of `type`. Without `encode`, it can only be read. Both functions may run more than
   * once for a value, so keep them pure.
   */
  convert<T, U>(type: Type<T>, how: { decode(stored: T): U; encode?(value: U): T }): Type<U>;
  /** A count that a write may leave out. It is always filled in from the field that names it as its length. */
  auto(count: Type<number>): Type<AutoCount>;
  /** A value inside a region of this many bytes, or behind such a count. What it leaves is passed over; running past the region is FORMAT. */
  within<T>(size: Count | { prefix: Type<number> }, type: Type<T>): Type<T>;
  /** Stored only if the condition holds; else null. */
  when<T>(condition: Earlier<unknown>, type: Type<T>): Type<T | null>;
  /** The arm that an earlier field names. Without `otherwise`, any other key is FORMAT. */
  choose<A extends Fields, O = never>(
    key: Earlier<string | number>,
    arms: A,
    otherwise?: Type<O>,
  ): Type<
    | {
        [K in keyof A]: {
          /** The key of the arm. */
          kind: K;
          /** A value of that arm's type. */
          value: Infer<A[K]>;
        };
      }[keyof A]
    | ([O] extends [never]
        ? never
        : {
            /** No arm has the key. */
            kind: null;
            /** A value of `otherwise`. */
            value: O;
          })
  >;
  /**
   * The value at an offset from the start of the whole value or, with `from: 'region'`, of the innermost `t.within`.
   * It consumes nothing, and cannot be written.
   */
  at<T>(offset: Count, type: Type<T>, options?: { from?: 'value' | 'region' }): Type<T>;
  /** Exactly these bytes, such as a magic number. A string is one byte a character: `'\x89PNG'`. */
  literal(bytes: Uint8Array | string): Type<undefined>;
  /** So many bytes, which a read passes over and a write sets to zero. */
  padding(count: Count): Type<undefined>;
  /** Padding up to a multiple of `size`, from the start of the innermost `t.within` or of the whole value. */
  align(size: number): Type<undefined>;
  /** Fields of so many bits each, which together fill an unsigned integer; from its highest bit by default. */
  bits<W extends Record<string, number>>(
    integer: Type<number> | Type<bigint>,
    widths: W,
    options?: { from?: 'high' | 'low' },
  ): Type<{ [K in keyof W]: number }>;
  /** `type` in this byte order, whatever that of the stream is. */
  endian<T>(order: Endian | Earlier<Endian>, type: Type<T>): Type<T>;
};
