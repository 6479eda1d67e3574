import {
  allocate,
  asBytes,
  Bytes,
  encodeUtf8,
  isUint8Array,
  MAX_BYTES_LENGTH,
  MAX_STRING_LENGTH,
  viewBytes,
} from '#platform';
import { wrongType } from './arguments.js';
import { concatBytes, copyBytes, copyPooled, transferable } from './bytes.js';

/** A run of elements: bytes, or UTF-16 code units. Sizes, limits and positions count elements. */
export type Chunk = Uint8Array | string;

/** All that differs between bytes and characters. Inside the library, a chunk of bytes is the platform's `Bytes`. */
export interface Kind<C extends Chunk> {
  /** What messages call the elements. */
  readonly unit: 'bytes' | 'characters';
  readonly empty: C;
  /** The most elements that the engine can hold in one chunk. */
  readonly maxLength: number;
  /** `value` in the library's own form, if it is a chunk of this kind. Never copies. */
  recognize(value: unknown): C | undefined;
  /** A caller's argument as a chunk; text becomes UTF-8 where bytes are wanted. Throws a `TypeError` otherwise. */
  from(name: string, value: unknown): C;
  /** A part of `chunk` that shares its memory. */
  slice(chunk: C, start: number, end: number): C;
  /** `chunk`, or a part of it, in memory of its own. */
  copy(chunk: C, start?: number, end?: number): C;
  /** As `copy`, but a short result may lie in the runtime's pool. */
  copyPooled(chunk: C, start: number, end: number): C;
  /** `chunk`, or a copy of it, such that a user may transfer its memory. For a chunk that is being given up. */
  handOut(chunk: C): C;
  join(parts: C[], length: number): C;
  /** As `join`, for a first part that may be extended again and again. For bytes, the total cost stays linear. */
  extend(first: C, rest: C[], length: number): C;
  at(chunk: C, index: number): number;
  indexOf(chunk: C, element: number, from: number): number;
}

/** How much of each store that `extend` made is in use. The rest is room to grow. */
const usedOf = new WeakMap<ArrayBufferLike, number>();

function growStore(first: Uint8Array, length: number): Uint8Array {
  const fits = first.byteOffset + length <= first.buffer.byteLength;
  if (fits && usedOf.get(first.buffer) === first.byteOffset + first.length) {
    return viewBytes(first.buffer, first.byteOffset, length);
  }
  const store = allocate(Math.min(length + first.length, MAX_BYTES_LENGTH));
  store.set(first);
  return store.subarray(0, length);
}

/** The kind of byte streams. */
export const BYTES: Kind<Uint8Array> = {
  unit: 'bytes',
  empty: allocate(0),
  maxLength: MAX_BYTES_LENGTH,
  recognize: (value) => (value instanceof Bytes ? value : isUint8Array(value) ? asBytes(value) : undefined),
  from(name, value) {
    const bytes = typeof value === 'string' ? encodeUtf8(value) : BYTES.recognize(value);
    if (bytes === undefined) throw wrongType(name, 'a Uint8Array or a string', value);
    return bytes;
  },
  slice: (chunk, start, end) => (start === 0 && end === chunk.length ? chunk : chunk.subarray(start, end)),
  copy: copyBytes,
  copyPooled,
  handOut: transferable,
  join: (parts, length) => (parts.length === 1 ? parts[0] : concatBytes(parts, length)),
  extend(first, rest, length) {
    const whole = growStore(first, length);
    let at = first.length;
    for (const part of rest) {
      whole.set(part, at);
      at += part.length;
    }
    usedOf.set(whole.buffer, whole.byteOffset + length);
    return whole;
  },
  at: (chunk, index) => chunk[index],
  indexOf: (chunk, element, from) => chunk.indexOf(element, from),
};

/** The kind of `chunk`. */
export function kindOf<C extends Chunk>(chunk: C): Kind<C> {
  return (typeof chunk === 'string' ? CHARS : BYTES) as Kind<Chunk> as Kind<C>;
}

/** The kind of character streams. */
export const CHARS: Kind<string> = {
  unit: 'characters',
  empty: '',
  maxLength: MAX_STRING_LENGTH,
  recognize: (value) => (typeof value === 'string' ? value : undefined),
  from(name, value) {
    if (typeof value !== 'string') throw wrongType(name, 'a string, since this stream holds characters', value);
    return value;
  },
  slice: (chunk, start, end) => chunk.slice(start, end),
  copy: (chunk, start, end) => chunk.slice(start, end),
  copyPooled: (chunk, start, end) => chunk.slice(start, end),
  handOut: (chunk) => chunk,
  join: (parts) => parts.join(''),
  extend: (first, rest) => [first, ...rest].join(''),
  at: (chunk, index) => chunk.charCodeAt(index),
  indexOf: (chunk, element, from) => chunk.indexOf(String.fromCharCode(element), from),
};
