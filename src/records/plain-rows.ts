// The short cut for the usual row, which is where nearly all of the time goes. It must give what `Splitter` and the
// readers of cells would give, and leaves to them whatever it is not sure of.
//
// It is quicker for three reasons: it reads characters from the whole chunk and not from a slice, it fills a new array
// and not an old one, and it works out plain numbers as it passes over them, without making strings of them.
import type { ColumnMarks } from './decimal-marks.js';
import { EXACT_DIGITS, POWERS_OF_TEN } from './numbers.js';
import { DELIMITERS, WHITESPACE, type Cell, type Dialect } from './split.js';

/** A cell or, in its place, the number that is its value. */
export type Field = Cell | number;

/** A column whose value is the number in its cell, with nothing else to check. */
export interface PlainNumbers {
  readonly min: number;
  readonly max: number;
  /** Undefined for whole numbers. */
  readonly marks: ColumnMarks | undefined;
}

const SPACE = 0x20;
const MINUS = 0x2d;
const ZERO = 0x30;

/** Cuts the rows of one table. */
export class PlainRows {
  readonly #separator: string;
  readonly #separatorCode: number;
  readonly #quote: string;
  readonly #quoteCode: number;
  readonly #numbers: (PlainNumbers | undefined)[];
  /** Where the number that was read last stops. */
  #stop = 0;

  private constructor(separator: string, quote: string, numbers: (PlainNumbers | undefined)[]) {
    this.#separator = separator;
    this.#separatorCode = separator.charCodeAt(0);
    this.#quote = quote;
    this.#quoteCode = quote === '' ? -1 : quote.charCodeAt(0);
    this.#numbers = numbers;
  }

  /** For rows with a cell for each of `numbers`; undefined if they have no short cut. */
  static of(separator: string, dialect: Dialect, numbers: (PlainNumbers | undefined)[]): PlainRows | undefined {
    if (separator === WHITESPACE || dialect.hasBackslashes) return undefined;
    const mayBeInNumbers = !DELIMITERS.includes(separator) || /[-.]/.test(dialect.quote);
    return new PlainRows(separator, dialect.quote, mayBeInNumbers ? numbers.map(() => undefined) : numbers);
  }

  /**
   * The fields of `line`, which stands in `chunk` at `start`. Undefined if it has another number of cells, an empty
   * first one, or one with blanks around it or a quote inside quotes.
   */
  split(line: string, chunk: string, start: number): Field[] | undefined {
    const numbers = this.#numbers;
    const lineEnd = start + line.length;
    const fields = new Array<Field>(numbers.length);
    let at = start;
    for (let index = 0; index < numbers.length; index++) {
      if (at > lineEnd) return undefined;
      const column = numbers[index];
      const value = column === undefined ? NaN : this.#readNumber(chunk, at, lineEnd, column);
      let end = this.#stop;
      if (!Number.isNaN(value)) {
        fields[index] = value;
      } else {
        const first = at < lineEnd ? chunk.charCodeAt(at) : 0;
        // Searches are made in the line, so that they stop at its end.
        if (first === this.#quoteCode) {
          end = start + line.indexOf(this.#quote, at - start + 1) + 1;
          if (end === start || (end < lineEnd && chunk.charCodeAt(end) !== this.#separatorCode)) return undefined;
          fields[index] = chunk.slice(at + 1, end - 1);
        } else {
          if ((end = start + line.indexOf(this.#separator, at - start)) < start) end = lineEnd;
          if (end > at && (first <= SPACE || chunk.charCodeAt(end - 1) <= SPACE)) return undefined;
          fields[index] = end > at ? chunk.slice(at, end) : null;
        }
      }
      at = end + 1;
    }
    return at > lineEnd && fields[0] !== null && fields[0] !== '' ? fields : undefined;
  }

  /** NaN unless the cell at `start` is a number in range, from which its column has nothing to learn. */
  #readNumber(chunk: string, start: number, lineEnd: number, { min, max, marks }: PlainNumbers): number {
    const first = start < lineEnd && chunk.charCodeAt(start) === MINUS ? start + 1 : start;
    let digits = 0;
    let markAt = -1;
    let at = first;
    for (; at < lineEnd; at++) {
      const code = chunk.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
      else if (code === this.#separatorCode) break;
      else if (markAt < 0 && code === marks?.settledCode) markAt = at;
      else return NaN;
    }
    const places = markAt < 0 ? 0 : at - markAt - 1;
    // With three places the mark might have grouped thousands, and the column has to note that it relied on its own.
    const isInDoubt = markAt >= 0 && (places === 0 || (places === 3 && marks?.hasRelied === false));
    if (at === first || at - first > EXACT_DIGITS || isInDoubt) return NaN;
    this.#stop = at;
    const size = places === 0 ? digits : digits / POWERS_OF_TEN[places];
    // A float may be -0, but a whole number may not.
    const value = first === start ? size : marks === undefined ? 0 - size : -size;
    return value >= min && value <= max ? value : NaN;
  }
}
