// Finding a header whose names are not known in advance: that of a `t.record`, or the one that a tuple or an array passes
// over. It is the first row, unless that stands behind a `#` or, for a `t.record`, the rows under it show it to be a title.
import { describeValue } from '../core/support/describe.js';
import { isValue } from './cell-readers.js';
import { takesEmpty } from './columns.js';
import { behindMark, Header } from './header.js';
import { MOST_TITLE_LENGTH, type HeaderOutcome, type HeaderSearch } from './header-search.js';
import type { Row, Waiting } from './rows.js';
import { showsWords } from './separator-search.js';
import { ambiguity, isProse, narrowSeparators } from './separators.js';
import { filledLength, NO_SEPARATOR, WHITESPACE, type Splitter } from './split.js';
import { countTitles } from './titles.js';

/** Even without the `comment` option, such a line above a header is a remark, or else the header itself. */
const REMARK = /^\s*#(?:[ #]|$)/;

/** Consumes nothing but blank rows and comments. */
export function* findAnyHeader(search: HeaderSearch): Waiting<HeaderOutcome> {
  const { rows, settings, separators } = search;
  const isRecord = settings.shape.kind === 'record';
  let remark: Row | undefined;
  for (let start = 0; ;) {
    const row = yield* rows.peek(start, separators.known);
    if (row === null) return undefined;
    if ((row.isComment && row.text !== '') || (isRecord && REMARK.test(row.text))) {
      rows.buffer.drop(start);
      remark = { ...row, start: 0, end: (start = row.end - start) };
    } else if (rows.isBlank(row.text, separators.known) || separators.takeDeclaration(row.text)) {
      start = row.end;
      if (remark !== undefined && start <= MOST_TITLE_LENGTH) continue;
      rows.buffer.drop(start);
      [start, remark] = [0, undefined];
    } else {
      const header = remark && headerInRemark(remark, row, search);
      if (remark && header) return { header, end: remark.end };
      return isRecord ? yield* findKeys(row, search) : passOver(row, search);
    }
  }
}

/** Every way to cut `text`, the likeliest first. */
function splitsOf(text: string, { settings: { dialect }, separators: { known } }: HeaderSearch): Splitter[] {
  if (known !== undefined) return [dialect.split(text, known)];
  const splits = dialect.delimitedSplits(text).sort((a, b) => b.cells.length - a.cells.length);
  if (splits.length > 0) return splits;
  const words = dialect.split(text, WHITESPACE);
  return [words.cells.length > 1 ? words : dialect.split(text, NO_SEPARATOR)];
}

/** The header in a line such as `# x y`, if `row` is a record under it. */
function headerInRemark(remark: Row, row: Row, search: HeaderSearch): Header | undefined {
  const { settings } = search;
  const text = behindMark(remark.text, settings) ?? '';
  const split = splitsOf(text, search).find(({ separator, cells: names }) => {
    const { cells } = settings.dialect.split(row.text, separator);
    if (cells.length !== names.length || filledLength(names) === 0 || names.some(isValue)) return false;
    if (settings.shape.kind !== 'record' || isProse(text, separator, settings.dialect)) return cells.every(isValue);
    return cells.some(isValue) || (!remark.isComment && separator !== WHITESPACE && cells.length > 1);
  });
  return split && new Header(text, split, settings);
}

/** The header of a tuple or an array names no fields, and only its likeliest cut is kept. */
function passOver(row: Row, search: HeaderSearch): HeaderOutcome {
  const [split] = splitsOf(row.text, search);
  if (row.fault && split.fault) return search.rows.faultError(row.fault);
  return { header: new Header(row.text, split, search.settings), end: row.end };
}

