// What an object stream stores besides the values themselves. `docs/object-format.md` specifies it.
import { sha256 } from '#platform';
import { string, tuple } from '../data/types/builders.js';
import { cached, type Format } from '../data/codec/codec.js';
import type { Description } from '../data/types/description.js';
import { SCALARS } from '../data/types/scalars.js';
import { t } from '../data/types/t.js';
import type { Walk } from '../data/codec/walk.js';
import type { Class } from './class.js';

/** Each value starts with one of these. */
export const LEAD = { type: SCALARS.uint8, goesOn: 0, starts: 1 };
/** These follow a lead that starts a stream. */
export const MARK = { type: string({ length: 4 }), value: 'MROB' };
export const VERSION = { type: SCALARS.uint8, value: 1 };

/** This follows a lead that goes on, and tells which class table the writer had. */
export const CHECK = { type: SCALARS.uint32, ofEmptyTable: 0 };

export const LONGEST_NAME = 255;
export const HIGHEST_VERSION = SCALARS.uint32.max;
export const MOST_CLASSES = 65_536;

/** `base` is one more than the number of the base class; 0 if there is none. */
export type ClassEntry = [name: string, version: number, fingerprint: number, base: number];

export const classEntryType = cached(({ index }: Format): Description =>
  tuple(string({ max: LONGEST_NAME, prefix: t.uint8 }), index, SCALARS.uint32, index),
);

/** 32 bits that depend on all of `value`. */
export function digest(value: unknown): number {
  const hash = sha256(JSON.stringify(value));
  return new DataView(hash.buffer, hash.byteOffset).getUint32(0);
}

/** The check of a table once `entry` has been added to it. */
export function nextCheck(check: number, entry: ClassEntry): number {
  return digest([check, ...entry]);
}

/** The tag that a class entry follows, and then another tag. Any other tag is `TAG_KINDS * number + kind`. */
export const DESCRIBES = 0;
/** An instance of the class of that number follows, by value. */
export const BY_VALUE = 1;
/** An instance of the class of that number follows, and takes the next instance number. */
export const FIRST_REFERENCE = 2;
/** The instance of that number, again. */
export const LATER_REFERENCE = 3;
export const TAG_KINDS = 3;

/** What the object stream has put on `walk`. */
export function scopeOf<S>(walk: Walk, target: Class): S {
  if (walk.scope !== undefined) return walk.scope as S;
  throw new TypeError(
    `Instances of ${target} need an object stream. Wrap the data stream in ObjectInput or ObjectOutput`,
  );
}
