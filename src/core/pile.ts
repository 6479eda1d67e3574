import type { Chunk, Kind } from './kind.js';

/** A run of this many chunks that average fewer than this many elements is joined, as each chunk has an overhead. */
const SMALL = 256;

/** Chunks in order, joined only on demand, so that collecting them takes linear time however small they are. */
export class Pile<C extends Chunk> {
  /** The elements in all chunks. */
  size = 0;
  readonly #kind: Kind<C>;
  #chunks: C[] = [];
  #runCount = 0;
  #runSize = 0;

  constructor(kind: Kind<C>) {
    this.#kind = kind;
  }

  get chunks(): readonly C[] {
    return this.#chunks;
  }

  /** The chunk that was added last. */
  get last(): C {
    return this.#chunks.at(-1) ?? this.#kind.empty;
  }

  add(chunk: C): void {
    if (this.#runCount === SMALL) {
      if (this.#runSize < SMALL * SMALL) this.#chunks.push(this.#kind.join(this.#chunks.splice(-SMALL), this.#runSize));
      this.#endRun();
    }
    this.#chunks.push(chunk);
    this.size += chunk.length;
    this.#runCount++;
    this.#runSize += chunk.length;
  }

  addFirst(chunk: C): void {
    this.#chunks.unshift(chunk);
    this.size += chunk.length;
  }

  /** Removes the first chunk. */
  shift(): C {
    const chunk = this.#chunks.shift() ?? this.#kind.empty;
    this.size -= chunk.length;
    this.#endRun();
    return chunk;
  }

  /** Removes all chunks. */
  clear(): C[] {
    const chunks = this.#chunks;
    this.#chunks = [];
    this.size = 0;
    this.#endRun();
    return chunks;
  }

  /** Removes all chunks, and returns them as one. */
  takeAll(): C {
    const { size } = this;
    return this.#kind.join(this.clear(), size);
  }

  #endRun(): void {
    this.#runCount = this.#runSize = 0;
  }
}
