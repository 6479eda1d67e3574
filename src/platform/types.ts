// The types that both sides of `#platform` share.

/** A `TextDecoder` of the Encoding standard. */
export interface StandardDecoder {
  decode(bytes?: Uint8Array, options?: { stream?: boolean }): string;
}

/** Encodes a whole text. Throws if the encoding lacks one of its characters. */
export type StandardEncoder = (text: string) => Uint8Array;

/** The options of Node's `util.inspect` that the library sets. Other runtimes show everything, on one line. */
export interface InspectOptions {
  depth?: number | null;
  breakLength?: number;
  compact?: boolean | number;
  maxArrayLength?: number | null;
  maxStringLength?: number | null;
}
