import type { ChunkReader } from '../core/body.js';
import type { StreamError } from '../core/errors.js';
import type { Chunk, Kind } from '../core/support/kind.js';

/** A conversion that goes piece by piece, with the same result however its input is cut. */
export interface Conversion<From extends Chunk, To extends Chunk> {
  readonly from: Kind<From>;
  /** How many elements `convert` takes next. */
  readonly pieceSize: number;
  /** Converts up to `pieceSize` elements, as far as they are good, and keeps no reference to them. */
  convert(piece: From, isLast: boolean): To;
  /** Why the last `convert` stopped short, if it did. `start` is the position in `stream` where the conversion began. */
  failure(stream: object, start: number): StreamError | undefined;
  /** What it still holds that is good as it stands, for when the input fails. */
  salvage?(): To;
  /** Where an input filter's results go, for a conversion that wants to know. */
  reader?: ChunkReader;
  /**
   * A new conversion that gives the same results, as early as it can. Undefined as long as each element has given one
   * element. With `isMidway`, it is fed from the first element for which that was not known.
   */
  copy(isMidway: boolean): Conversion<From, To> | undefined;
  /** Before the first `convert` of an output filter: looks at the file that `stream` appends to, if any. May refuse it. */
  appendTo?(stream: object, existingStart: (count: number, mark?: Uint8Array) => Uint8Array | undefined): void;
}
