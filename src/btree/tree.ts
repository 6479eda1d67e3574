import sortedBtree from 'sorted-btree';
import { checkDistinct } from '../data/types/builders.js';
import { strictly, type Compare } from './compare.js';

// For this CommonJS module, Node's default import is all of `module.exports`; Bun's, and some bundlers', is the class.
const BTree = sortedBtree.default ?? sortedBtree;
type BTree<K, V> = InstanceType<typeof BTree<K, V>>;

/** Stands in the tree for the key NaN, which `sorted-btree` cannot delete, as it is not identical to itself. */
const NAN = Symbol('NaN');
const toStored = <K>(key: K): K => (Number.isNaN(key) ? (NAN as K) : key);
const fromStored = <K>(key: K): K => (key === NAN ? (NaN as K) : key);

/** What the set and the map add to `sorted-btree`: strict comparisons, live iteration and late filling. */
export class Tree<K, V> {
  #tree: BTree<K, V>;
  readonly #compare: Compare<K>;
  /** Counts changes, so that an iterator can tell when to find its place again. */
  #changes = 0;
  #pending: [K, V][] | undefined = undefined;
  /** From `hold` to `complete`: this tree and its copies, whose order may rest on keys that lacked their fields. */
  #provisional: Tree<K, V>[] | undefined = undefined;

  constructor(compare: Compare<K> | undefined) {
    const order = strictly(compare);
    this.#compare = order;
    this.#tree = new BTree(undefined, compare === undefined ? order : (a, b) => order(fromStored(a), fromStored(b)));
  }

  /** Compares no keys, so it is right even while they lack their fields. */
  get size(): number {
    return this.#pending?.length ?? this.#tree.size;
  }

  /** The tree, for looking only. */
  get current(): BTree<K, V> {
    if (this.#pending !== undefined) this.#fill();
    return this.#tree;
  }

  /** Keeps entries whose keys may not have their fields yet. They go in at `complete`, or when the tree is first used. */
  hold(entries: [K, V][]): void {
    this.#pending = entries;
    this.#provisional = [this];
  }

  /** Sorts the entries, now that the keys have their fields: afresh if the tree was used before, keeping any changes. */
  complete(): void {
    for (const tree of this.#provisional ?? []) {
      const entries = tree.#pending ?? [...tree.entries()];
      tree.clear();
      tree.#provisional = undefined;
      tree.#pending = entries;
      tree.#fill();
    }
  }

  #fill(): void {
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
    return tree.set(toStored(key), value, overwrites);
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
    this.#provisional = other.#provisional;
    this.#provisional?.push(this);
  }

  /** Each step gives the least entry after the last one given, whatever has changed in between. */
  *entries(): Generator<[K, V], undefined> {
    let entries = this.current.entries();
    for (let next = entries.next(); !next.done;) {
      const key = (next.value[0] = fromStored(next.value[0]));
      const changes = this.#changes;
      yield next.value;
      if (changes !== this.#changes) entries = this.current.entries(key);
      do next = entries.next();
      while (changes !== this.#changes && !next.done && this.#compare(fromStored(next.value[0]), key) <= 0);
    }
  }
}
