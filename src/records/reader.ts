// Reading one table, row by row.
//
// There are two paths. `quick` takes a row that is one line, lies in the buffer, and is a good record of a table whose
// separator is settled. Everything else goes through `#read`, which finds the header and the separator, joins the lines
// of a row, and reports errors. Both must give the same records.
//
// A call may be cancelled wherever it waits, and its generator is then dropped. So nothing is learned from a row until
// it is whole. Nothing has to be unlearned when an attempt is rewound, as a handle made on its turn ends with it.
import { StreamError } from '../core/errors.js';
import { LineReading } from '../core/read/lines.js';
import { END, type End, type Reading } from '../core/read/reading.js';
import { isWait, WAIT, type Step, type Wait } from '../core/schedule/call.js';
import { describeValue } from '../core/support/arguments.js';
import { findAnyHeader, looksLikeNames } from './any-header.js';
import { Notation } from './cell-readers.js';
import { behindMark, hasNeedlessQuotes, Header, StructHeader } from './header.js';
import type { Settings } from './input-options.js';
import { distinctNames, listNames } from './names.js';
import { BadRow, RowConverter } from './row-converter.js';
import { BYTE_ORDER_MARK, CTRL_Z, type Row, type Rows, type Waiting } from './rows.js';
import { SeparatorSearch, type Choice, type Objection } from './separator-search.js';
import { garbledMarkProblem, signatureProblem } from './signatures.js';
import { filledLength, NO_SEPARATOR, Splitter, WHITESPACE } from './split.js';
import { findStructHeader } from './struct-header.js';

/** What `layout()` gives. */
export interface Layout {
  names: string[] | undefined;
  separator: string | undefined;
}

/** What a row that is no record gives. */
const PASSED = Symbol('passed');
/** For this many rows under a header that may be a label, a better one is looked for. */
const PROBATION_ROWS = 40;
const MARK_CODE = BYTE_ORDER_MARK.charCodeAt(0);

/** Reads one table. All handles to it share this, and call it only in their turn. */
export class TableReader<T> implements Reading<T> {
  /** What is wrong with the header. No record can be read then. */
  failure: StreamError | undefined = undefined;
  readonly #rows: Rows;
  readonly #lines: LineReading;
  readonly #settings: Settings;
  readonly #notation: Notation;
  readonly #separators: SeparatorSearch;
  #converter: RowConverter;
  #header: Header | undefined = undefined;
  /** Set once the table has begun, and its separator is settled. */
  #splitter: Splitter | undefined = undefined;
  #objection: Objection | undefined = undefined;
  #probation = 0;
  #isAfterBlank = false;
  /** A row that `quick` left for `begin` to report. It is not decoded again, since decoding learns from each cell. */
  #badRow: { position: number; error: BadRow } | undefined = undefined;

  constructor(rows: Rows, settings: Settings) {
    this.#rows = rows;
    this.#lines = new LineReading(rows.buffer, { limit: rows.limit });
    this.#settings = settings;
    this.#notation = new Notation(settings);
    this.#separators = new SeparatorSearch(settings);
    this.#converter = new RowConverter(this.#notation);
  }

  quick(): T | Wait {
    const splitter = this.#splitter;
    if (splitter === undefined || this.#probation > 0) return WAIT;
    const { buffer } = this.#rows;
    for (;;) {
      const { offset } = buffer;
      const line = this.#lines.quick();
      if (isWait(line)) return line;
      if (this.#rows.isComment(line)) continue;
      const { cells, fault } = splitter.split(line);
      if (fault === undefined && !cells[0] && this.#isBlank(splitter)) continue;
      let error: BadRow | undefined;
      if (fault === undefined && this.#isOrdinary(line, splitter)) {
        try {
          return this.#converter.decode(cells) as T;
        } catch (thrown) {
          error = thrown as BadRow;
        }
      }
      buffer.moveTo(offset);
      this.#badRow = error && { position: buffer.position, error };
      return WAIT;
    }
  }

  begin(): Step<T | End> {
    const reading = this.#read();
    return () => reading.next().value;
  }

  /** The step of `layout()`. */
  beginLayout(): Step<Layout> {
    const reading = this.#readLayout();
    return () => reading.next().value;
  }

  /** Whether the row needs nothing but decoding. */
  #isOrdinary(line: string, { cells }: Splitter): boolean {
    if (line.length > 0 && line.charCodeAt(0) === MARK_CODE) return false;
    return !this.#converter.wouldAssumeTrailing(cells) && this.#objection?.(line) === undefined;
  }

  #isBlank({ cells, separator }: Splitter): boolean {
    return this.#converter.isBlank(cells, separator === WHITESPACE);
  }

  /** The separator, if it is known. */
  get #separator(): string | undefined {
    return this.#splitter?.separator ?? this.#separators.known;
  }

