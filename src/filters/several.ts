// What the filters over several streams have in common.
import { checkInstance } from '../core/support/arguments.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import type { Chunk, Kind } from '../core/support/kind.js';
import type { Output } from '../core/output.js';

/** The kind of element that all `handles` have. Throws a `TypeError` if they differ, or one is not of class `type`. */
export function commonKind<C extends Chunk>(
  handles: (Input<C> | Output<C>)[],
  type: typeof Input | typeof Output,
): Kind<C> {
  for (const handle of handles) {
    checkInstance('Each stream', handle, type);
    const [first, other] = [handles[0][hidden.ref].stream.kind, handle[hidden.ref].stream.kind];
    if (other !== first) throw new TypeError(`${handles[0]} holds ${first.unit}, but ${handle} holds ${other.unit}`);
  }
  return handles[0][hidden.ref].stream.kind;
}
