// Which fields of an instance are stored, and how they get back into one.
import { wrongType } from '../core/support/arguments.js';
import { describeValue } from '../core/support/describe.js';
import { ignore, isPromise } from '../core/support/awaitable.js';
import { cached } from '../data/codec/codec.js';
import { resolve, type Description, type Field, type StructDescription } from '../data/types/description.js';
import type { Class, Values, Version } from './class.js';
import { upgradeChecker } from './upgrade-check.js';

/** A class of a lineage, and the version of it that was stored. */
export type Level = readonly [owner: Class, version: Version];

/** One way in which instances of `target` are stored. */
export interface Layout {
  readonly target: Class;
  readonly stored: StructDescription;
  /** It needs no upgrade, so `fill` only assigns each value to its field. */
  readonly isCurrent: boolean;
  /** Gives `instance` its fields from the values of `stored`, in order. Runs users' code, so it may throw. */
  fill(this: void, instance: Values, values: readonly unknown[]): void;
}

/** A field that a subclass lists again keeps its place, and takes the subclass's type. */
function structOf(levels: readonly Level[]): StructDescription {
  const fields = new Map(levels.flatMap(([, version]) => version.fields.map((field) => [field.name, field] as const)));
  return { kind: 'struct', fields: [...fields.values()] };
}

/** Assigns, so that setters run. Only `__proto__` is defined, as assigning it would change the class. */
export function assign(instance: Values, name: Field['name'], value: unknown): void {
  if (name !== '__proto__') instance[name] = value;
  else Object.defineProperty(instance, name, { value, writable: true, enumerable: true, configurable: true });
}

/** The layout in which this program writes instances of a class. */
export const currentLayout = cached((target: Class): Layout => {
  const stored = structOf(target.lineage.map((owner) => [owner, owner.current]));
  const fill: Layout['fill'] = (instance, values) =>
    stored.fields.forEach(({ name }, index) => assign(instance, name, values[index]));
  return { target, stored, isCurrent: true, fill };
});

/** Whether a read of `given` can be expected to give `undefined`. */
function admitsUndefined(given: Description): boolean {
  const type = resolve(given);
  if (type.kind !== 'convert') return ['void', 'literal', 'padding', 'align'].includes(type.kind);
  return resolve(type.type).kind === 'optional' || admitsUndefined(type.type);
}

/** What upgrades gave for a field. `undefined` counts as left out, unless it is a value of the field's type. */
function upgradedField(values: Values, { name, type }: Field): unknown {
  if (Object.hasOwn(values, name) && (values[name] !== undefined || admitsUndefined(type))) return values[name];
  if (resolve(type).kind === 'optional') return null;
  throw new Error(`its upgrade gave no field ${describeValue(name)}`);
}

function runUpgrade(version: Version, old: Values): Values {
  const values = version.upgrade!(old);
  if (isPromise<unknown>(values)) {
    values.then(undefined, ignore);
    throw new TypeError(`The upgrade from version ${version.number} returned a promise, but must be synchronous`);
  }
  if (typeof values === 'object' && values !== null) return values;
  throw wrongType(`The result of the upgrade from version ${version.number}`, 'an object', values);
}

/** The values of the bases, with those that a subclass gives in their place. */
function overlay(inherited: Values, own: Values): Values {
  const values = { ...inherited, ...own };
  for (const name of Object.keys(inherited)) if (values[name] === undefined) values[name] = inherited[name];
  return values;
}

/** Each class upgrades its own fields, and sees those of its bases, which are up to date by then. */
function upgrade(levels: readonly Level[], stored: Values): Values {
  let upgraded: Values = {};
  for (const [owner, version] of levels) {
    let own = Object.fromEntries(version.fields.map(({ name }) => [name, stored[name]]));
    for (const step of owner.versions.slice(owner.versions.indexOf(version), -1)) {
      const old = overlay(upgraded, own);
      if (step !== version) for (const field of step.fields) assign(old, field.name, upgradedField(old, field));
      own = runUpgrade(step, old);
    }
    upgraded = overlay(upgraded, own);
  }
  return upgraded;
}

function oldLayout(target: Class, levels: readonly Level[]): Layout {
  const { fields } = currentLayout(target).stored;
  const checkers = fields.map((field) => upgradeChecker(target, field));
  const stored = structOf(levels);
  return {
    target,
    stored,
    isCurrent: false,
    fill(instance, old) {
      const values = upgrade(levels, Object.fromEntries(stored.fields.map(({ name }, index) => [name, old[index]])));
      fields.forEach((field, index) => {
        const value = upgradedField(values, field);
        checkers[index](value);
        assign(instance, field.name, value);
      });
    },
  };
}

const oldLayouts = cached<Class, Map<string, Layout>>(() => new Map());

/** The layout of instances of `target` that were stored as `levels`, which are a part of its lineage. */
export function layoutOf(target: Class, levels: readonly Level[]): Layout {
  const isCurrent =
    levels.length === target.lineage.length && levels.every(([owner, version]) => version === owner.current);
  if (isCurrent) return currentLayout(target);
  const layouts = oldLayouts(target);
  const key = levels.map(([owner, version]) => `${owner.lineage.length}:${version.number}`).join();
  if (!layouts.has(key)) layouts.set(key, oldLayout(target, levels));
  return layouts.get(key)!;
}