  *#read(): Waiting<T | End> {
    yield* this.#start(true);
    const rows = this.#rows;
    for (;;) {
      let row = yield* rows.peek(0, this.#separator);
      if (row === null) return END;
      const choice = row.isComment ? undefined : this.#choose(row);
      if (choice !== undefined && !(choice instanceof BadRow) && this.#separator === undefined)
        row = (yield* rows.peek(0, choice.separator)) ?? row;
      let error: StreamError;
      try {
        const record = choice === undefined ? PASSED : this.#take(row, choice);
        if (record === PASSED) continue;
        return record;
      } catch (thrown) {
        if (!(thrown instanceof StreamError)) throw thrown;
        error = thrown;
      } finally {
        rows.buffer.drop(row.end);
      }
      const { onBad } = this.#settings;
      if (onBad === undefined) throw error;
      onBad(error);
    }
  }

  *#readLayout(): Waiting<Layout> {
    yield* this.#start(false);
    const rows = this.#rows;
    const header = this.#header;
    let separator = this.#separator;
    if (separator === undefined) {
      const row = header === undefined ? yield* this.#peekFirstRow() : rows.atHand(0, undefined).at(0);
      const choice = row && this.#choose(row);
      const shown = row && choice && !(choice instanceof BadRow) && this.#cuts(row, choice) ? choice : undefined;
      separator = this.#separator ?? shown?.separator ?? (row ? undefined : header?.separator);
    }
    const split = header && this.#settings.dialect.split(header.text, separator ?? NO_SEPARATOR);
    const named =
      header && split && header.separator !== split.separator ? new Header(header.text, split, this.#settings) : header;
    return {
      names: named && distinctNames(named.names),
      separator: separator === NO_SEPARATOR ? undefined : separator,
    };
  }

  /** Consumes what stands above the first record of a table without a header, and returns that row. */
  *#peekFirstRow(): Waiting<Row | undefined> {
    const rows = this.#rows;
    for (let row; (row = yield* rows.peek(0, this.#separator)) !== null; rows.buffer.drop(row.end)) {
      if (row.isComment || this.#separators.takeDeclaration(row.text)) continue;
      if (this.#settings.keepsBlankRows || /[^ \t]/.test(row.text)) return row;
    }
    return undefined;
  }

  #cuts(row: Row, { separator }: Choice): boolean {
    return this.#settings.dialect.split(row.text, separator).cells.length > 1;
  }

  /** Reads the header if it is due, and throws if no record can be read. */
  *#start(isForRecord: boolean): Waiting<void> {
    if (this.failure !== undefined) throw this.failure;
    const rows = this.#rows;
    const settings = this.#settings;
    const start = rows.buffer.position === 0 ? yield* rows.peekStart() : '';
    const notText = signatureProblem(start);
    if (notText !== undefined) throw (this.failure = rows.error(0, notText));
    // The mark does no harm in a header that is passed over, or in a name that no field needs.
    const garbled = garbledMarkProblem(start);
    if (garbled !== undefined && (!settings.hasHeader || settings.shape.kind === 'record'))
      throw (this.failure = rows.error(0, garbled));
    if (!settings.hasHeader || this.#header !== undefined) return;

    const search = { rows, settings, separators: this.#separators, isForRecord };
    const found = yield* settings.shape.kind === 'struct' ? findStructHeader(search) : findAnyHeader(search);
    if (found instanceof StreamError) throw (this.failure = garbled === undefined ? found : rows.error(0, garbled));
    if (found !== undefined) this.#follow(found.header);
    rows.buffer.drop(found?.end ?? rows.buffer.size);
  }

  #follow(header: Header): void {
    const { shape, dialect } = this.#settings;
    const separators = this.#separators;
    this.#header = header;
    if (!shape.isNamed) {
      const isOnly = dialect.delimitedSplits(header.text).length === 1;
      if (isOnly && (shape.length ?? filledLength(header.cells)) === filledLength(header.cells))
        separators.known ??= header.separator;
      else if (header.separator === NO_SEPARATOR) separators.noteWhole(header.text);
      return;
    }
    this.#notation.marks.separator = header.separator;
    this.#notation.quotesGaps = header.separator === WHITESPACE || hasNeedlessQuotes(header.text, dialect.quote);
    this.#converter = new RowConverter(this.#notation, header);
    this.#splitter = new Splitter(header.separator, dialect);
    this.#probation = header instanceof StructHeader && header.mayBeLabel ? PROBATION_ROWS : 0;
    if (shape.kind === 'record' && header.separator === NO_SEPARATOR)
      this.#objection = (text) => this.#objectToTitle(text);
  }

  /** The one name of a `t.record` may have been a title, if the rows under it had not arrived. */
  #objectToTitle(text: string): string | undefined {
    const { dialect } = this.#settings;
    const split = dialect.delimitedSplits(text).find((each) => looksLikeNames(text, each, dialect));
    if (split === undefined) return undefined;
    const found = `The row has ${describeValue(split.separator)} between its cells, but the header has one name, and may be a title`;
    return `${found}. Set the separator option, or read the title from the source first`;
  }

  #choose(row: Row): Choice | BadRow {
    if (this.#splitter !== undefined) return this.#splitter;
    try {
      return this.#separators.choose(row.text, () => this.#rows.atHand(row.end, undefined).map(({ text }) => text));
    } catch (error) {
      if (error instanceof BadRow) return error;
      throw error;
    }
  }

  /** The record in a whole row. Throws the `StreamError` for a bad one. */
  #take(row: Row, choice: Choice | BadRow): T | typeof PASSED {
    const { text } = row;
    const left = this.#badRow?.position === this.#rows.buffer.position ? this.#badRow.error : undefined;
    this.#badRow = undefined;
    const change = this.#probation > 0 ? this.#changeHeader(this.#betterHeader(text)) : undefined;
    if (change !== undefined) throw this.#rows.error(0, change.message);
    if (text.startsWith(BYTE_ORDER_MARK) && this.#repeatsHeader(text)) return PASSED;
    try {
      if (left !== undefined) throw left;
      if (choice instanceof BadRow) throw choice;
      return this.#decode(row, choice);
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      if (text === CTRL_Z || this.#repeatsHeader(text)) return PASSED;
      const { message, column, cause } = this.#changeHeader(this.#otherHeader(text)) ?? error;
      const hint = text.startsWith('#') ? ". If the line is a remark, set comment: '#'" : '';
      throw this.#rows.error(0, message + hint, column, cause);
    }
  }

  #decode(row: Row, choice: Choice): T | typeof PASSED {
    const { text } = row;
    const { dialect, shape } = this.#settings;
    const splitter = dialect.split(text, choice.separator);
    const { separator, cells } = splitter;
    const isBlank = row.fault === undefined && this.#isBlank(splitter);
    this.#isAfterBlank = isBlank && !text.includes('"');
    if (isBlank) return PASSED;
    if (this.#splitter === undefined && this.#separators.takeDeclaration(text)) return PASSED;
    this.#checkGuess(text);
    if (row.fault !== undefined) throw this.#rows.faultError(row.fault);
    if (this.#converter.wouldAssumeTrailing(cells))
      for (const later of this.#rows.atHand(row.end, separator))
        this.#converter.noteLater(dialect.split(later.text, separator).cells);
    if (this.#splitter !== undefined) return this.#converter.decode(cells) as T;

    // The first good row that shows a separator settles it.
    const isCertain = this.#separators.known !== undefined || shape.length === 1 || cells.length > 1;
    this.#notation.marks.separator = cells.length > 1 || isCertain ? separator : NO_SEPARATOR;
    this.#notation.quotesGaps = isCertain && separator === WHITESPACE;
    const record = this.#converter.decode(cells) as T;
    if (isCertain) [this.#splitter, this.#objection] = [splitter, choice.objection];
    else if (text !== '') this.#separators.noteWhole(text);
    return record;
  }

  /** The header in a row near the top that shows the table's own to be a label. */
  #betterHeader(text: string): Header | undefined {
    const isNext = this.#probation-- === PROBATION_ROWS;
    return this.#header instanceof StructHeader
      ? this.#header.outrankedBy(text, isNext, this.#isAfterBlank)
      : undefined;
  }

  /** Throws if the row shows that the separator was wrongly guessed. */
  #checkGuess(text: string): void {
    const problem = this.#objection?.(text);
    if (problem === undefined) return;
    if (!this.#settings.shape.isNamed) this.#splitter = this.#objection = undefined;
    throw new BadRow(problem);
  }

  /** `text`, which may start a file of its own, cut as the header was. */
  #asHeaders(text: string): Header[] {
    const settings = this.#settings;
    const separator = this.#header?.separator;
    if (separator === undefined) return [];
    const line = text.slice(Number(text.startsWith(BYTE_ORDER_MARK)));
    return [line, behindMark(line, settings) ?? line].map(
      (each) => new Header(each, settings.dialect.split(each, separator), settings),
    );
  }

  #repeatsHeader(text: string): boolean {
    return this.#asHeaders(text).some((other) => this.#header?.isLike(other));
  }

  /** The header in a bad row, if it has one that differs from the table's. */
  #otherHeader(text: string): Header | undefined {
    const header = this.#header;
    if (header === undefined || !this.#settings.shape.isNamed) return undefined;
    const [plain] = this.#asHeaders(text);
    if (!(header instanceof StructHeader)) return header.isLike(plain, true) ? plain : undefined;
    const other = header.otherIn(plain.text);
    // One name alone may be there by chance.
    return other !== undefined && (other.score > 1 || other.isLike(header, true)) ? other : undefined;
  }

  /** Follows `header` from now on, and returns the error that says so. */
  #changeHeader(header: Header | undefined): BadRow | undefined {
    const earlier = this.#header;
    if (header === undefined || earlier === undefined) return undefined;
    this.#follow(header);
    const [now, before] = [header, earlier].map(({ names, cells }) => listNames(names.slice(0, filledLength(cells))));
    const problem = `The row is another header (${now}), so the first (${before}) may have been a title, or that of another table`;
    return new BadRow(`${problem}. Later rows are read by the new one`);
  }
}
