import sortedBtree from 'sorted-btree';
import { checkDistinct } from '../data/builders.js';
import { strictly, type Compare } from './compare.js';

const BTree = sortedBtree.default;
type BTree<K, V> = InstanceType<typeof BTree<K, V>>;

/** What the set and the map add to `sorted-btree`: strict comparisons, live iteration and late filling. */
export class Tree<K, V> {
  #tree: BTree<K, V>;
  readonly #compare: Compare<K>;
  /** Counts changes, so that an iterator can tell when to find its place again. */
  #changes = 0;
  #pending: [K, V][] | undefined = undefined;

  constructor(compare: Compare<K> | undefined) {
    this.#compare = strictly(compare);
    this.#tree = new BTree(undefined, this.#compare);
  }

  /** The tree, for looking only. */
  get current(): BTree<K, V> {
    if (this.#pending !== undefined) this.fill();
    return this.#tree;
  }

  /** Keeps entries whose keys may not have their fields yet. They go in at `fill`, or when the tree is first used. */
  hold(entries: [K, V][]): void {
    this.#pending = entries;
  }

  fill(): void {
    const entries = this.#pending;
    if (entries === undefined) return;
    this.#pending = undefined;
    try {
      for (const [key, value] of entries) this.set(key, value, false);
      checkDistinct(this.#tree, entries);
    } catch (error) {
      this.clear();
      this.#pending = entries;
      throw error;
    }
  }

  /** Returns whether the key is new. */
  set(key: K, value: V, overwrites: boolean): boolean {
    const tree = this.current;
    // The first key meets no other, and so would escape the check.
    if (tree.size === 0) this.#compare(key, key);
    this.#changes++;
    return tree.set(key, value, overwrites);
  }

  delete(key: K): boolean {
    this.#changes++;
    return this.current.delete(key);
  }

  clear(): void {
    this.#changes++;
    this.#pending = undefined;
    this.#tree.clear();
  }

  /** Takes on the entries of a tree of the same order, in constant time. Nodes are copied as either changes. */
  copy(other: Tree<K, V>): void {
    this.#changes++;
    this.#tree = other.current.clone();
  }

  /** Each step gives the least entry after the last one given, whatever has changed in between. */
  *entries(): Generator<[K, V], undefined> {
    let entries = this.current.entries();
    for (let next = entries.next(); !next.done;) {
      const [key] = next.value;
      const changes = this.#changes;
      yield next.value;
      if (changes !== this.#changes) entries = this.current.entries(key);
      do next = entries.next();
      while (changes !== this.#changes && !next.done && this.#compare(next.value[0], key) <= 0);
    }
  }
}
