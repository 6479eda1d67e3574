// What the filters over several streams have in common.
import { checkInstance } from '../core/arguments.js';
import type { Input } from '../core/input.js';
import type { Chunk, Kind } from '../core/kind.js';
import type { Output } from '../core/output.js';

/** The kind of element that all `handles` have. Throws a `TypeError` if they differ, or one is not of class `type`. */
export function commonKind<C extends Chunk>(
  handles: (Input<C> | Output<C>)[],
  type: typeof Input | typeof Output,
): Kind<C> {
  for (const handle of handles) {
    checkInstance('Each stream', handle, type);
    const [first, other] = [handles[0].link.stream.kind, handle.link.stream.kind];
    if (other !== first) throw new TypeError(`${handles[0]} holds ${first.unit}, but ${handle} holds ${other.unit}`);
  }
  return handles[0].link.stream.kind;
}
