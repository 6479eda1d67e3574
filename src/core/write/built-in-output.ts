import { OutputFilter } from '../filter.js';
import * as hidden from '../hidden.js';
import type { Chunk } from '../support/kind.js';

/** The base of the library's own output filters, of which more is known than of a user's: each lives and dies with its sink. */
export abstract class BuiltInOutput<C extends Chunk, To extends Chunk = C> extends OutputFilter<C, To> {
  /** @internal */
  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.sink[hidden.ref].stream.watch(listener);
  }

  /** @internal */
  override [hidden.mayCloseSinkEarly](): boolean {
    return false;
  }

  /** @internal */
  override [hidden.isHolding](): boolean {
    return false;
  }

  /** @internal `size`, unless others write to the sink too: they could then come between the pieces of a write. */
  protected [hidden.pieceSize](size: number): number {
    return this[hidden.isShared]() ? Infinity : size;
  }
}
