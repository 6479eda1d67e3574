import type { Window } from '../core/window.js';

/**
 * Follows the line number through text that comes in pieces, for error messages. LF, CRLF and CR each end a line.
 *
 * Counting costs as much as splitting, so a piece is counted late, when its reader has usually done most of the work.
 */
export class LineCounter {
  /** The window that the pieces go to. */
  reader: Window<string> | undefined = undefined;
  #line = 1;
  #isAfterCr = false;
  #uncounted = '';

  get line(): number {
    this.add('');
    return this.#line;
  }

  add(piece: string): void {
    const text = this.#uncounted;
    this.#uncounted = piece;
    const marks = this.reader?.data === text ? this.reader.lineMarks : undefined;
    if (marks === undefined || marks.runEnd < 0 || text[marks.runStart - 1] !== '\n') return this.#count(text);
    this.#count(text.slice(0, marks.runStart));
    this.#line += marks.runLines;
    this.#count(text.slice(marks.runEnd));
  }

  #count(text: string): void {
    if (text === '') return;
    let count = this.#isAfterCr && text[0] === '\n' ? -1 : 0;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
    for (let at = text.indexOf('\r'); at >= 0; at = text.indexOf('\r', at + 1)) {
      if (at + 1 === text.length || text[at + 1] !== '\n') count++;
    }
    this.#isAfterCr = text.endsWith('\r');
    this.#line += count;
  }
}
