// Finding the separator of a table whose rows have to show it, as no header has.
//
// Types settle most rows. Strings fit any cut, so for them a first row may be a title, or an item in a list of one
// column. That is checked against the rows at hand; since there may be none, later rows are watched as well.
import { describeValue } from '../core/support/describe.js';
import type { Settings } from './input-options.js';
import { BadRow } from './row-converter.js';
import { ambiguity, declaredSeparator, detectSeparators, isProse, narrowSeparators } from './separators.js';
import { NO_SEPARATOR, WHITESPACE, type Dialect } from './split.js';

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
const SET_SEPARATOR = "Set the separator option: 'whitespace' for words, or ',' for a list of one column";

/** Whether nothing but white space between its cells explains the row: it has quoted words, or goes on in numbers. */
export function showsWords(text: string, dialect: Dialect): boolean {
  const { cells, fault } = dialect.split(text, WHITESPACE);
  if (fault !== undefined || cells.length < 2) return false;
  const hasQuotedWord = dialect.quote !== '' && ` ${text}`.includes(` ${dialect.quote}`);
  if (hasQuotedWord && dialect.delimitedSplits(text).length === 0) return true;
  return cells.slice(cells.length > 2 ? 1 : 0).every((cell) => cell && PLAIN_NUMBER.test(cell));
}

/** One search, for one table. */
export class SeparatorSearch {
  /** From the option, a `sep=` line or the header. */
  known: string | undefined;
  readonly #settings: Settings;
  /** The most words in a row of strings that has been read as one cell. */
  #wholeWords = 0;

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

  /** Notes a row that was read as one cell, while the separator is unknown. */
  noteWhole(text: string): void {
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
    if (length < 2) return { separator: WHITESPACE };
    const isShown = showsWords(text, dialect);
    if (dialect.split(text, NO_SEPARATOR).fault !== undefined) return { separator: WHITESPACE };
    if (this.#wholeWords > Number(isShown)) return { separator: NO_SEPARATOR };

    const isDelimited = (row: string): boolean => dialect.delimitedSplits(row).length > 0;
    const differs = (row: string): boolean => {
      const { cells, fault } = dialect.split(row, WHITESPACE);
      if (fault !== undefined) return isDelimited(row);
      if (cells.length === length || cells.length === 0 || showsWords(row, dialect)) return false;
      if (isDelimited(row)) return !row.trimStart().startsWith('"');
      return !isShown && shape.length === undefined && !/"|\S {2,}\S/.test(row);
    };
    const rows = later(WHITESPACE);
    const different = rows.filter(differs);
    if (different.some(isDelimited)) return { separator: NO_SEPARATOR };
    // A title may have as many words as the rows under it by chance, but then each of those has a delimiter.
    const hasOwnCells = (row: string): boolean => /[;|]|(?<!\d),|,(?!\d)/.test(row) && !row.includes('"');
    const mayBeTitle =
      shape.length === undefined && !isShown && !isDelimited(text) && rows.length > 1 && rows.every(hasOwnCells);
    if (different.length > 0 || mayBeTitle)
      throw new BadRow(
        `The row is ambiguous: it may be ${length} cells or one, as later rows differ. ${SET_SEPARATOR}`,
      );
    const problem = `The row does not have ${length} words, so an earlier one may have been wrongly cut at its spaces`;
    return { separator: WHITESPACE, objection: (row) => (differs(row) ? `${problem}. ${SET_SEPARATOR}` : undefined) };
  }
}
