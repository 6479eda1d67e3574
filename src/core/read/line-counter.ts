import type { LineMarks } from './line-marks.js';

/** Follows the line number through text that comes in pieces, for error messages. LF, CRLF and CR each end a line. */
export class LineCounter {
  line = 1;
  #isAfterCr = false;

  add(text: string): void {
    if (text === '') return;
    let count = this.#isAfterCr && text[0] === '\n' ? -1 : 0;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
    for (let at = text.indexOf('\r'); at >= 0; at = text.indexOf('\r', at + 1)) {
      if (at + 1 === text.length || text[at + 1] !== '\n') count++;
    }
    this.#isAfterCr = text.endsWith('\r');
    this.line += count;
  }

  /** Adds `text[start…end)`. Counting costs as much as splitting, so lines that `marks` has counted are passed over. */
  addRange(text: string, start: number, end: number, { runStart, runEnd, runLines }: LineMarks): void {
    if (runStart < start || runEnd < runStart || runEnd > end) return this.add(text.slice(start, end));
    this.add(text.slice(start, runStart));
    this.line += this.#isAfterCr && text[runStart] === '\n' ? runLines - 1 : runLines;
    this.#isAfterCr = text[runEnd - 1] === '\r';
    this.add(text.slice(runEnd, end));
  }

  /** Goes back over `text`, which will be added again. */
  remove(text: string): void {
    const within = new LineCounter();
    within.add(text);
    this.line -= within.line - 1;
    this.#isAfterCr = false;
  }

  /** The line that would be reached after `pieces`. */
  lineAfter(pieces: Iterable<string>): number {
    const ahead = this.copy();
    for (const piece of pieces) ahead.add(piece);
    return ahead.line;
  }

  copy(): LineCounter {
    const copy = new LineCounter();
    copy.line = this.line;
    copy.#isAfterCr = this.#isAfterCr;
    return copy;
  }
}
