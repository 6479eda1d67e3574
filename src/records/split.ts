// The grammar of one row: RFC 4180, with blanks around cells dropped and a quote inside a bare cell taken as text.

/** The separator that stands for any run of spaces and tabs. Every other separator is one character. */
export const WHITESPACE = 'whitespace';

/** The text of a cell; null if it is empty and has no quotes. */
export type Cell = string | null;

/** A quote that breaks a row. */
export interface QuoteFault {
  /** The index of the opening quote. */
  at: number;
  /** What stands between the closing quote and the next separator; undefined if the quote is never closed. */
  stray: string | undefined;
}

const QUOTE = 0x22;
const SPACE = 0x20;
const TAB = 0x09;

function isBlank(code: number): boolean {
  return code === SPACE || code === TAB;
}

/** The index of the first character from `start` that is not blank, or `end`. */
function skipBlanks(text: string, start: number, end: number): number {
  let at = start;
  while (at < end && isBlank(text.charCodeAt(at))) at++;
  return at;
}

function trimmed(text: string, start: number, end: number): Cell {
  let stop = end;
  while (stop > start && isBlank(text.charCodeAt(stop - 1))) stop--;
  return stop === start ? null : text.slice(start, stop);
}

/** Cuts rows into cells. The fields describe the row that was cut last. */
export class Splitter {
  readonly cells: Cell[] = [];
  /** If there is one, `cells` stops before it. */
  fault: QuoteFault | undefined = undefined;
  readonly separator: string;
  readonly #isWhitespace: boolean;

  constructor(separator: string) {
    this.separator = separator;
    this.#isWhitespace = separator === WHITESPACE;
  }

  /** `text` is a row without its ending. */
  split(text: string): this {
    const { cells } = this;
    const { length } = text;
    let count = 0;
    this.fault = undefined;
    for (let at = 0; at <= length;) {
      if (this.#isWhitespace && (at = skipBlanks(text, at, length)) === length) break;
      let end = this.#findSeparator(text, at);
      if (at < end && text.charCodeAt(at) > QUOTE && text.charCodeAt(end - 1) > SPACE) {
        cells[count++] = text.slice(at, end);
      } else if ((at = skipBlanks(text, at, end)) === end || text.charCodeAt(at) !== QUOTE) {
        cells[count++] = trimmed(text, at, end);
      } else {
        end = this.#readQuoted(text, at, count);
        if (this.fault === undefined) count++;
      }
      at = end + 1;
    }
    if (cells.length !== count) cells.length = count;
    return this;
  }

  #findSeparator(text: string, start: number): number {
    let at = start;
    if (!this.#isWhitespace) return (at = text.indexOf(this.separator, at)) < 0 ? text.length : at;
    while (at < text.length && !isBlank(text.charCodeAt(at))) at++;
    return at;
  }

  /** Sets the cell at `index`. Returns the index of the separator that follows the cell, or the row's length. */
  #readQuoted(text: string, open: number, index: number): number {
    let close = text.indexOf('"', open + 1);
    let hasQuotes = false;
    for (; close >= 0 && close + 1 < text.length && text.charCodeAt(close + 1) === QUOTE; hasQuotes = true) {
      close = text.indexOf('"', close + 2);
    }
    const end = this.#findSeparator(text, close + 1);
    if (close < 0 || skipBlanks(text, close + 1, end) < end) {
      this.fault = { at: open, stray: close < 0 ? undefined : text.slice(close + 1, end) };
      return text.length;
    }
    const inside = text.slice(open + 1, close);
    this.cells[index] = hasQuotes ? inside.replaceAll('""', '"') : inside;
    return end;
  }
}

/** How many cells there are up to the last that has text. */
export function filledLength(cells: readonly Cell[]): number {
  let count = cells.length;
  while (count > 0 && !cells[count - 1]) count--;
  return count;
}
