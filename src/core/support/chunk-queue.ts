import type { Chunk, Kind } from './kind.js';

/** A run of this many chunks that average fewer than this many elements is joined, as each chunk has an overhead. */
const SMALL = 256;

/** Chunks in order, joined only on demand, so that collecting them takes linear time however small they are. */
export class ChunkQueue<C extends Chunk> {
  /** The elements in all chunks. */
  size = 0;
  readonly #kind: Kind<C>;
  /** The chunks from `#first` on. An array's own `shift` takes linear time once the array is large. */
  #chunks: C[] = [];
  #first = 0;
  #runCount = 0;
  #runSize = 0;

  constructor(kind: Kind<C>) {
    this.#kind = kind;
  }

  get chunks(): C[] {
    return this.#chunks.slice(this.#first);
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
    if (this.#first === 0) {
      this.#first = this.#chunks.length + 1;
      this.#chunks = new Array<C>(this.#first).fill(this.#kind.empty).concat(this.#chunks);
    }
    this.#chunks[--this.#first] = chunk;
    this.size += chunk.length;
  }

  /** Removes the first chunk. */
  shift(): C {
    const chunk = this.#chunks[this.#first] ?? this.#kind.empty;
    this.#chunks[this.#first++] = this.#kind.empty;
    if (this.#first > (this.#chunks.length - this.#first) * 4) {
      this.#chunks = this.#chunks.slice(this.#first);
      this.#first = 0;
    }
    this.size -= chunk.length;
    this.#endRun();
    return chunk;
  }

  /** Removes the first `count` elements, or all if there are fewer. */
  take(count: number): C[] {
    const parts: C[] = [];
    for (let left = Math.min(count, this.size); left > 0; left -= parts[parts.length - 1].length) {
      const chunk = this.shift();
      if (chunk.length > left) this.addFirst(this.#kind.slice(chunk, left, chunk.length));
      parts.push(this.#kind.slice(chunk, 0, Math.min(left, chunk.length)));
    }
    return parts;
  }

  /** Removes all chunks. */
  clear(): C[] {
    const chunks = this.#chunks.slice(this.#first);
    this.#chunks = [];
    this.size = this.#first = 0;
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
