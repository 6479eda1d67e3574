import type { ReadBuffer } from '../core/read/read-buffer.js';
import type { Chunk } from '../core/support/kind.js';

/**
 * The number of the line at a read buffer's position, for a reader that consumes whole lines. A buffer of bytes does not
 * count the lines that other reads take, so after those the count starts again, from an offset that errors then name.
 */
export class LineNumbers {
  #line = 1;
  /** The position that line 1 starts at, and the one that `#line` starts at. */
  #origin = 0;
  #position = -1;

  constructor(private readonly buffer: ReadBuffer<Chunk>) {}

  /** Call this before each line. Returns the buffer's position. */
  catchUp(): number {
    const { position } = this.buffer;
    if (position !== this.#position) {
      const { line } = this.buffer;
      this.#line = line ?? 1;
      this.#origin = line === undefined ? position : 0;
      this.#position = position;
    }
    return position;
  }

  /** Call this when the line has been consumed. */
  countLine(): void {
    this.#line++;
    this.#position = this.buffer.position;
  }

  /** The line, as it stands before `of` in a sentence. */
  name(): string {
    if (this.#origin === 0) return `line ${this.#line}`;
    return this.#line === 1
      ? `the line at offset ${this.#origin}`
      : `line ${this.#line}, counted from offset ${this.#origin},`;
  }

  /** The line, as it starts a sentence that goes on to give its offset. */
  nameForLimit(): string {
    return this.#origin === 0 ? `Line ${this.#line}` : 'The line';
  }
}
