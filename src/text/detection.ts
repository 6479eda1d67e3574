// Tells an encoding from the first bytes. Each function answers as soon as more bytes could not change its answer,
// returns undefined until then, and always answers at the end.

/**
 * Answers with the canonical name of an encoding; `'gzip'`, `'zip'` or `'office'` for what is no text; or `'unmarked'`
 * for UTF-8, and anything else that looks like ASCII so far.
 */
export type Detect = (head: Uint8Array, isLast: boolean) => string | undefined;

type Signature = [string, ...number[]];

const LF = 0x0a;
const UTF8_MARK: Signature = ['utf-8', 0xef, 0xbb, 0xbf];
const MARKS: Signature[] = [
  UTF8_MARK,
  ['utf-32le', 0xff, 0xfe, 0x00, 0x00],
  ['utf-32be', 0x00, 0x00, 0xfe, 0xff],
  ['utf-16le', 0xff, 0xfe],
  ['utf-16be', 0xfe, 0xff],
];
const SIGNATURES: Signature[] = [
  ...MARKS,
  ['gzip', 0x1f, 0x8b],
  ['zip', 0x50, 0x4b, 0x03, 0x04],
  ['zip', 0x50, 0x4b, 0x05, 0x06],
  ['office', 0xd0, 0xcf, 0x11, 0xe0],
];

/** The name of the first signature that `head` starts with; null if there is none. */
function match(signatures: Signature[], head: Uint8Array, isLast: boolean): string | null | undefined {
  for (const [name, ...signature] of signatures) {
    if (!signature.every((byte, index) => index >= head.length || head[index] === byte)) continue;
    if (head.length >= signature.length) return name;
    if (!isLast) return undefined;
  }
  return null;
}

/** The encoding that the byte order mark at the start of a whole text names, if it has one. */
export function markedEncoding(start: Uint8Array): string | undefined {
  return match(MARKS, start, true) ?? undefined;
}

/** For input that starts with two NULs: UTF-32 if its first two characters make sense so, and else text with a hole. */
function detectAfterNuls(head: Uint8Array, isLast: boolean): string | undefined {
  if (head.length < 4) return isLast ? 'utf-32be' : undefined;
  if (head[2] === 0 && head[3] === 0) return 'unmarked';
  if (head[2] === 0 && head[3] === LF) return 'utf-32be';
  if (head.length < 6) return isLast ? 'utf-32be' : undefined;
  return head[4] === 0 && head[5] <= 0x10 ? 'utf-32be' : 'unmarked';
}

/** A byte order mark or another signature, else the zero bytes at the start, else `'unmarked'`. */
export const detectEncoding: Detect = (head, isLast) => {
  const signed = match(SIGNATURES, head, isLast);
  if (signed !== null) return signed;
  const [first, second, third, fourth] = head;
  if (head.length < 2) return isLast ? 'unmarked' : undefined;
  if (first === 0) return second === 0 ? detectAfterNuls(head, isLast) : 'utf-16be';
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

/** For a named code page. Nobody starts a text with the three characters that a UTF-8 byte order mark would be there. */
export function detectUtf8MarkOr(codePage: string): Detect {
  return (head, isLast) => {
    const signed = match([UTF8_MARK], head, isLast);
    return signed === null ? codePage : signed;
  };
}
