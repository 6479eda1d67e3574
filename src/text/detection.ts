// Tells an encoding from the first bytes. Each function answers as soon as more bytes could not change its answer,
// returns undefined until then, and always answers at the end.

/** What the first bytes show. `'unmarked'` is UTF-8, or anything else that looks like ASCII so far. */
export type Detected = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'gzip' | 'unmarked';
export type Detect = (head: Uint8Array, isLast: boolean) => Detected | undefined;

const LF = 0x0a;
const SIGNATURES: [Detected, ...number[]][] = [
  ['utf-8', 0xef, 0xbb, 0xbf],
  ['utf-32le', 0xff, 0xfe, 0x00, 0x00],
  ['utf-16le', 0xff, 0xfe],
  ['utf-16be', 0xfe, 0xff],
  ['gzip', 0x1f, 0x8b],
];

/** A byte order mark, else the zero bytes among the first four, else `'unmarked'`. */
export const detectEncoding: Detect = (head, isLast) => {
  for (const [detected, ...signature] of SIGNATURES) {
    if (!signature.every((byte, index) => index >= head.length || head[index] === byte)) continue;
    if (head.length >= signature.length) return detected;
    if (!isLast) return undefined;
  }
  const [first, second, third, fourth] = head;
  if (head.length < 2) return isLast ? 'unmarked' : undefined;
  if (first === 0) return second === 0 ? 'utf-32be' : 'utf-16be';
  // A line end settles it, so that a terminal is not kept waiting.
  if (second !== 0 && (first === LF || second === LF || third === LF)) return 'unmarked';
  if (second === 0 && third) return 'utf-16le';
  if (head.length < 4 && !isLast) return undefined;
  if (third === 0 && fourth === 0) return 'utf-32le';
  if (second === 0 || fourth === 0) return 'utf-16le';
  return third === 0 && head.length > 3 ? 'utf-16be' : 'unmarked';
};

/** For input that is known to be UTF-16: the byte order mark, else the zero bytes among the first four, else little. */
export const detectByteOrder: Detect = (head, isLast) => {
  for (let at = 0; at < 4; at += 2) {
    if (head.length < at + 2) return isLast ? 'utf-16le' : undefined;
    const [first, second] = head.subarray(at);
    if (at === 0 && first === 0xfe && second === 0xff) return 'utf-16be';
    if (at === 0 && first === 0xff && second === 0xfe) return 'utf-16le';
    if ((first === 0) !== (second === 0)) return first === 0 ? 'utf-16be' : 'utf-16le';
  }
  return 'utf-16le';
};

/** For the label `'utf-16'`, which names no byte order: the byte order mark, else little. */
export const detectByteOrderMark: Detect = (head, isLast) => {
  if (head.length < 2 && !isLast) return undefined;
  return head[0] === 0xfe && head[1] === 0xff ? 'utf-16be' : 'utf-16le';
};
