import { isPending, type Awaitable } from './awaitable.js';
import type { Chunk, Kind } from './kind.js';

/** Hands `chunk` to `use` in pieces of up to `size()` elements, one after the other, waiting only where `use` does. */
export function inPieces<C extends Chunk>(
  kind: Kind<C>,
  chunk: C,
  size: () => number,
  use: (piece: C) => Awaitable<void>,
): Awaitable<void> {
  let at = 0;
  const useReady = (): Promise<void> | undefined => {
    while (at < chunk.length) {
      const start = at;
      at = Math.min(at + size(), chunk.length);
      const using = use(kind.slice(chunk, start, at));
      if (isPending(using)) return using;
    }
    return undefined;
  };
  return useReady()?.then(async () => {
    for (let using; (using = useReady()) !== undefined;) await using;
  });
}
