// Finding the separator of a table whose rows have to show it, as no header has.
//
// Types settle most rows. Strings fit any cut, so for them a first row may be a title, or an item in a list of one
// column. That is checked against the rows at hand; since there may be none, later rows are watched as well.
import { describeValue } from '../core/support/describe.js';
import type { Settings } from './input-options.js';
import { BadRow } from './row-converter.js';
import { ambiguity, declaredSeparator, detectSeparators, isProse, narrowSeparators } from './separators.js';
import { NO_SEPARATOR, WHITESPACE, type Cell, type Dialect } from './split.js';

/** Says how a later row shows a choice to be wrong, if it does. */
export type Objection = (text: string) => string | undefined;

/** Gives the rows at hand after the current one, as they end under `separator`. */
type LaterRows = (separator?: string) => string[];

/** The separator for one row. */
export interface Choice {
  separator: string;
  /** Set if it is a guess that later rows have to bear out. */
  objection?: Objection;
}

const PLAIN_NUMBER = /^-?(?:0|[1-9]\d*)?(?:[.,]\d+)?(?:e[-+]?\d+)?$/i;
/** A delimiter that is neither white space nor perhaps a decimal comma. */
const OWN_DELIMITER = /[;|]|(?<!\d),|,(?!\d)/;
const SET_SEPARATOR = "Set the separator option: 'whitespace' for words, or ',' for a list of one column";

/** Whether nothing but white space between its cells explains the row: it has quoted words, or goes on in numbers. */
export function showsWords(text: string, dialect: Dialect): boolean {
  const { cells, fault } = dialect.split(text, WHITESPACE);
  if (fault !== undefined || cells.length < 2) return false;
  const hasQuotedWord = dialect.quote !== '' && ` ${text}`.includes(` ${dialect.quote}`);
  if (hasQuotedWord && dialect.delimitedSplits(text).length === 0) return true;
  return cells.slice(cells.length > 2 ? 1 : 0).every((cell) => cell && PLAIN_NUMBER.test(cell));
}

