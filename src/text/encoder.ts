/** Turns text into bytes. No piece is cut inside a surrogate pair. */
export interface Encoder {
  /** What stands for a character that cannot be encoded, under `errors: 'replace'`. */
  readonly substitute: string;
  canEncode(text: string): boolean;
  /** Encodes text that `canEncode` has passed. */
  encode(text: string): Uint8Array;
  /** The bytes that close the text, in an encoding with states. */
  end?(): Uint8Array;
}
