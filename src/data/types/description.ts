// Types as the library sees them. Every `Type` is one of these frozen objects; `describe` gives access to it.
import { wrongType } from '../../core/support/arguments.js';
import type { Order } from './byte-order.js';
import type { Type } from './type.js';

/** The whole numbers that are `number`s. */
export type IntegerName = `${'int' | 'uint'}${8 | 16 | 24 | 32}` | 'varint' | 'uvarint';

export interface IntegerDescription {
  readonly kind: 'integer';
  readonly name: IntegerName;
  readonly min: number;
  readonly max: number;
}

export interface BigIntDescription {
  readonly kind: 'bigint';
  readonly name: 'int64' | 'uint64';
  readonly min: bigint;
  readonly max: bigint;
}

export interface FloatDescription {
  readonly kind: 'float';
  readonly name: 'float32' | 'float64';
}

export type NumberDescription = IntegerDescription | BigIntDescription | FloatDescription;

/** What the stages of one struct share. At run time it finds the struct's fields among those of the structs that are open. */
export interface Stages {
  /** The indexes of the fields that some type names as its count. */
  readonly counts: Set<number>;
}

/** An `Earlier`: one field of a struct, or what a function makes of several. */
export interface EarlierValue {
  readonly owner: Stages;
  /** The fields of the stages before. */
  readonly fields: readonly Field[];
  /** Exactly one of these two is set. */
  readonly index?: number;
  readonly compute?: (fields: unknown) => unknown;
}

/** A checked `Size`. With none of `length`, `earlier`, `isRest` and `until`, a count or a terminator is stored. */
export interface Extent {
  /** Undefined where the length varies. */
  readonly length: number | undefined;
  /** `length` if there is one; `Infinity` where there is no bound. */
  readonly max: number;
  readonly prefix: Description | undefined;
  readonly earlier?: EarlierValue;
  readonly isRest?: boolean;
  readonly until?: (item: unknown) => unknown;
}

export interface StringDescription {
  readonly kind: 'string';
  readonly size: Extent;
  /** The byte that ends the string. With a `length`, it fills what the string leaves. */
  readonly terminator: number | undefined;
  /** The canonical name of an encoding other than UTF-8. */
  readonly encoding?: string;
}

export interface BytesDescription {
  readonly kind: 'bytes';
  readonly size: Extent;
}

export interface ArrayDescription {
  readonly kind: 'array';
  readonly item: Description;
  readonly size: Extent;
}

/** Any typed array. */
export type NumberArray = ArrayBufferView & ArrayLike<number | bigint>;

export interface TypedArrayDescription {
  readonly kind: 'typedArray';
  /** The built-in class, such as `Float64Array`. */
  readonly name: string;
  readonly of: { new (from: ArrayBufferLike | unknown[]): NumberArray; readonly BYTES_PER_ELEMENT: number };
  readonly item: NumberDescription;
  readonly size: Extent;
}

export interface EnumDescription {
  readonly kind: 'enum';
  readonly names: readonly string[];
  readonly numberOf: ReadonlyMap<string, number>;
  readonly nameOf: ReadonlyMap<number, string>;
  /** The stored integer in the endian format, if it is not `int32`. */
  readonly as?: Description;
  /** The numbers that it can hold. */
  readonly range: IntegerDescription;
  /** Numbers that have no name are values too. */
  readonly isOpen: boolean;
}

export interface Field {
  /** In a tuple, the index. */
  readonly name: string | number;
  readonly type: Description;
}

export interface StructDescription {
  readonly kind: 'struct' | 'tuple';
  readonly fields: readonly Field[];
  /** Set if fields depend on earlier ones. */
  readonly stages?: Stages;
}

export interface OptionalDescription {
  readonly kind: 'optional';
  readonly type: Description;
}

export interface UnionDescription {
  readonly kind: 'union';
  readonly tag: EnumDescription;
  readonly arms: ReadonlyMap<string, Description>;
}

export interface LazyDescription {
  readonly kind: 'lazy';
  /** Calls the user's function, once. */
  resolve(): Description;
}

/** A value that is stored as another. Sets, maps and records are stored as arrays in this way. */
export interface ConvertDescription {
  readonly kind: 'convert';
  readonly type: Description;
  decode(this: void, stored: unknown): unknown;
  encode(this: void, value: unknown): unknown;
  /** The user gave no `encode`, so this one throws. */
  readonly isReadOnly?: boolean;
  /** For the library's own collections. */
  readonly collection?: {
    readonly name: 'set' | 'map' | 'record';
    /** What a value must be an instance of. */
    readonly of: { readonly name: string; [Symbol.hasInstance](value: unknown): boolean };
    /** `decode` in two stages, for a reader whose items may lack their fields until the whole value has been read. */
    readonly stages?: {
      begin(this: void, stored: unknown): unknown;
      complete(this: void, value: unknown): void;
    };
  };
}

