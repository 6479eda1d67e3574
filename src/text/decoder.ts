/**
 * The most bytes that a decoder is given at once. A string much larger goes to V8's slower space for large objects. It is
 * no multiple of 4,096: every piece would then lie at one offset in its page, and at some offsets copying is four times slower.
 */
export const DECODE_SIZE = 120 * 1024 + 576;

/** Where and why decoding stopped. */
export interface Fault {
  /** The offset of the first byte that could not be decoded. */
  offset: number;
  /** The input ended inside the character at `offset`. */
  isCut?: boolean;
  /** The cause and its remedy, for faults other than a malformed sequence. */
  problem?: string;
}

/** Turns bytes into text, piece by piece, with the same result however they are cut. */
export interface Decoder {
  /** The canonical name; undefined until it has been detected. */
  readonly encoding: string | undefined;
  /** Once this is set, `decode` has returned all the text before the fault, and must not be called again. */
  readonly fault: Fault | undefined;
  /** Decodes up to `DECODE_SIZE` bytes, and keeps no reference to them. */
  decode(bytes: Uint8Array, isLast: boolean): string;
}
