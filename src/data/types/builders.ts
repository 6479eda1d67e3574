// The functions of `t`. Each checks its arguments and returns a description.
import { checkBound, checkFunction, checkInteger, describeValue, wrongType } from '../../core/support/arguments.js';
import {
  define,
  describe,
  type ConvertDescription,
  type Description,
  type EnumDescription,
  type Extent,
  type NumberDescription,
  type StructDescription,
  type TypedArrayDescription,
} from './description.js';
import { SCALARS } from './scalars.js';
import type { Fields, Size, Type } from './type.js';

type Collection = NonNullable<ConvertDescription['collection']>;

const ITEM_OF_TYPED_ARRAY = new Map<string, NumberDescription>([
  ['Int8Array', SCALARS.int8],
  ['Int16Array', SCALARS.int16],
  ['Int32Array', SCALARS.int32],
  ['BigInt64Array', SCALARS.int64],
  ['Uint8Array', SCALARS.uint8],
  ['Uint8ClampedArray', SCALARS.uint8],
  ['Uint16Array', SCALARS.uint16],
  ['Uint32Array', SCALARS.uint32],
  ['BigUint64Array', SCALARS.uint64],
  ['Float32Array', SCALARS.float32],
  ['Float64Array', SCALARS.float64],
]);

function hasTag(value: unknown, tag: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${tag}]`;
}

/** Stands for a built-in class in `instanceof`, and knows its instances from other realms too. */
function anyRealm(kind: abstract new () => object): Collection['of'] {
  return { name: kind.name, [Symbol.hasInstance]: (value) => value instanceof kind || hasTag(value, kind.name) };
}

const PLAIN_OBJECT: Collection['of'] = {
  name: 'plain object',
  [Symbol.hasInstance]: (value) => hasTag(value, 'Object'),
};

function entriesOf<T>(name: string, record: Record<string, T>): [string, T][] {
  if (!hasTag(record, 'Object')) throw wrongType(name, 'a plain object', record);
  return Object.entries(record);
}

/** The description of a type that can hold a count. */
export function describePrefix(prefix: Type<number>): Description {
  const type = describe('prefix', prefix);
  if (type.kind === 'integer' || (type.kind === 'convert' && type.collection === undefined)) return type;
  throw new TypeError('prefix must be a type of whole numbers, such as t.uint16, or a t.convert that gives them');
}

const SIZE_KEYS = ['length', 'max', 'prefix'];

function extentOf(size: Size = {}, keys = SIZE_KEYS): Extent {
  if (typeof size !== 'object' || size === null) throw wrongType('size', 'an object such as { length: 4 }', size);
  const stray = Object.keys(size).find((key) => !keys.includes(key));
  if (stray !== undefined) throw new TypeError(`This size takes ${keys.join(', ')}, but not ${describeValue(stray)}`);
  const { length, max, prefix } = size;
  if (length === undefined) {
    return {
      length,
      max: checkBound('max', max ?? Infinity),
      prefix: prefix === undefined ? prefix : describePrefix(prefix),
    };
  }
  if (max !== undefined || prefix !== undefined) throw new TypeError('A fixed length takes neither max nor prefix');
  return { length: checkInteger('length', length), max: length, prefix };
}

export function string(size?: Size & { terminator?: number }): Description {
  const extent = extentOf(size, [...SIZE_KEYS, 'terminator']);
  const terminator = size?.terminator;
  if (terminator !== undefined) {
    checkInteger('terminator', terminator, 0, 0xff);
    if (extent.prefix !== undefined) throw new TypeError('A string with a terminator takes no prefix');
  }
  return define({ kind: 'string', size: extent, terminator });
}

export function bytes(size?: Size): Description {
  return define({ kind: 'bytes', size: extentOf(size) });
}

export function array(item: unknown, size?: Size): Description {
  return define({ kind: 'array', item: describe('item', item), size: extentOf(size) });
}

export function typedArray(kind: unknown, size?: Size): Description {
  // The classes of another realm are other objects, so go by the name. A subclass has another parent.
  const isBuiltIn = typeof kind === 'function' && Object.getPrototypeOf(kind).name === 'TypedArray';
  const item = isBuiltIn ? ITEM_OF_TYPED_ARRAY.get(kind.name) : undefined;
  if (item === undefined) throw wrongType('kind', 'a built-in class of typed arrays, such as Float64Array', kind);
  const of = kind as TypedArrayDescription['of'];
  return define({ kind: 'typedArray', name: of.name, of, item, size: extentOf(size) });
}

export function tuple(...items: unknown[]): Description {
  return define({ kind: 'tuple', fields: items.map((item, name) => ({ name, type: describe(`Item ${name}`, item) })) });
}

export function struct(fields: Fields): StructDescription {
  return define({
    kind: 'struct',
    fields: entriesOf('fields', fields).map(([name, type]) => ({
      name,
      type: describe(`The field ${describeValue(name)}`, type),
    })),
  });
}

/** Returns `collection` if it kept all of `items`. */
export function checkDistinct<C extends { size: number }>(collection: C, items: unknown[]): C {
  if (collection.size === items.length) return collection;
  throw new Error(`Only ${collection.size} of its ${items.length} keys are distinct`);
}

export function set(item: unknown): Description {
  return define({
    kind: 'convert',
    type: array(item),
    collection: { name: 'set', of: anyRealm(Set) },
    decode: (items: unknown[]) => checkDistinct(new Set(items), items),
    encode: (value: Set<unknown>) => [...value],
  });
}

/** What every map is stored as. */
export function entryArray(key: unknown, value: unknown): Description {
  return array(tuple(describe('key', key), describe('value', value)));
}

export function map(key: unknown, value: unknown): Description {
  return define({
    kind: 'convert',
    type: entryArray(key, value),
    collection: { name: 'map', of: anyRealm(Map) },
    decode: (entries: [unknown, unknown][]) => checkDistinct(new Map(entries), entries),
    encode: (value: Map<unknown, unknown>) => [...value],
  });
}

export function record(value: unknown): Description {
  return define({
    kind: 'convert',
    type: entryArray(string(), value),
    collection: { name: 'record', of: PLAIN_OBJECT },
    decode: (entries: [string, unknown][]) => Object.fromEntries(checkDistinct(new Map(entries), entries)),
    encode: (value: object) => Object.entries(value),
  });
}

export function optional(type: unknown): Description {
  return define({ kind: 'optional', type: describe('type', type) });
}

export function enumeration(values: Record<string, number>): EnumDescription {
  const numberOf = new Map(entriesOf('values', values));
  const nameOf = new Map<number, string>();
  for (const [name, number] of numberOf) {
    checkInteger(`The number of ${describeValue(name)}`, number, SCALARS.int32.min, SCALARS.int32.max);
    const other = nameOf.get(number);
    if (other !== undefined)
      throw new RangeError(`${describeValue(other)} and ${describeValue(name)} are both ${number}`);
    nameOf.set(number, name);
  }
  if (numberOf.size === 0) throw new RangeError('An enum needs at least one name');
  return define({ kind: 'enum', names: Object.freeze([...numberOf.keys()]), numberOf, nameOf });
}

export function union(tagType: Type<string>, armTypes: Fields): Description {
  const tag = describe('tag', tagType);
  if (tag.kind !== 'enum') throw new TypeError('The tag of a union must be a t.enum');
  const given = new Map(entriesOf('arms', armTypes));
  const stray = [...given.keys()].find((name) => !tag.numberOf.has(name));
  if (stray !== undefined) throw new TypeError(`The arm ${describeValue(stray)} is not a name of the tag`);
  const arms = tag.names.map((name) => [name, describe(`The arm ${describeValue(name)}`, given.get(name))] as const);
  return define({ kind: 'union', tag, arms: new Map(arms) });
}

export function lazy(type: () => unknown): Description {
  checkFunction('type', type);
  let target: Description | undefined;
  const self: Description = define({
    kind: 'lazy',
    resolve(): Description {
      if (target !== undefined) return target;
      target = describe('The result of a t.lazy function', type());
      try {
        refuseBareCycle(self, target);
      } catch (error) {
        target = undefined;
        throw error;
      }
      return target;
    },
  });
  return self;
}

/** Only containers count towards the bound on nesting, so a type must not lead back to itself without one. */
function refuseBareCycle(self: Description, target: Description): void {
  for (let type = target; type !== self;) {
    if (type.kind === 'lazy') type = type.resolve();
    else if (type.kind === 'optional' || type.kind === 'convert') type = type.type;
    else return;
  }
  throw new TypeError('A t.lazy type can contain itself only inside a struct, tuple, union or collection');
}

export function convert(
  type: unknown,
  how: { decode(stored: unknown): unknown; encode(value: unknown): unknown },
): Description {
  checkFunction('decode', how?.decode);
  checkFunction('encode', how.encode);
  return define({
    kind: 'convert',
    type: describe('type', type),
    decode: (stored: unknown) => how.decode(stored),
    encode: (value: unknown) => how.encode(value),
  });
}
