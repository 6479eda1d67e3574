import type { InspectOptions } from '#platform';
import { checkInstance } from '../core/support/arguments.js';
import { array } from '../data/types/builders.js';
import type { Type } from '../data/types/type.js';
import { strictly, type Compare } from './compare.js';
import { INSPECT, show } from './show.js';
import { Tree } from './tree.js';
import { treeType } from './type.js';

/** An ordered set: no two of its items compare as equal. It can be changed while it is iterated. */
export class BTreeSet<T> implements Iterable<T> {
  /** Each item is its own value, so that an equal one finds it. */
  readonly #tree: Tree<T, T>;
  readonly #compare: Compare<T> | undefined;

  /** The type that stores a set as an array of its items. A set that is read is ordered by `compare`. */
  static type<T>(item: Type<T>, compare?: Compare<T>): Type<BTreeSet<T>> {
    strictly(compare);
    return treeType({
      name: 'set',
      of: BTreeSet,
      type: array(item),
      begin(items: T[]) {
        const set = new BTreeSet([], compare);
        set.#tree.hold(items.map((each) => [each, each]));
        return set;
      },
      complete: (set: BTreeSet<T>) => set.#tree.complete(),
    });
  }

  /** Without `compare`, the items must be all numbers, all strings, all booleans or all dates. */
  constructor(items: Iterable<T> = [], compare?: Compare<T>) {
    this.#tree = new Tree(compare);
    this.#compare = compare;
    for (const item of items) this.insert(item);
  }

  /** How many items there are. */
  get size(): number {
    return this.#tree.size;
  }

  /** How many levels of nodes lie above the leaves. */
  get height(): number {
    return this.#tree.current.height;
  }

  /** Returns the stored item: the earlier one, if an equal item was there. */
  insert(item: T): T {
    return this.#tree.set(item, item, false) ? item : (this.find(item) as T);
  }

  /** The stored item that is equal to `item`. */
  find(item: T): T | undefined {
    return this.#tree.current.get(item);
  }

  /** Takes out the item that is equal to `item`, and returns it. */
  remove(item: T): T | undefined {
    const stored = this.find(item);
    this.#tree.delete(item);
    return stored;
  }

  /** Whether an equal item is there. */
  has(item: T): boolean {
    return this.#tree.current.has(item);
  }

  /** Takes out every item. */
  clear(): void {
    this.#tree.clear();
  }

  /** An independent set of the same items, made in constant time. */
  clone(): BTreeSet<T> {
    const copy = new BTreeSet([], this.#compare);
    copy.#tree.copy(this.#tree);
    return copy;
  }

  /** Whether `other` has every item of this set, by its own comparison. */
  isSubsetOf(other: BTreeSet<T>): boolean {
    checkInstance('other', other, BTreeSet);
    for (const item of this) if (!other.has(item)) return false;
    return true;
  }

  /** Whether each set has every item of the other. */
  equals(other: BTreeSet<T>): boolean {
    return this.isSubsetOf(other) && this.size === other.size && other.isSubsetOf(this);
  }

  /** The items in order. Each step gives the least item after the last one given, whatever has changed in between. */
  *[Symbol.iterator](): IterableIterator<T> {
    for (const [item] of this.#tree.entries()) yield item;
  }

  /** @internal */
  [INSPECT](depth: number, options: InspectOptions): string {
    return show(depth, options, new Set(this));
  }
}
