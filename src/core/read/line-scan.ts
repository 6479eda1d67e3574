// Where lines end. However the input is cut, `LineScan` finds the end of any line, and `EmptyLineScan` that of a block of
// lines. `LineMarks` is the short cut for lines that lie whole in one string, and `LineCounter` counts them for errors.
import { decodeLatin1 } from '#platform';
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

/** A window of a search starts at this length and grows, so that a near empty line is found without looking far. */
const SHORTEST_WINDOW = 256;
const LONGEST_WINDOW = 32 * 1024;

/**
 * Finds the first empty line after the line at the buffer's position, in linear time, and consumes nothing. LF, CRLF and
 * CR all end lines. It answers at the first element of the empty line, without waiting for the next.
 */
export class EmptyLineScan {
  #scanned = 0;
  /** The last element that was scanned, if it was a CR or an LF. */
  #ending = '';

  constructor(
    private readonly buffer: ReadBuffer<Chunk>,
    private readonly limit: number,
  ) {}

  /** For steps: how many elements come before the empty line. Null if the input ends first; `'long'` past the limit. */
  next(): number | 'long' | null | Wait {
    while (this.#scanned <= this.limit) {
      const scanned = this.#scanned;
      const piece = this.buffer.pieceAfter(scanned);
      if (piece === null || isWait(piece)) return piece;
      const count = Math.min(piece.length, scanned + SHORTEST_WINDOW, LONGEST_WINDOW, this.limit + 1 - scanned);
      const window = typeof piece === 'string' ? piece.slice(0, count) : decodeLatin1(piece, 0, count);
      if (this.#ending !== '' && findEmptyLine(this.#ending + window[0]) >= 0) return scanned;
      const found = findEmptyLine(window);
      if (found >= 0) return scanned + found;
      const last = window[count - 1];
      this.#ending = last === '\n' || last === '\r' ? last : '';
      this.#scanned += count;
    }
    return 'long';
  }
}

/** Where the first empty line starts that follows a line ending in `text`; -1 if there is none. */
function findEmptyLine(text: string): number {
  const index = text.includes('\r') ? text.search(/\n[\n\r]|\r\r/) : text.indexOf('\n\n');
  return index < 0 ? -1 : index + 1;
}