/** A type that brings its own way of reading and writing, as persistent classes and references do. */
export interface ExtensionDescription {
  readonly kind: 'extension';
  /** Codecs are built on descriptions, so the precise signature is in `Extension`, beside them. */
  codec(format: never): unknown;
}

/** The types that describe other people's formats. Each kind is named after its function in `t`. */
export type LayoutDescription =
  | { readonly kind: 'auto'; readonly type: Description }
  | { readonly kind: 'when'; readonly condition: EarlierValue; readonly type: Description }
  | {
      readonly kind: 'choose';
      readonly key: EarlierValue;
      readonly arms: ReadonlyMap<string, Description>;
      readonly otherwise: Description | undefined;
    }
  | { readonly kind: 'within'; readonly size: Extent; readonly type: Description }
  | {
      readonly kind: 'at';
      readonly offset: number | EarlierValue;
      readonly from: 'value' | 'region';
      readonly type: Description;
    }
  | { readonly kind: 'literal'; readonly bytes: Uint8Array }
  | { readonly kind: 'padding'; readonly count: number | EarlierValue }
  | { readonly kind: 'align'; readonly multiple: number }
  | {
      readonly kind: 'bits';
      readonly integer: IntegerDescription | BigIntDescription;
      readonly parts: readonly BitField[];
    }
  | { readonly kind: 'endian'; readonly order: Order | EarlierValue; readonly type: Description };

/** The description of one of those kinds. */
export type Described<K extends LayoutDescription['kind']> = Extract<LayoutDescription, { kind: K }>;

export interface BitField {
  readonly name: string;
  readonly width: number;
  /** How many bits of the integer lie below it. */
  readonly shift: number;
}

export type Description =
  | { readonly kind: 'void' }
  | { readonly kind: 'bool' }
  | { readonly kind: 'char' }
  | { readonly kind: 'date' }
  | NumberDescription
  | StringDescription
  | BytesDescription
  | ArrayDescription
  | TypedArrayDescription
  | EnumDescription
  | StructDescription
  | OptionalDescription
  | UnionDescription
  | LazyDescription
  | ConvertDescription
  | ExtensionDescription
  | LayoutDescription;

const IS_TYPE = Symbol('type');

/** Makes a type of a description. */
export function define<T, D extends Description = Description>(description: D): D & Type<T> {
  (description as { [IS_TYPE]?: true })[IS_TYPE] = true;
  return Object.freeze(description) as D & Type<T>;
}

/** The description of `type`. Throws a `TypeError` that calls it `name` if it is not a type. */
export function describe(name: string, type: unknown): Description {
  if ((type as { [IS_TYPE]?: true } | null | undefined)?.[IS_TYPE] === true) return type as Description;
  throw wrongType(name, 'a type such as t.int32 or t.string()', type);
}

/** For a `t.record`, the type of its values. */
export function recordValueOf(type: Description): Description | undefined {
  if (type.kind !== 'convert' || type.collection?.name !== 'record') return undefined;
  return ((type.type as ArrayDescription).item as StructDescription).fields[1].type;
}

/** `type` without the `lazy` around it. */
export function resolve(type: Description): Exclude<Description, LazyDescription> {
  return type.kind === 'lazy' ? resolve(type.resolve()) : type;
}

const LAYOUT_KINDS = ['auto', 'when', 'choose', 'within', 'at', 'literal', 'padding', 'align', 'bits', 'endian'];

/**
 * What a message calls `type`, if it is one of those for other people's formats, which not every format can hold.
 * Undefined for any other type. It does not look at the type's parts.
 */
export function specialName(type: Description): string | undefined {
  if (LAYOUT_KINDS.includes(type.kind)) return `t.${type.kind}`;
  if (type.kind === 'enum') return type.isOpen ? 'an open t.enum' : type.as && 't.enum with the option as';
  if (!('size' in type)) return undefined;
  if (type.size.isRest) return `t.${type.kind} with rest`;
  if (type.size.until !== undefined) return `t.${type.kind} with until`;
  if (type.kind === 'string' && type.encoding !== undefined) return 't.string with an encoding';
  return type.size.earlier && `t.${type.kind} with an earlier field as its length`;
}