function* findKeys(first: Row, search: HeaderSearch): Waiting<HeaderOutcome> {
  const { rows, settings, separators } = search;
  const all = [first, ...(yield* rowsUnder(first, search))];
  const at = countTitles(all, (text) => splitsOf(text, search), settings.dialect);
  if (at === undefined) {
    const problem = 'The header is ambiguous: this may be it, or the first of several labels above a wider table';
    return rows.error(
      first.start,
      `${problem}. Read the lines above the table from the source first, or use a t.struct`,
    );
  }
  const { start, end, fault, text: line } = all[at];
  const text = behindMark(line, settings) ?? line;
  const later = all.slice(at + 1).map((row) => row.text);
  const choices = separators.known === undefined ? chooseSeparator(text, later, search) : [separators.known];
  if (choices.includes(NO_SEPARATOR) && choices.length > 1) {
    const problem = `The header is ambiguous: ${describeValue(text)} may be one name or several`;
    return rows.error(start, `${problem}. Set the separator option: 'whitespace' for several, or ',' for one`);
  }
  if (choices.length > 1) return rows.error(start, ambiguity('The header', choices));
  const split = settings.dialect.split(text, choices[0]);
  if (split.fault !== undefined) return rows.faultError(fault ?? { ...split.fault, at: start });
  // A trailing separator makes no column that could only be refused as empty.
  const isFilled =
    later.length > 0 && filledLength(settings.dialect.split(later[0], choices[0]).cells) > filledLength(split.cells);
  const cells =
    isFilled || takesEmpty(settings.shape.column(0)) ? split.cells : split.cells.slice(0, filledLength(split.cells));
  return { header: new Header(text, { separator: choices[0], cells }, settings), end };
}

/** The rows at hand under `first`. If that is no plain header, the next row is waited for: it is a record at the earliest. */
function* rowsUnder(first: Row, search: HeaderSearch): Waiting<Row[]> {
  const { rows, settings, separators, isForRecord } = search;
  const [{ separator, cells }, ...others] = splitsOf(first.text, search);
  const isUncut = separators.known === undefined && (separator === WHITESPACE || others.length > 0);
  const mayBeTitle = filledLength(cells) < 2 || isProse(first.text, separator, settings.dialect);
  const mayEndInSeparator = filledLength(cells) < cells.length;
  if (!isUncut && !(isForRecord && (mayBeTitle || mayEndInSeparator))) return rows.atHand(first.end, separators.known);
  for (let start = first.end, isAfterBlank = false; start <= first.end + MOST_TITLE_LENGTH;) {
    const row = yield* rows.peek(start, separators.known);
    if (row === null) break;
    if (!row.isComment && !rows.isBlank(row.text, separators.known))
      return [{ ...row, isAfterBlank }, ...rows.atHand(row.end, separators.known)];
    if (settings.keepsBlankRows && !isUncut && !row.isComment) return rows.atHand(first.end, separators.known);
    isAfterBlank ||= !row.isComment && !row.text.includes('"');
    start = row.end;
  }
  return [];
}

/** The separators that the header `text` may have, given the `later` rows. */
function chooseSeparator(text: string, later: string[], { settings }: HeaderSearch): string[] {
  const { dialect, shape } = settings;
  const splits = dialect.delimitedSplits(text);
  if (splits.length === 1) return [splits[0].separator];
  if (splits.length > 1) {
    const left = narrowSeparators(
      splits.map(({ separator }) => separator),
      text,
      later,
      settings,
    );
    const counts = left.map((separator) => dialect.split(text, separator).cells.length);
    return left[0] === '\t' ? ['\t'] : left.filter((_, index) => counts[index] === Math.max(...counts));
  }
  const { length } = dialect.split(text, WHITESPACE).cells;
  const words = later.map((row) => dialect.split(row, WHITESPACE).cells);
  if (length < 2) return [NO_SEPARATOR];
  if (showsWords(text, dialect)) return [WHITESPACE];
  if (later.length === 0) return [shape.isText ? NO_SEPARATOR : WHITESPACE];
  const isAligned = /\S {2,}\S/.test(text + later[0]);
  if (
    showsWords(later[0], dialect) ||
    (words[0].length === length && (!shape.isText || isAligned || words[0].some(isValue)))
  )
    return [WHITESPACE];
  return words.every((row) => row.length === length) ? [WHITESPACE, NO_SEPARATOR] : [NO_SEPARATOR];
}
