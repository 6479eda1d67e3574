import type { Compile } from '../codec/codec.js';
import type { Order } from '../types/byte-order.js';
import type { Description, EnumDescription, Extent, NumberDescription } from '../types/description.js';
import { SCALARS } from '../types/scalars.js';

/** What sets one binary format apart from the others. */
export interface Layout {
  readonly isLittle: boolean;
  /** Everything takes a multiple of this many bytes. 4 is XDR, which also has no varints, prefixes or terminators. */
  readonly unit: 1 | 4;
  readonly prefix: Description;
  readonly compile: Compile;
  /** The same endian format in another byte order. */
  inOrder(order: Order): Layout;
}

/** The type of the count of a run of `size`. */
export function prefixOf(size: Extent, { unit, prefix }: Layout): Description {
  return (unit === 1 && size.prefix) || prefix;
}

/** Whether `type` is stored as a wider integer, since XDR has only those of 32 and 64 bits. */
export function isWidened(type: NumberDescription, { unit }: Layout): boolean {
  return unit > 1 && type.kind === 'integer' && type.name !== 'int32' && type.name !== 'uint32';
}

export function storedBool({ unit }: Layout): Description {
  return unit === 1 ? SCALARS.uint8 : SCALARS.int32;
}

/** In XDR an enum is an `int`, unless its numbers can be too large for that. */
export function storedEnum({ as, range }: EnumDescription, { unit }: Layout): Description {
  if (unit === 1) return as ?? SCALARS.int32;
  return range.max > SCALARS.int32.max ? range : SCALARS.int32;
}
