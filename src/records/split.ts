// The grammar of one row: RFC 4180, with blanks around cells dropped and a quote inside a bare cell taken as text. A
// `Dialect` holds the options that vary this grammar, and a `Splitter` applies it under one separator.

/** The separator that stands for any run of spaces and tabs. Every other separator is one character. */
export const WHITESPACE = 'whitespace';

/** The separator of a table with one column: it never occurs outside quotes. */
export const NO_SEPARATOR = '\n';

/** The characters that `'auto'` tries, in order. */
export const DELIMITERS = ['\t', ';', '|', ','];

/** The text of a cell; null if it is empty and has no quotes. */
export type Cell = string | null;

/** Why a line is not a whole row. */
export interface Fault {
  /** A quote that stays open, text after a closing quote, or a backslash at the very end. */
  kind: 'open' | 'stray' | 'backslash';
  /** The index of the opening quote, or of the backslash. */
  at: number;
  /** What stands between the closing quote and the next separator. */
  stray?: string;
}

const SPACE = 0x20;
const TAB = 0x09;
const ESCAPE = /\\(?:\r\n|.)/gs;
const CONTROLS: Partial<Record<string, string>> = {
  0: '\0',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  Z: '\x1a',
};

function isBlank(code: number): boolean {
  return code === SPACE || code === TAB;
}

/** The index of the first character from `start` that is not blank, or `end`. */
function skipBlanks(text: string, start: number, end: number): number {
  let at = start;
  while (at < end && isBlank(text.charCodeAt(at))) at++;
  return at;
}

/** Letters in place of each escape, so that what is left shows the structure of the row at the same indexes. */
function hideEscapes(text: string): string {
  return text.replace(ESCAPE, (found) => 'x'.repeat(found.length));
}

/** A backslash stays before a letter or a digit that means nothing, as in `C:\dir` and in `\N`, the mark of a gap. */
function unescape(text: string): string {
  return text.replace(ESCAPE, (found) => CONTROLS[found[1]] ?? (/[\p{L}\d]/u.test(found) ? found : found.slice(1)));
}

/** How a table quotes, escapes and pads its cells. */
export class Dialect {
  readonly #quotedCell: RegExp | undefined;

  /** @param quote One character, or `''` where nothing is quoted. */
  constructor(
    readonly quote = '"',
    readonly hasBackslashes = false,
    readonly trims = true,
  ) {
    const mark = `\\u{${quote.charCodeAt(0).toString(16)}}`;
    this.#quotedCell = quote === '' ? undefined : new RegExp(`(?<=^|[\\t;|, ])${mark}[^${mark}]*${mark}`, 'gu');
  }

  split(text: string, separator: string): Splitter {
    return new Splitter(separator, this).split(text);
  }

  /** `text` without its escapes and quoted cells, whatever its separator is. */
  bare(text: string): string {
    const plain = this.hasBackslashes ? hideEscapes(text) : text;
    return this.#quotedCell ? plain.replaceAll(this.quote.repeat(2), '').replace(this.#quotedCell, '') : plain;
  }

  /** `text` cut at each of the `DELIMITERS` that it has outside quotes. */
  delimitedSplits(text: string): Splitter[] {
    const bare = this.bare(text);
    return DELIMITERS.filter((each) => each !== this.quote && bare.includes(each)).map((each) =>
      this.split(text, each),
    );
  }
}

/** The dialect that we write, and read by default. */
export const STANDARD = new Dialect();

/** Cuts rows into cells. The fields describe the row that was cut last. */
export class Splitter {
  readonly cells: Cell[] = [];
  /** If there is one, `cells` stops before it. */
  fault: Fault | undefined = undefined;
  readonly separator: string;
  readonly #dialect: Dialect;
  readonly #isWhitespace: boolean;
  readonly #quoteCode: number;

  constructor(separator: string, dialect: Dialect) {
    this.separator = separator;
    this.#dialect = dialect;
    this.#isWhitespace = separator === WHITESPACE;
    this.#quoteCode = dialect.quote === '' ? -1 : dialect.quote.charCodeAt(0);
  }

  /** `text` is a row without its ending. */
  split(text: string): this {
    if (!this.#dialect.hasBackslashes || !text.includes('\\')) return this.#cut(text, text);
    const outline = hideEscapes(text);
    const { cells } = this.#cut(text, outline);
    cells.forEach((cell, index) => (cells[index] = cell && unescape(cell)));
    if (outline.endsWith('\\')) this.fault ??= { kind: 'backslash', at: text.length - 1 };
    return this;
  }

  /** Finds the cells in `outline`, which is `text` with any escapes hidden, and takes them from `text`. */
  #cut(text: string, outline: string): this {
    const { cells } = this;
    const { length } = text;
    const quote = this.#quoteCode;
    let count = 0;
    this.fault = undefined;
    for (let at = 0; at <= length;) {
      if (this.#isWhitespace && (at = skipBlanks(outline, at, length)) === length) break;
      let end = this.#findSeparator(outline, at);
      const first = at < end ? outline.charCodeAt(at) : 0;
      if (first > SPACE && first !== quote && outline.charCodeAt(end - 1) > SPACE) {
        cells[count++] = text.slice(at, end);
      } else {
        if (this.#dialect.trims) at = skipBlanks(outline, at, end);
        if (at < end && outline.charCodeAt(at) === quote) end = this.#readQuoted(text, outline, at, count);
        else cells[count] = this.#readBare(text, outline, at, end);
        if (this.fault === undefined) count++;
      }
      at = end + 1;
    }
    if (cells.length !== count) cells.length = count;
    return this;
  }

  #findSeparator(outline: string, start: number): number {
    let at = start;
    if (!this.#isWhitespace) return (at = outline.indexOf(this.separator, at)) < 0 ? outline.length : at;
    while (at < outline.length && !isBlank(outline.charCodeAt(at))) at++;
    return at;
  }

  #readBare(text: string, outline: string, start: number, end: number): Cell {
    let stop = end;
    if (this.#dialect.trims) while (stop > start && isBlank(outline.charCodeAt(stop - 1))) stop--;
    return stop === start ? null : text.slice(start, stop);
  }

  /** Sets the cell at `index`. Returns the index of the separator that follows the cell, or the row's length. */
  #readQuoted(text: string, outline: string, open: number, index: number): number {
    const { quote } = this.#dialect;
    let close = outline.indexOf(quote, open + 1);
    let pieces: string[] | undefined;
    let from = open + 1;
    while (close >= 0 && close + 1 < text.length && outline.charCodeAt(close + 1) === this.#quoteCode) {
      (pieces ??= []).push(text.slice(from, close + 1));
      close = outline.indexOf(quote, (from = close + 2));
    }
    const end = this.#findSeparator(outline, close + 1);
    if (close < 0) this.fault = { kind: 'open', at: open };
    else if (skipBlanks(outline, close + 1, end) < end)
      this.fault = { kind: 'stray', at: open, stray: text.slice(close + 1, end) };
    else this.cells[index] = pieces === undefined ? text.slice(from, close) : pieces.join('') + text.slice(from, close);
    return this.fault === undefined ? end : text.length;
  }
}

/** How many cells there are up to the last that has text. */
export function filledLength(cells: readonly Cell[]): number {
  let count = cells.length;
  while (count > 0 && !cells[count - 1]) count--;
  return count;
}
