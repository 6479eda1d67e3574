import { define, type Description } from '../data/types/description.js';
import type { Type } from '../data/types/type.js';

/** How a kind of tree is stored. */
interface Storage<C, Item> {
  readonly name: 'set' | 'map';
  readonly of: abstract new () => object;
  /** An array of the tree's items. */
  readonly type: Description;
  /** Makes a tree that holds `items`, but has not compared them. */
  begin(this: void, items: Item[]): C;
  complete(this: void, tree: C): void;
}

/** The type of a tree. Its `decode` takes both stages at once, for readers that know nothing of them. */
export function treeType<C extends Iterable<Item>, Item>({
  name,
  of,
  type,
  begin,
  complete,
}: Storage<C, Item>): Type<C> {
  return define({
    kind: 'convert',
    type,
    collection: { name, of, stages: { begin, complete } },
    decode(items: Item[]) {
      const tree = begin(items);
      complete(tree);
      return tree;
    },
    encode: (tree: C) => [...tree],
  });
}
