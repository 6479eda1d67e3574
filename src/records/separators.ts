// Finding out what separates the cells of a table.
import { describeValue, wrongType } from '../core/support/arguments.js';
import { resembles } from './cell-readers.js';
import type { Shape } from './columns.js';
import { filledLength, Splitter, WHITESPACE } from './split.js';

/** The characters that `'auto'` tries, in order. */
export const DELIMITERS = ['\t', ';', '|', ','];

/** The separator of a table with one column: it never occurs outside quotes. */
export const NO_SEPARATOR = '\n';

const SEPARATOR = /^[^\p{L}\p{N}\p{Surrogate}\u{10000}-\u{10ffff}"\r\n]$/u;
const QUOTED_CELL = /(?<=^|[\t;|, ])"[^"]*"/g;

/** The `separator` option, checked. */
export function checkSeparator(separator: string): string {
  if (typeof separator !== 'string') throw wrongType('separator', 'a string', separator);
  if (separator === WHITESPACE || SEPARATOR.test(separator)) return separator;
  const expected = "'whitespace' or one character other than a letter, a digit, a quote or a line break";
  throw new RangeError(`separator must be ${expected}, but is ${describeValue(separator)}`);
}

/** The separator that `text` names, if it is a line such as `sep=;`, which spreadsheets put above a table. */
export function declaredSeparator(text: string): string | undefined {
  const separator = /^sep=(.)[\t;|, ]*$/i.exec(text)?.[1];
  return separator !== undefined && SEPARATOR.test(separator) ? separator : undefined;
}

/** `text` cut at each of the `DELIMITERS` that it has outside quotes. */
export function delimitedSplits(text: string): Splitter[] {
  const bare = text.replaceAll('""', '').replace(QUOTED_CELL, '');
  return DELIMITERS.filter((delimiter) => bare.includes(delimiter)).map((each) => new Splitter(each).split(text));
}

/**
 * The separators that a first row without names may have. More than one means that it is ambiguous. If none fits,
 * the result is the likeliest, under which the row will be refused for what is wrong with it.
 */
export function detectSeparators(text: string, shape: Shape, hasDecimalCommas: boolean): string[] {
  const { length } = shape;
  const isBareList = length === undefined && !text.includes('"');
  const delimited = delimitedSplits(text).filter((each) => !(each.separator === ',' && hasDecimalCommas && isBareList));
  const rest = new Splitter(length === 1 ? NO_SEPARATOR : WHITESPACE).split(text);
  const isOneWord = length !== 1 && rest.cells.length === 1 && !rest.fault;
  const splits = isOneWord && delimited.length > 0 ? delimited : [...delimited, rest];
  const counted = splits.filter(
    ({ cells, fault }) => !fault && (length === undefined || (filledLength(cells) <= length && cells.length >= length)),
  );
  const fitting = counted.filter(({ cells }) =>
    cells.slice(0, length ?? filledLength(cells)).every((cell, index) => resembles(shape.column(index), cell)),
  );
  const [first] = [...fitting, ...counted, ...splits];
  // Text seldom holds tabs, and often spaces.
  if (fitting.length < 2 || first.separator === '\t' || length === 1) return [first.separator];
  const mayBeWords = shape.columns.every(({ leaf }) => leaf.kind === 'string') || /[;|,] | [;|,]/.test(text);
  return fitting.map(({ separator }) => separator).filter((separator) => separator !== WHITESPACE || !mayBeWords);
}
