import { utf8Length } from '#platform';
import { checkFunction, checkInteger, wrongType } from '../core/support/arguments.js';
import { describeValue } from '../core/support/describe.js';
import { checkOptions } from '../core/support/options.js';
import { struct } from '../data/types/builders.js';
import { cached } from '../data/codec/codec.js';
import { define, type ExtensionDescription } from '../data/types/description.js';
import type { Fields, Type } from '../data/types/type.js';
import { Class, type Holding, type Version } from './class.js';
import { instanceReader } from './reading.js';
import { HIGHEST_VERSION, LONGEST_NAME } from './wire.js';
import { instanceWriter } from './writing.js';

/** A declared class. As a type it stores an instance by value. */
export interface Persistent<T> extends Type<T> {
  /** What streams call the class. */
  readonly name: string;
}

/** How the instances of a class are stored. */
export interface ClassLayout<T> {
  /** What streams call the class. It must never change. */
  name: string;
  /** The fields to store, besides those of `base`. */
  fields: { [K in keyof T]?: Type<T[K]> };
  /** Makes this class one that a reference to `base` may hold. */
  base?: Persistent<object>;
  /** Default 1. Raise it by one whenever `fields` changes. */
  version?: number;
  /** How each earlier version was stored, and how to bring it up to the next. */
  previous?: Record<
    number,
    {
      /** The class's own fields in that version. */
      fields: Fields;
      /** Returns the fields of the next version. */
      upgrade(old: Record<string, unknown>): Record<string, unknown>;
    }
  >;
  /** Makes the instance that the fields are assigned to. For classes with #private state; by default no constructor runs. */
  create?(): T;
}

const classes = new WeakMap<object, Class>();

function classOf(name: string, type: Persistent<unknown>): Class {
  const found = classes.get(type);
  if (found === undefined) throw wrongType(name, 'what persistent() returns', type);
  return found;
}

function instanceType(holding: Holding): ExtensionDescription & Holding {
  return {
    ...holding,
    kind: 'extension',
    codec: (format) => ({ read: instanceReader(holding, format), write: instanceWriter(holding, format) }),
  };
}

/** One type for each class, so that `ref(Node)` in a loop is compiled once. */
const referenceTo = cached((declared: Class) => define(instanceType({ isReference: true, target: () => declared })));

function versionsOf({ fields, version = 1, previous = {} }: ClassLayout<object>): Version[] {
  checkInteger('version', version, 1, HIGHEST_VERSION);
  const earlier = Object.entries(previous).map(([key, old], index, all): Version => {
    const number = version - all.length + index;
    if (key !== String(number) || number < 1) {
      throw new RangeError(
        `previous must list the versions just before ${version}, with no gaps, but lists ${Object.keys(previous).join(', ')}`,
      );
    }
    checkFunction(`The upgrade from version ${number}`, old?.upgrade);
    return { number, fields: struct(old.fields).fields, upgrade: (values) => old.upgrade(values) };
  });
  return [...earlier, { number: version, fields: struct(fields as Fields).fields }];
}

/** Only their constructors can make working instances of these. */
const BUILT_INS = [
  Array,
  Map,
  Set,
  WeakMap,
  WeakSet,
  Date,
  RegExp,
  Promise,
  ArrayBuffer,
  DataView,
  Object.getPrototypeOf(Int8Array) as typeof Int8Array,
];

function isReadOnly(holder: object | null, name: string | number): boolean {
  if (holder === null) return false;
  const property = Object.getOwnPropertyDescriptor(holder, name);
  if (property === undefined) return isReadOnly(Object.getPrototypeOf(holder) as object | null, name);
  return property.set === undefined && property.writable !== true;
}

/** A field that cannot be assigned would be written, and then never be read. */
function checkAssignable(prototype: object, versions: Version[], base: Class | undefined): void {
  const current = [...(base?.lineage.map((owner) => owner.current) ?? []), ...versions.slice(-1)];
  const field = current.flatMap(({ fields }) => fields).find(({ name }) => isReadOnly(prototype, name));
  if (field !== undefined)
    throw new TypeError(`The field ${describeValue(field.name)} is read-only. Give it a setter, or do not store it`);
}

function creatorOf(prototype: object, layout: ClassLayout<object>): () => object {
  if (layout.create === undefined) {
    const builtIn = BUILT_INS.find((kind) => kind.prototype === prototype || prototype instanceof kind);
    if (builtIn !== undefined) throw new TypeError(`A class that extends ${builtIn.name} needs the create option`);
    return () => Object.create(prototype) as object;
  }
  checkFunction('create', layout.create);
  return () => {
    const instance = layout.create?.();
    if (instance && Object.getPrototypeOf(instance) === prototype) return instance;
    throw wrongType('The result of create()', 'an instance of exactly that class', instance);
  };
}

/** Declares how instances of `kind` are stored in object streams. Call it once for each class. */
export function persistent<T extends object>(
  kind: abstract new (...args: never[]) => T,
  layout: ClassLayout<T>,
): Persistent<T> {
  if (typeof kind !== 'function' || typeof kind.prototype !== 'object') throw wrongType('kind', 'a class', kind);
  if (typeof layout !== 'object' || layout === null) throw wrongType('layout', 'an object', layout);
  checkOptions('persistent', layout, ['name', 'fields', 'base', 'version', 'previous', 'create']);
  const { name } = layout;
  if (typeof name !== 'string' || !name.isWellFormed()) throw wrongType('name', 'a well-formed string', name);
  checkInteger('The length of the name', utf8Length(name), 1, LONGEST_NAME);
  const base = layout.base === undefined ? undefined : classOf('base', layout.base);
  const versions = versionsOf(layout);
  checkAssignable(kind.prototype, versions, base);
  const declared = new Class(name, kind.prototype, versions, creatorOf(kind.prototype, layout), base);
  const type = define({ ...instanceType({ isReference: false, target: () => declared }), name });
  classes.set(type, declared);
  return type as Persistent<T>;
}

/**
 * The type that stores an instance by reference: it keeps the subclass and, within one write, sharing and cycles.
 * Give a function for a class that is declared later, or for the class that is being declared.
 */
export function ref<T>(target: Persistent<T> | (() => Persistent<T>)): Type<T> {
  if (typeof target !== 'function') return referenceTo(classOf('target', target)) as Type<T>;
  let declared: Class | undefined;
  const find = (): Class => (declared ??= classOf('The result of the target function', target()));
  return define<T>(instanceType({ isReference: true, target: find }));
}
