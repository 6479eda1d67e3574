// Finding the header of a struct: the first row that names its fields, below any titles.
import { describeValue } from '../core/support/describe.js';
import { isValue } from './cell-readers.js';
import { behindMark, StructHeader } from './header.js';
import { MOST_TITLE_LENGTH, type HeaderOutcome, type HeaderSearch } from './header-search.js';
import type { Row, Waiting } from './rows.js';
import { filledLength, NO_SEPARATOR, WHITESPACE } from './split.js';
import { looksLikeNames } from './titles.js';

/** The search gives up after this many rows. */
const MOST_TITLE_ROWS = 100;
/** How far it goes on after a row that names most of the fields, but may be a title. */
const MOST_FURTHER_ROWS = 5;

/** A row that was tried as the header. */
interface Candidate extends Row {
  header: StructHeader;
}

/** Consumes nothing but blank rows and comments. Undefined if the input has no other rows. */
export function* findStructHeader(search: HeaderSearch): Waiting<HeaderOutcome> {
  const { rows, settings, separators } = search;
  const [best, tried] = yield* tryRows(search);
  if (best === undefined) return undefined;
  const found = best.header.score === 0 ? (likeliestHeader(tried, search) ?? best) : best;
  const { header, text, start, end, fault } = found.header.mayBeLabel ? belowLabels(found, search) : found;
  const { problem } = header;
  if (fault !== undefined) return rows.faultError(fault);
  if (problem !== undefined) return rows.error(start, problem);
  if (header.mayBeTitle && separators.known === undefined && settings.shape.isText) {
    const doubt = `The header is ambiguous: ${describeValue(text)} may be one name or several`;
    return rows.error(start, `${doubt}. Set the separator option`);
  }
  const stray = tried.find((row) => row.start < start && header.isRecord(row.text));
  return stray ? rows.error(stray.start, 'This record stands above the header') : { header, end };
}

/** Where no row names a field: the first that is wider than a title or a label, if it looks like names. The error lists those. */
function likeliestHeader(tried: Candidate[], { settings }: HeaderSearch): Candidate | undefined {
  const row = tried.find(({ header }) => header.separator !== WHITESPACE && filledLength(header.cells) > 2);
  return row && !row.fault && looksLikeNames(row.text, row.header, settings.dialect) ? row : undefined;
}

/** `found`, or the row at hand that shows it to be a line such as `Currency,EUR` above the true header. */
function belowLabels(found: Candidate, { rows, separators }: HeaderSearch): Candidate {
  if (found.header.problem !== undefined) return found;
  let best = found;
  const separator = found.header.separator === NO_SEPARATOR ? NO_SEPARATOR : separators.known;
  for (const row of rows.atHand(found.end, separator)) {
    const { header } = best;
    const better = header.mayBeLabel ? header.outrankedBy(row.text, row.isAfterBlank === true) : undefined;
    if (better !== undefined) best = { ...row, header: better };
    // What may be a record is never dropped as a title. The reader reports the other header when it gets there.
    else if (!header.cells.some(isValue) && header.isAbove(row.text)) break;
  }
  return best;
}

/**
 * Tries rows until one names all of the fields beyond doubt, or one names most of them and has a record under it.
 * Returns the best, and all that were tried.
 */
function* tryRows({
  rows,
  settings,
  separators,
  isForRecord,
}: HeaderSearch): Waiting<[Candidate | undefined, Candidate[]]> {
  const { dialect, shape } = settings;
  const tried: Candidate[] = [];
  let likely: StructHeader | undefined;
  /** The last row that names the fields behind a `#`. It is the header if a record follows, and else a comment. */
  let marked: Candidate | undefined;
  let hasRecord = false;
  for (let start = 0, most = MOST_TITLE_ROWS; tried.length <= most && start <= MOST_TITLE_LENGTH;) {
    if (marked?.header.mayBeTitle === false && !isForRecord && rows.atHand(start, separators.known).length === 0) break;
    const row = yield* rows.peek(start, separators.known);
    if (row === null) break;
    const names = behindMark(row.text, settings);
    const behind = names === undefined ? undefined : StructHeader.of(names, settings, separators.known);
    if (behind?.isComplete) [marked, most] = [{ ...row, header: behind }, tried.length + MOST_FURTHER_ROWS];

    if (!row.isComment && !rows.isBlank(row.text, separators.known) && !separators.takeDeclaration(row.text)) {
      const header = StructHeader.of(row.text, settings, separators.known);
      if (!header.isComplete && behind === undefined && marked?.header.isAbove(row.text)) return [marked, tried];
      const { fault } = dialect.split(row.text, header.separator);
      tried.push({ ...row, header, fault: fault && (row.fault ?? { ...fault, at: start }) });
      if (header.isComplete && !header.mayBeTitle && header.score >= (behind?.score ?? 0)) break;
      hasRecord =
        header.score === 0 && likely?.cells.length === dialect.split(row.text, likely?.separator ?? ',').cells.length;
      if (hasRecord && behind === undefined) break;
      if ((header.isComplete || header.score * 2 > shape.columns.length) && likely === undefined)
        [likely, most] = [header, tried.length + MOST_FURTHER_ROWS];
    }
    start = row.end;
    if (tried.length === 0 && (marked === undefined || start > MOST_TITLE_LENGTH)) {
      rows.buffer.drop(start);
      [start, marked, most] = [0, undefined, MOST_TITLE_ROWS];
    }
  }
  const best = tried.reduce<Candidate | undefined>((a, b) => (a && a.header.rank >= b.header.rank ? a : b), undefined);
  const isBestSure = best?.header.isComplete && (hasRecord || best.start !== marked?.start || !best.header.mayBeTitle);
  return [!isBestSure && marked?.header.mayBeTitle === false ? marked : best, tried];
}
