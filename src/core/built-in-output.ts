import { OutputFilter } from './filter.js';
import type { Chunk } from './kind.js';

/** The base of the library's own output filters, of which more is known than of a user's: each lives and dies with its sink. */
export abstract class BuiltInOutput<C extends Chunk, To extends Chunk = C> extends OutputFilter<C, To> {
  /** @internal */
  override watch(listener: (error: unknown) => void): () => void {
    return this.sink.link.stream.watch(listener);
  }

  /** @internal */
  protected override mayCloseSinkEarly(): boolean {
    return false;
  }

  /** @internal `size`, unless other threads write to the sink: they could then come between the pieces of a write. */
  protected pieceSize(size: number): number {
    return this.isShared() ? Infinity : size;
  }
}
