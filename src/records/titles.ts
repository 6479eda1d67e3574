// Telling titles from the header of a `t.record`, where no field says what the header is called.
//
// A title is dropped without a word, so doubt goes the other way: the first row stays the header unless a later one looks
// like names, has a table under it, and has nothing but titles and labels above it.
import { isValue } from './cell-readers.js';
import type { Row } from './rows.js';
import { showsWords } from './separator-search.js';
import { isProse } from './separators.js';
import { filledLength, WHITESPACE, type Cell, type Dialect, type Splitter } from './split.js';

/** More lines than this, with nothing to set them off from a table, are likelier a list. */
const MOST_BARE_TITLES = 3;

/** Whether `split`, the cells of `text`, could be the names of several columns. */
export function looksLikeNames(
  text: string,
  split: { separator: string; cells: readonly Cell[] },
  dialect: Dialect,
): boolean {
  const { separator, cells } = split;
  if (isProse(text, separator, dialect) || filledLength(cells) < 2) return false;
  const values = cells.filter(isValue);
  return !isValue(cells[0]) && (values.length * 2 < cells.length || areYears(values));
}

/** Whether `cells` are years in a row, up or down, as spreadsheets have them above their columns. */
function areYears(cells: Cell[]): boolean {
  const step = Number(cells[1]) - Number(cells[0]);
  const follows = (cell: Cell, at: number): boolean =>
    /^(?:19|20)\d\d$/.test(cell ?? '') && Number(cell) === Number(cells[0]) + at * step;
  return Math.abs(step) === 1 && cells.every(follows);
}

/**
 * How many of `rows` stand above the header; undefined if those may as well be a table of their own. `splitsOf` gives
 * the ways to cut a row, the likeliest first.
 */
export function countTitles(rows: Row[], splitsOf: (text: string) => Splitter[], dialect: Dialect): number | undefined {
  const [{ separator, cells }] = splitsOf(rows[0].text);
  const isEven = rows.every(
    (row) => !row.isAfterBlank && dialect.split(row.text, separator).cells.length === cells.length,
  );
  const isPlain =
    cells.length > 1 && cells[1] !== null && separator !== WHITESPACE && !isProse(rows[0].text, separator, dialect);
  if (isEven && isPlain) return 0;
  for (let at = 1; at < rows.length; at++) {
    for (const split of splitsOf(rows[at].text)) {
      const verdict = looksLikeNames(rows[at].text, split, dialect) ? judge(rows, at, split, isPlain, dialect) : 'no';
      if (verdict !== 'no') return verdict === 'yes' ? at : undefined;
    }
  }
  return 0;
}

/** Whether the row `at`, cut as `names`, is the header. `isFirstPlain`: the first row would make a good one itself. */
function judge(
  rows: Row[],
  at: number,
  names: Splitter,
  isFirstPlain: boolean,
  dialect: Dialect,
): 'yes' | 'no' | 'perhaps' {
  const { separator, cells } = names;
  const cut = (row: Row): Cell[] => dialect.split(row.text, separator).cells;
  const [above, below] = [rows.slice(0, at), rows.slice(at + 1)];
  if (above.some(({ fault }) => fault !== undefined && fault.kind !== 'stray')) return 'no';
  const records = below.map(cut).filter(({ length }) => length === cells.length);
  if (records.length * 2 < below.length || (records.length === 0 && at > 1)) return 'no';
  const hasValueColumn =
    records.length > 0 && cells.some((_, place) => records.every((record) => isValue(record[place])));
  const headsValues = hasValueColumn && !cells.some(isValue);
  if (separator === WHITESPACE) {
    const isTable = headsValues && records.length === below.length && showsWords(below[0].text, dialect);
    return isTable && above.every((row) => cut(row).length !== cells.length) ? 'yes' : 'no';
  }

  const isAfterBlank = rows[at].isAfterBlank === true;
  const isSetOff = isAfterBlank || headsValues;
  /** A line of text, perhaps with a comma of its own, or padded with separators by a spreadsheet. */
  const isTitle = (row: Row): boolean => {
    const parts = cut(row);
    if (parts.length === 1) return isSetOff || (!isFirstPlain && at <= MOST_BARE_TITLES);
    if (!isProse(row.text, separator, dialect)) return isSetOff && parts.slice(1).every((part) => part === null);
    // People type `name, city` as a header too.
    return parts.length !== cells.length ? at <= MOST_BARE_TITLES : at === 1 && (isAfterBlank || parts.some(isValue));
  };
  /** A line such as `Account,123`. */
  const isLabel = (parts: Cell[]): boolean =>
    isSetOff &&
    filledLength(parts) === 2 &&
    !isValue(parts[0]) &&
    (cells.length > 2 || (isAfterBlank && isValue(parts[1])));
  const labels = above.filter((row) => !isTitle(row)).map(cut);
  if (!labels.every(isLabel)) return 'no';
  return labels.length < 2 || isTitle(rows[0]) || isValue(labels[0][1]) ? 'yes' : 'perhaps';
}
