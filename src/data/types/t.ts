import * as build from './builders.js';
import { SCALARS } from './scalars.js';
import type { EnumType, Fields, Infer, Size, Type, Values } from './type.js';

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
  /** From -2³¹ to 2³¹ - 1. */
  readonly int32: Type<number>;
  /** From -2⁶³ to 2⁶³ - 1. */
  readonly int64: Type<bigint>;
  /** From 0 to 255. */
  readonly uint8: Type<number>;
  /** From 0 to 65,535. */
  readonly uint16: Type<number>;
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
  /** Text, as UTF-8. A `terminator` byte ends it in place of a count, or pads it to its `length`. */
  string(size?: Size & { terminator?: number }): Type<string>;
  /** A run of bytes. */
  bytes(size?: Size): Type<Uint8Array>;
  /** Any number of like items. */
  array<T>(item: Type<T>, size?: Size): Type<T[]>;
  /** Stored as an array of its numbers is, but copied in bulk. `kind` is a class such as `Float64Array`. */
  typedArray<A extends ArrayBufferView>(kind: new (length: number) => A, size?: Size): Type<A>;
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
  /** A value or `null`. A write takes `undefined` for `null`. */
  optional<T>(type: Type<T>): Type<T | null>;
  /** One of these names. Each has a distinct 32-bit number. */
  enum<K extends string>(values: Record<K, number>): EnumType<K>;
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
  /** A value that is stored as one of `type`. `decode` may run more than once for a value, so keep it pure. */
  convert<T, U>(type: Type<T>, how: { decode(stored: T): U; encode(value: U): T }): Type<U>;
};
