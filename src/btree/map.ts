import type { InspectOptions } from '#platform';
import { checkFunction } from '../core/support/arguments.js';
import { entryArray } from '../data/types/builders.js';
import type { Type } from '../data/types/type.js';
import { strictly, type Compare } from './compare.js';
import { INSPECT, show } from './show.js';
import { Tree } from './tree.js';
import { treeType } from './type.js';

/** The methods of `Map`, in key order. It can be changed while it is iterated. */
export class BTreeMap<K, V> implements Map<K, V> {
  readonly #tree: Tree<K, V>;

  /** The type that stores a map as an array of its entries. A map that is read is ordered by `compare`. */
  static type<K, V>(key: Type<K>, value: Type<V>, compare?: Compare<K>): Type<BTreeMap<K, V>> {
    strictly(compare);
    return treeType({
      name: 'map',
      of: BTreeMap,
      type: entryArray(key, value),
      begin(entries: [K, V][]) {
        const map = new BTreeMap<K, V>([], compare);
        map.#tree.hold(entries);
        return map;
      },
      complete: (map: BTreeMap<K, V>) => map.#tree.complete(),
    });
  }

  /** Without `compare`, the keys must be all numbers, all strings, all booleans or all dates. */
  constructor(entries: Iterable<readonly [K, V]> = [], compare?: Compare<K>) {
    this.#tree = new Tree(compare);
    for (const [key, value] of entries) this.set(key, value);
  }

  /** How many entries there are. */
  get size(): number {
    return this.#tree.size;
  }

  /** `'BTreeMap'`. */
  get [Symbol.toStringTag](): string {
    return 'BTreeMap';
  }

  /** The value of the key that is equal to `key`. */
  get(key: K): V | undefined {
    return this.#tree.current.get(key);
  }

  /** Whether an equal key is there. */
  has(key: K): boolean {
    return this.#tree.current.has(key);
  }

  /** Adds the entry, or replaces the one with an equal key. */
  set(key: K, value: V): this {
    this.#tree.set(key, value, true);
    return this;
  }

  /** The value of `key`, after adding `value` if the key was not there. */
  getOrInsert(key: K, value: V): V {
    return this.getOrInsertComputed(key, () => value);
  }

  /** The value of `key`, after adding what `compute` gives if the key was not there. */
  getOrInsertComputed(key: K, compute: (key: K) => V): V {
    checkFunction('compute', compute);
    if (!this.has(key)) this.set(key, compute(key));
    return this.get(key) as V;
  }

  /** Takes out the entry of `key`, and returns whether there was one. */
  delete(key: K): boolean {
    return this.#tree.delete(key);
  }

  /** Takes out every entry. */
  clear(): void {
    this.#tree.clear();
  }

  /** Calls `visit` with each entry, as `entries` gives them. */
  forEach(visit: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    checkFunction('visit', visit);
    for (const [key, value] of this) visit.call(thisArg, value, key, this);
  }

  /** The entries in order. Each step gives the least key after the last one given, whatever has changed in between. */
  entries(): MapIterator<[K, V]> {
    return this.#tree.entries();
  }

  /** The keys, as `entries` gives them. */
  *keys(): MapIterator<K> {
    for (const [key] of this) yield key;
  }

  /** The values, as `entries` gives them. */
  *values(): MapIterator<V> {
    for (const [, value] of this) yield value;
  }

  /** The same as `entries`. */
  [Symbol.iterator](): MapIterator<[K, V]> {
    return this.entries();
  }

  /** @internal */
  [INSPECT](depth: number, options: InspectOptions): string {
    return show(depth, options, new Map(this));
  }
}