/** Whether `text` is words of which some have quotes that they need, just as `RecordOutput` puts them between spaces. */
function quotesWords(text: string, dialect: Dialect): boolean {
  if (dialect.quote !== '"' || !text.includes('"')) return false;
  const { cells, fault } = dialect.split(text, WHITESPACE);
  if (fault !== undefined) return false;
  // A list of one column has quotes too, but not for the sake of a space alone.
  if (cells.length < 2) return /^"[^";|,\t\n\r]*"$/.test(text) && /[^" ] +[^" ]/.test(text);
  // In `1, "a b"` the quotes belong to the cells between commas.
  if (/[;|,] "|" [;|,]/.test(text) && dialect.delimitedSplits(text).some((split) => !split.fault)) return false;
  const spell = (cell: Cell): string =>
    cell && !/[\s"]/.test(cell) ? cell : `"${(cell ?? '').replaceAll('"', '""')}"`;
  return cells.map(spell).join(' ') === text;
}

/** One search, for one table. */
export class SeparatorSearch {
  /** From the option, a `sep=` line or the header. */
  known: string | undefined;
  readonly #settings: Settings;
  /** The most words in a row of strings that has been read as one cell. */
  #wholeWords = 0;
  /** One of those rows had quotes for the sake of its spaces. */
  #hasQuotedSpaces = false;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.known = settings.separator;
  }

  /** Whether `text` is a `sep=` line. The `separator` option overrules it. */
  takeDeclaration(text: string): boolean {
    const declared = declaredSeparator(text);
    this.known ??= declared;
    return declared !== undefined;
  }

  /** Notes a row that was read as one cell, while the separator is unknown. A header may be quoted unlike its rows. */
  noteWhole(text: string, isHeader = false): void {
    this.#hasQuotedSpaces ||= !isHeader && quotesWords(text, this.#settings.dialect);
    this.#wholeWords = Math.max(this.#wholeWords, this.#settings.dialect.split(text, WHITESPACE).cells.length);
  }

  /** Throws a `BadRow` if the separator of `text` stays in doubt. */
  choose(text: string, later: LaterRows): Choice {
    if (this.known !== undefined) return { separator: this.known };
    const declared = declaredSeparator(text);
    if (declared !== undefined) return { separator: declared };
    const settings = this.#settings;
    let separators = detectSeparators(text, settings);
    if (separators.length > 1) separators = narrowSeparators(separators, text, later(), settings);
    if (separators.length > 1) throw new BadRow(ambiguity('The row', separators));
    const [separator] = separators;
    if (!settings.shape.isText) return { separator };
    if (separator === WHITESPACE) return this.#chooseForWords(text, later);
    return isProse(text, separator, settings.dialect) ? this.#chooseForProse(separator, later()) : { separator };
  }

  /** `Report, March 2025` is a title if the rows under it have another delimiter. */
  #chooseForProse(separator: string, later: string[]): Choice {
    const otherIn = (text: string): string | undefined => {
      const { dialect } = this.#settings;
      const found = dialect.delimitedSplits(text).map((split) => split.separator);
      return found.includes(separator) ? undefined : found[0];
    };
    const other = later.length > 0 ? otherIn(later[0]) : undefined;
    if (other !== undefined) return { separator: other };
    if (later.length > 0) return { separator };
    const objection: Objection = (text) => {
      const found = otherIn(text);
      const earlier = `an earlier row, perhaps a title, was cut at ${describeValue(separator)}`;
      return found && `The row has ${describeValue(found)} between its cells, but ${earlier}. Set the separator option`;
    };
    return { separator, objection };
  }

  #chooseForWords(text: string, later: LaterRows): Choice {
    const { dialect, shape } = this.#settings;
    const { length } = dialect.split(text, WHITESPACE).cells;
    if (length < 2 || dialect.split(text, NO_SEPARATOR).fault !== undefined) return { separator: WHITESPACE };
    if (this.#wholeWords > 1) return { separator: NO_SEPARATOR };
    const rows = later(WHITESPACE);
    let isBorneOut = rows.some((row) => quotesWords(row, dialect));
    const isQuoted = isBorneOut || this.#hasQuotedSpaces || quotesWords(text, dialect);
    const isShown = isQuoted || showsWords(text, dialect);
    if (this.#wholeWords > 0 && !isShown) return { separator: NO_SEPARATOR };

    const isDelimited = (row: string): boolean => dialect.delimitedSplits(row).length > 0;
    const differs = (row: string): boolean => {
      const { cells, fault } = dialect.split(row, WHITESPACE);
      if (fault !== undefined) return isDelimited(row);
      if (cells.length === length || cells.length === 0 || showsWords(row, dialect)) return false;
      if (isDelimited(row)) return !row.trimStart().startsWith('"') && !quotesWords(row, dialect);
      return !isShown && shape.length === undefined && !/"|\S {2,}\S/.test(row);
    };
    const different = rows.filter(differs);
    if (different.some(isDelimited)) {
      // One row makes no table against quoted words, which a title may have too, or if its commas may be decimal marks.
      const table = rows.slice(rows.findIndex(isDelimited));
      const count = table.filter(
        (row) => isDelimited(row) && !quotesWords(row, dialect) && !declaredSeparator(row),
      ).length;
      const least = isQuoted || (!table[0].includes('\t') && !OWN_DELIMITER.test(table[0])) ? 2 : 1;
      if (count * 2 > table.length && count >= least) return { separator: NO_SEPARATOR };
      if (isQuoted) return { separator: WHITESPACE };
    }
    // A title may have as many words as the rows under it by chance, but then each of those has a delimiter.
    const hasOwnCells = (row: string): boolean => OWN_DELIMITER.test(row) && !row.includes('"');
    const mayBeTitle =
      shape.length === undefined && !isShown && !isDelimited(text) && rows.length > 1 && rows.every(hasOwnCells);
    if (different.length > 0 || mayBeTitle)
      throw new BadRow(
        `The row is ambiguous: it may be ${length} cells or one, as later rows differ. ${SET_SEPARATOR}`,
      );
    const problem = `The row does not have ${length} words, so an earlier one may have been wrongly cut at its spaces`;
    // Quoted words in a row under the first end all doubt.
    const objection: Objection = (row) =>
      !(isBorneOut ||= quotesWords(row, dialect)) && differs(row) ? `${problem}. ${SET_SEPARATOR}` : undefined;
    return { separator: WHITESPACE, objection };
  }
}
