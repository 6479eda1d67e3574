// Which fields of an instance are stored, and how they get back into one.
import { describeValue, wrongType } from '../core/arguments.js';
import { cached } from '../data/codec.js';
import { resolve, type Field, type StructDescription } from '../data/description.js';
import { generate, literal } from '../data/generate.js';
import type { Class, Values, Version } from './class.js';

/** A class of a lineage, and the version of it that was stored. */
export type Level = readonly [owner: Class, version: Version];

export interface Layout {
  readonly stored: StructDescription;
  /** Gives `instance` its fields from those that were stored. Runs users' code, so it may throw. */
  fill(this: void, instance: Values, stored: Values): void;
}

/** A field that a subclass lists again keeps its place, and takes the subclass's type. */
function structOf(levels: readonly Level[]): StructDescription {
  const fields = new Map(levels.flatMap(([, version]) => version.fields.map((field) => [field.name, field] as const)));
  return { kind: 'struct', fields: [...fields.values()] };
}

/** Assigns, so that setters run. Only `__proto__` is defined, as assigning it would change the class. */
function assign(instance: Values, name: Field['name'], value: unknown): void {
  if (name !== '__proto__') instance[name] = value;
  else Object.defineProperty(instance, name, { value, writable: true, enumerable: true, configurable: true });
}

function copier({ fields }: StructDescription): Layout['fill'] {
  const generated = generate<Layout['fill']>(fields.length, { assign }, () => {
    const steps = fields.map(({ name }) => {
      const key = literal(name);
      return name === '__proto__' ? `assign(instance, ${key}, stored[${key}]);` : `instance[${key}] = stored[${key}];`;
    });
    return `return function fill(instance, stored) { ${steps.join('\n')} };`;
  });
  return generated ?? ((instance, stored) => fields.forEach(({ name }) => assign(instance, name, stored[name])));
}

/** The layout in which instances of a class are written now. */
export const currentLayout = cached(({ lineage }: Class): Layout => {
  const stored = structOf(lineage.map((owner) => [owner, owner.current]));
  return { stored, fill: copier(stored) };
});

/** Each class upgrades its own fields, and sees those of its bases, which are up to date by then. */
function upgrade(levels: readonly Level[], stored: Values): Values {
  let upgraded: Values = {};
  for (const [owner, version] of levels) {
    let own = Object.fromEntries(version.fields.map(({ name }) => [name, stored[name]]));
    for (const step of owner.versions.slice(owner.versions.indexOf(version), -1)) {
      own = step.upgrade!({ ...upgraded, ...own });
      if (typeof own !== 'object' || own === null)
        throw wrongType(`The upgrade from version ${step.number}`, 'an object', own);
    }
    upgraded = { ...upgraded, ...own };
  }
  return upgraded;
}

function oldLayout(target: Class, levels: readonly Level[]): Layout {
  const { fields } = currentLayout(target).stored;
  return {
    stored: structOf(levels),
    fill(instance, stored) {
      const values = upgrade(levels, stored);
      for (const { name, type } of fields) {
        if (Object.hasOwn(values, name)) assign(instance, name, values[name]);
        else if (resolve(type).kind === 'optional') assign(instance, name, null);
        else throw new Error(`its upgrade gave no field ${describeValue(name)}`);
      }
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
