// Where lines end. `LineScan` finds the end of any line, however the input is cut. `LineMarks` is the short cut for a
// line that lies whole in the head of a buffer of characters, and `LineCounter` counts endings for messages.
import { isWait, WAIT, type Wait } from '../schedule/call.js';
import type { Chunk } from '../support/kind.js';
import type { ReadBuffer } from './read-buffer.js';

const LF = 0x0a;
const CR = 0x0d;

/** The extent of a line. */
export interface LineExtent {
  /** Without its ending. */
  length: number;
  /** Empty for a last line that has none. */
  ending: '\n' | '\r\n' | '\r' | '';
}

/**
 * Finds the end of one line, in linear time, and consumes nothing. A line that ends in CR waits for the next element,
 * so that positions do not depend on timing.
 */
export class LineScan {
  #scanned = 0;
  #isAfterCr = false;

  /**
   * @param start Where the line starts, counted from the buffer's position.
   * @param endsAtCr Whether a CR alone ends a line, as LF and CRLF always do.
   */
  constructor(
    private readonly buffer: ReadBuffer<Chunk>,
    private readonly start: number,
    private readonly endsAtCr: boolean,
    private readonly limit: number,
  ) {}

  /** For steps: call it again after `WAIT`. Null if the input ends at `start`; `'long'` for a line past the limit. */
  next(): LineExtent | 'long' | null | Wait {
    const line = this.#scan();
    return typeof line === 'object' && line !== null && line.length > this.limit ? 'long' : line;
  }

  #scan(): LineExtent | null | Wait {
    const { kind } = this.buffer;
    for (;;) {
      const scanned = this.#scanned;
      const hasEnded = this.#isAfterCr && this.endsAtCr;
      const piece = this.#nextPiece(hasEnded);
      if (isWait(piece)) return WAIT;
      if (this.#isAfterCr && piece !== null && kind.at(piece, 0) === LF) return { length: scanned - 1, ending: '\r\n' };
      if (hasEnded) return { length: scanned - 1, ending: '\r' };
      if (piece === null) return scanned === 0 ? null : { length: scanned, ending: '' };

      const stop = this.#findEnding(piece);
      if (stop >= 0 && kind.at(piece, stop) === LF) {
        const hasCr = stop > 0 && kind.at(piece, stop - 1) === CR;
        return hasCr ? { length: scanned + stop - 1, ending: '\r\n' } : { length: scanned + stop, ending: '\n' };
      }
      const count = stop < 0 ? piece.length : stop + 1;
      this.#scanned += count;
      this.#isAfterCr = kind.at(piece, count - 1) === CR;
      const length = this.#scanned - Number(this.#isAfterCr);
      if (length > this.limit) return { length, ending: '' };
    }
  }

  /** The line before a CR is whole, so it is delivered even if the source fails right after it. */
  #nextPiece(isLineWhole: boolean): Chunk | null | Wait {
    const scanned = this.start + this.#scanned;
    return isLineWhole ? this.buffer.pieceOrFailureAfter(scanned) : this.buffer.pieceAfter(scanned);
  }

  #findEnding(piece: Chunk): number {
    if (!this.endsAtCr) return this.buffer.kind.indexOf(piece, LF, 0);
    // A native search for either one alone could run far past the other, for every line.
    if (typeof piece === 'string') return piece.search(/[\n\r]/);
    return piece.findIndex((byte) => byte === LF || byte === CR);
  }
}
