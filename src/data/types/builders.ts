// The functions of `t`. Each checks its arguments and returns a description.
import { checkFunction, checkInteger, wrongType } from '../../core/support/arguments.js';
import { describeValue } from '../../core/support/describe.js';
import { encodingName } from '../../text/labels.js';
import {
  define,
  describe,
  type ConvertDescription,
  type Description,
  type EnumDescription,
  type Field,
  type IntegerDescription,
  type NumberDescription,
  type StructDescription,
  type TypedArrayDescription,
} from './description.js';
import { checkKeysOf, describeCountType, entriesOf, extentOf, hasTag } from './arguments.js';
import { earlierFields } from './earlier.js';
import { SCALARS } from './scalars.js';
import type { ArraySize, Fields, RunSize, Type } from './type.js';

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

/** Stands for a built-in class in `instanceof`, and knows its instances from other realms too. */
function anyRealm(kind: abstract new () => object): Collection['of'] {
  return { name: kind.name, [Symbol.hasInstance]: (value) => value instanceof kind || hasTag(value, kind.name) };
}

const PLAIN_OBJECT: Collection['of'] = {
  name: 'plain object',
  [Symbol.hasInstance]: (value) => hasTag(value, 'Object'),
};

export function string(size?: RunSize & { terminator?: number; encoding?: string }): Description {
  const extent = extentOf(size, ['terminator', 'encoding']);
  const { terminator: byte, encoding: label } = size ?? {};
  const terminator = byte === undefined ? undefined : checkInteger('terminator', byte, 0, 0xff);
  if (terminator !== undefined && extent.prefix !== undefined)
    throw new TypeError('A string with a terminator takes no prefix');
  const encoding = label === undefined ? 'utf-8' : encodingName('encoding', label);
  return define({ kind: 'string', size: extent, terminator, encoding: encoding === 'utf-8' ? undefined : encoding });
}

export function bytes(size?: RunSize): Description {
  return define({ kind: 'bytes', size: extentOf(size) });
}

export function array(item: unknown, size?: ArraySize<never>): Description {
  return define({ kind: 'array', item: describe('item', item), size: extentOf(size, ['until']) });
}

export function typedArray(kind: unknown, size?: RunSize): Description {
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

/** The fields of the first stage, and then those that each later one gives. */
export function struct(first: Fields, ...later: ((earlier: unknown) => Fields)[]): StructDescription {
  const stages = { counts: new Set<number>() };
  let fields = fieldsOf('fields', first);
  for (const stage of later) {
    checkFunction('A stage', stage);
    const added = fieldsOf('The result of a stage', stage(earlierFields(stages, fields)));
    const repeated = added.find(({ name }) => fields.some((field) => field.name === name));
    if (repeated !== undefined) throw new TypeError(`Two stages have the field ${describeValue(repeated.name)}`);
    fields = [...fields, ...added];
  }
  return define({ kind: 'struct', fields, stages: later.length > 0 ? stages : undefined });
}

function fieldsOf(what: string, fields: Fields): Field[] {
  return entriesOf(what, fields).map(([name, type]) => ({
    name,
    type: describe(`The field ${describeValue(name)}`, type),
  }));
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

/** The numbers that a type of whole numbers may hold. Only a write can tell which of them a conversion refuses. */
function rangeOf(type: Description): IntegerDescription {
  return type.kind === 'integer' ? type : type.kind === 'endian' ? rangeOf(type.type) : SCALARS.varint;
}

export function enumeration(
  values: Record<string, number>,
  options: { as?: Type<number>; open?: boolean } = {},
): EnumDescription {
  const { as: stored, open: isOpen = false } = checkKeysOf('options', options, ['as', 'open']);
  if (typeof isOpen !== 'boolean') throw wrongType('open', 'true or false', isOpen);
  const as = stored === undefined ? undefined : describeCountType('as', stored);
  const range = as === undefined ? SCALARS.int32 : rangeOf(as);
  const numberOf = new Map<string, number>();
  const nameOf = new Map<number, string>();
  for (const [name, given] of entriesOf('values', values)) {
    const number = checkInteger(`The number of ${describeValue(name)}`, given, range.min, range.max);
    const other = nameOf.get(number);
    if (other !== undefined)
      throw new RangeError(`${describeValue(other)} and ${describeValue(name)} are both ${number}`);
    nameOf.set(number, name);
    numberOf.set(name, number);
  }
  if (numberOf.size === 0) throw new RangeError('An enum needs at least one name');
  return define({ kind: 'enum', names: Object.freeze([...numberOf.keys()]), numberOf, nameOf, as, range, isOpen });
}

export function union(tagType: Type<string>, armTypes: Fields): Description {
  const tag = describe('tag', tagType);
  if (tag.kind !== 'enum') throw new TypeError('The tag of a union must be a t.enum');
  if (tag.isOpen) throw new TypeError('The tag of a union cannot be an open t.enum. Use t.choose');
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
    else if ('type' in type && type.kind !== 'at') type = type.type;
    else return;
  }
  throw new TypeError('A t.lazy type can contain itself only inside a struct, tuple, union or collection');
}

export function convert(
  type: unknown,
  how: { decode(stored: unknown): unknown; encode?(value: unknown): unknown },
): Description {
  checkFunction('decode', how?.decode);
  const isReadOnly = how.encode === undefined;
  if (!isReadOnly) checkFunction('encode', how.encode);
  return define({
    kind: 'convert',
    type: describe('type', type),
    decode: (stored: unknown) => how.decode(stored),
    encode(value: unknown) {
      if (isReadOnly) throw new TypeError('A t.convert without encode cannot be written');
      return how.encode!(value);
    },
    isReadOnly,
  });
}
