// Making arrays of bytes that are safe to hand out. Whoever gets one may transfer its `buffer`, as to a worker, which
// empties every other view of that buffer.
import { allocate, allocateTransferable, allocatePooled, copyInto } from '#platform';

/** A copy of `bytes[start…end)` whose `buffer` holds nothing else. */
export function copyBytes(bytes: Uint8Array, start = 0, end = bytes.length): Uint8Array {
  return fillFrom(allocate(end - start), bytes, start);
}

/** As `copyBytes`, for the results that a parser asks for by the million. See `allocatePooled`. */
export function copyPooled(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return fillFrom(allocatePooled(end - start), bytes, start);
}

/** As `copyPooled`, but a transfer of the copy is never refused. See `allocateTransferable`. */
export function copyTransferable(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return fillFrom(allocateTransferable(end - start), bytes, start);
}

function fillFrom(copy: Uint8Array, bytes: Uint8Array, start: number): Uint8Array {
  // Up to this length, a loop is faster than making a view and calling native code.
  if (copy.length <= 32) for (let index = 0; index < copy.length; index++) copy[index] = bytes[start + index];
  else copyInto(copy, bytes, start);
  return copy;
}

/** The parts one after the other, in an array whose `buffer` holds nothing else. */
export function concatBytes(
  parts: Uint8Array[],
  length = parts.reduce((sum, part) => sum + part.length, 0),
): Uint8Array {
  const whole = allocate(length);
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The last short array that was found to fill its `buffer`. Asking again at each filter of a chain would be slow. */
let lastWhole: Uint8Array | undefined;
const LONGEST_REMEMBERED = 64 * 1024;

/** `bytes` itself if it fills its `buffer`, and otherwise a copy that does. For an array that is being given up. */
export function transferable(bytes: Uint8Array): Uint8Array {
  if (bytes === lastWhole) return bytes;
  const { length } = bytes;
  if (length === 0 || length !== bytes.buffer.byteLength) return copyBytes(bytes);
  if (length <= LONGEST_REMEMBERED) lastWhole = bytes;
  return bytes;
}
