// Which separators suit a row, and which of several the rows after it favour. These functions keep no state.
import { describeValue } from '../core/support/describe.js';
import { resembles } from './cell-readers.js';
import type { Settings } from './input-options.js';
import { isMark } from './option-checks.js';
import { filledLength, NO_SEPARATOR, WHITESPACE, type Dialect, type Splitter } from './split.js';

/** The separator that `text` names, if it is a line such as `sep=;`, which spreadsheets put above a table. */
export function declaredSeparator(text: string): string | undefined {
  const separator = /^sep=(.)[\t;|, ]*$/i.exec(text)?.[1];
  return separator !== undefined && isMark(separator) && separator !== '"' ? separator : undefined;
}

/** Whether `text` has a space after each `separator`, as a sentence has and no row of ours. */
export function isProse(text: string, separator: string, dialect: Dialect): boolean {
  const [, ...rest] = dialect.bare(text).split(separator);
  return (separator === ',' || separator === ';') && rest.length > 0 && rest.every((part) => /^ \S/.test(part));
}

/** Whether every comma in `text` stands between digits. */
function hasOnlyDecimalCommas(text: string, dialect: Dialect): boolean {
  return !/(?<!\d),|,(?!\d)/.test(dialect.bare(text));
}

function hasRightCount({ cells, fault }: Splitter, { shape, allowsMissing }: Settings): boolean {
  const { length } = shape;
  if (fault !== undefined) return false;
  return length === undefined || (filledLength(cells) <= length && cells.length >= shape.leastLength(allowsMissing));
}

function hasRightTypes({ cells }: Splitter, settings: Settings, isStrict = false): boolean {
  const { shape } = settings;
  const values = cells.slice(0, shape.length ?? filledLength(cells));
  return values.every((cell, index) => resembles(shape.column(index), cell, settings, isStrict));
}

/** Those of `items` that pass `test`, or all of them if none does. */
function preferring<T>(items: T[], test: (item: T) => boolean): T[] {
  const passed = items.filter(test);
  return passed.length > 0 ? passed : items;
}

/**
 * The separators that a first row without names may have. More than one means that it is ambiguous. If none fits,
 * the result is the likeliest, under which the row will be refused for what is wrong with it.
 */
export function detectSeparators(text: string, settings: Settings): string[] {
  const { shape, dialect } = settings;
  const { length } = shape;
  const isListOfNumbers = length === undefined && !text.includes('"') && settings.decimal === ',';
  const delimited = dialect.delimitedSplits(text).filter((each) => !(each.separator === ',' && isListOfNumbers));
  const rest = dialect.split(text, length === 1 ? NO_SEPARATOR : WHITESPACE);
  const isOneWord = length !== 1 && rest.cells.length === 1 && !rest.fault;
  const splits = isOneWord && delimited.length > 0 ? delimited : [...delimited, rest];
  const counted = splits.filter((split) => hasRightCount(split, settings));
  const typed = counted.filter((split) => hasRightTypes(split, settings));
  // What we write fits strictly and in full, and is not put in doubt by a looser reading.
  const full = preferring(typed, ({ cells }) => cells.length >= (length ?? 0));
  const fitting = full.length < 2 ? full : preferring(full, (split) => hasRightTypes(split, settings, true));
  if (fitting.length === 0 && delimited.length === 0 && length !== 1) {
    const whole = dialect.split(text, NO_SEPARATOR);
    if (hasRightCount(whole, settings) && hasRightTypes(whole, settings)) return [NO_SEPARATOR];
  }
  const [first] = [...fitting, ...counted, ...splits];
  // Text seldom holds tabs, and often spaces.
  if (fitting.length < 2 || first.separator === '\t' || length === 1) return [first.separator];
  const mayBeWords = shape.isText || /[;|,] | [;|,]/.test(text);
  return fitting.map(({ separator }) => separator).filter((separator) => separator !== WHITESPACE || !mayBeWords);
}

/** Those of the `separators` of the row `first` that the `later` rows bear out best. */
export function narrowSeparators(separators: string[], first: string, later: string[], settings: Settings): string[] {
  const { dialect } = settings;
  const scores = separators.map((separator) => {
    const { length } = dialect.split(first, separator).cells;
    const splits = later.map((text) => dialect.split(text, separator));
    const fitting = splits.filter((split) => hasRightCount(split, settings) && hasRightTypes(split, settings));
    return fitting.reduce((sum, { cells }) => sum + Number(cells.length > 1) + Number(cells.length === length), 0);
  });
  const best = Math.max(...scores);
  if (best === 0) return separators;
  const isPunctuation = (separator: string): boolean =>
    later.every(
      (text) => isProse(text, separator, dialect) || (separator === ',' && hasOnlyDecimalCommas(text, dialect)),
    );
  const likeliest = separators.filter((_, index) => scores[index] === best);
  return preferring(likeliest, (separator) => separator !== WHITESPACE && !isPunctuation(separator));
}

/** Why a row under which `separators` are all left cannot be read. */
export function ambiguity(subject: string, separators: string[]): string {
  const choices = separators.map(describeValue).join(' or ');
  return `${subject} is ambiguous: ${choices} may separate its cells. Set the separator option`;
}
