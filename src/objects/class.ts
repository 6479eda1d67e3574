import { describeValue } from '../core/support/describe.js';
import type { Description, Field } from '../data/types/description.js';

/** An instance, or the fields that were stored of one. */
export type Values = Record<string, unknown>;

/** The fields that a class adds to those of its base, in one version. */
export interface Version {
  readonly number: number;
  readonly fields: readonly Field[];
  /** Gives the fields of the next version. The current one has none. */
  upgrade?(old: Values): Values;
}

/** A class that was declared with `persistent`. */
export class Class {
  /** Its bases, the most distant first, and then itself. */
  readonly lineage: readonly Class[];
  /** The classes that a reference to this one may hold: itself and its declared subclasses. */
  readonly byName = new Map<string, Class>();
  readonly byPrototype = new Map<unknown, Class>();

  /** `versions` are in order, and end with the current one. */
  constructor(
    readonly name: string,
    readonly prototype: object,
    readonly versions: readonly Version[],
    readonly create: (this: void) => object,
    readonly base: Class | undefined,
  ) {
    this.lineage = [...(base?.lineage ?? []), this];
    const [root] = this.lineage;
    if (base !== undefined && !base.includes(prototype)) {
      throw new TypeError(`${this} does not extend its base, ${base}`);
    }
    const twin = root.byName.get(name) ?? root.byPrototype.get(prototype);
    if (twin !== undefined) throw new TypeError(`${this} has been declared under ${root} already, as ${twin}`);
    for (const ancestor of this.lineage) {
      ancestor.byName.set(name, this);
      ancestor.byPrototype.set(prototype, this);
    }
  }

  get current(): Version {
    return this.versions[this.versions.length - 1];
  }

  /** `value instanceof kind`, but faster where `kind` is not a constant. */
  includes(value: unknown): value is object {
    return Object.prototype.isPrototypeOf.call(this.prototype, value as object);
  }

  toString(): string {
    return `class ${describeValue(this.name)}`;
  }
}

/** The type of a class's instances, by value or by reference. */
export interface Holding {
  readonly isReference: boolean;
  /** Not asked before the type is used, so that classes can refer to each other. */
  target(): Class;
}

/** Whether `type` is what `persistent` or `ref` returns. */
export function isHolding(type: Description): type is Description & Holding {
  return type.kind === 'extension' && 'isReference' in type;
}
