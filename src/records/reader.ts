// Reading one table, row by row.
//
// There are two paths. `quick` (with a short cut of its own, `PlainRows`) takes a row that is one line, lies in the buffer, and is a good record of a table whose
// separator is settled. Everything else goes through `#read`, which finds the header and the separator, joins the lines
// of a row, and reports errors. Both must give the same records.
//
// A call may be cancelled wherever it waits, and its generator is then dropped. So nothing is learned from a row until
// it is whole. Nothing has to be unlearned when an attempt is rewound, as a handle made on its turn ends with it.
import { StreamError } from '../core/errors.js';
import { LineReading } from '../core/read/lines.js';
import { END, type End, type Reading } from '../core/read/reading.js';
import { isWait, WAIT, type Step, type Wait } from '../core/schedule/call.js';
import { isPromise } from '../core/support/awaitable.js';
import { findAnyHeader } from './any-header.js';
import { Notation } from './cell-readers.js';
import { hasNeedlessQuotes, Header } from './header.js';
import { HeaderWatch } from './header-watch.js';
import type { Settings } from './input-options.js';
import { distinctNames } from './names.js';
import type { PlainRows } from './plain-rows.js';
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
  /** Set once the header has been read. */
  #watch: HeaderWatch | undefined = undefined;
  /** Set once the table has begun, and its separator is settled. */
  #splitter: Splitter | undefined = undefined;
  #objection: Objection | undefined = undefined;
  /** Made for the first good row that `quick` takes; null if the table has no such short cut. */
  #plainRows: PlainRows | null | undefined = undefined;
  /** A row that `quick` left for `begin` to report. It is not decoded again, since decoding learns from each cell. */
  #badRow: { position: number; error: BadRow } | undefined = undefined;
  /** How far the promise is that `onBad` returned. It outlives a cancelled call, so that the next one gets its error. */
  #telling: 'pending' | { error: unknown } | undefined = undefined;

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
    if (splitter === undefined || this.#watch?.isInDoubt || this.#telling !== undefined) return WAIT;
    const { buffer } = this.#rows;
    for (;;) {
      const { data, offset } = buffer;
      const line = this.#lines.quick();
      if (isWait(line)) return line;
      if (this.#rows.isComment(line)) continue;
      let error: BadRow | undefined;
      try {
        const record = this.#decodeLine(line, splitter, data, offset);
        if (record === PASSED) continue;
        if (!isWait(record)) return record;
      } catch (thrown) {
        error = thrown as BadRow;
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

  /** The record in `line`, which stands in `chunk` at `start`; `WAIT` if that takes more than decoding. */
  #decodeLine(line: string, splitter: Splitter, chunk: string, start: number): T | typeof PASSED | Wait {
    if (chunk.charCodeAt(start) === MARK_CODE || this.#objection?.(line) !== undefined) return WAIT;
    const converter = this.#converter;
    const fields = this.#plainRows?.split(line, chunk, start);
    if (fields !== undefined) return converter.decodePlain(fields) as T;
    const { cells, fault, separator } = splitter.split(line);
    if (fault !== undefined) return WAIT;
    if (this.#isBlank(splitter)) return PASSED;
    if (converter.wouldAssumeTrailing(cells)) return WAIT;
    const record = converter.decode(cells) as T;
    if (this.#plainRows === undefined) this.#plainRows = converter.plainRowsLike(cells, separator) ?? null;
    return record;
  }

  #isBlank({ cells, separator }: Splitter): boolean {
    return this.#converter.isBlank(cells, separator === WHITESPACE);
  }

  /** The separator, if it is known. */
  get #separator(): string | undefined {
    return this.#splitter?.separator ?? this.#separators.known;
  }

  *#read(): Waiting<T | End> {
    yield* this.#finishTelling();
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
      this.#noteTelling(onBad(error));
      yield* this.#finishTelling();
    }
  }

  #noteTelling(result: unknown): void {
    if (!isPromise(result)) return;
    this.#telling = 'pending';
    const settle = (outcome?: { error: unknown }): void => {
      this.#telling = outcome;
      this.#rows.buffer.gate.advance();
    };
    Promise.resolve(result).then(
      () => settle(),
      (error: unknown) => settle({ error }),
    );
  }

  *#finishTelling(): Waiting<void> {
    while (this.#telling === 'pending') yield WAIT;
    const outcome = this.#telling;
    this.#telling = undefined;
    if (outcome !== undefined) throw outcome.error;
  }

  *#readLayout(): Waiting<Layout> {
    yield* this.#start(false);
    const rows = this.#rows;
    const header = this.#watch?.header;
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
    // The mark does no harm in a header that is passed over, or in a name that no field needs. In a cell it may be text.
    const garbled = garbledMarkProblem(start);
    if (garbled !== undefined && settings.shape.kind === 'record') throw (this.failure = rows.error(0, garbled));
    if (!settings.hasHeader || this.#watch !== undefined) return;

    const search = { rows, settings, separators: this.#separators, isForRecord };
    const found = yield* settings.shape.kind === 'struct' ? findStructHeader(search) : findAnyHeader(search);
    if (found instanceof StreamError) throw (this.failure = garbled === undefined ? found : rows.error(0, garbled));
    if (found !== undefined) this.#follow(found.header);
    rows.buffer.drop(found?.end ?? rows.buffer.size);
  }

  #follow(header: Header): void {
    const { shape, dialect } = this.#settings;
    const separators = this.#separators;
    this.#watch = new HeaderWatch(header, this.#settings);
    if (!shape.isNamed) {
      const isOnly = dialect.delimitedSplits(header.text).length === 1;
      if (isOnly && (shape.length ?? filledLength(header.cells)) === filledLength(header.cells))
        separators.known ??= header.separator;
      else if (header.separator === NO_SEPARATOR) separators.noteWhole(header.text, true);
      return;
    }
    this.#notation.marks.separator = header.separator;
    this.#notation.quotesGaps = header.separator === WHITESPACE || hasNeedlessQuotes(header.text, dialect.quote);
    this.#converter = new RowConverter(this.#notation, header);
    this.#splitter = new Splitter(header.separator, dialect);
    this.#plainRows = undefined;
    this.#objection = this.#watch.objection;
  }

  #choose(row: Row): Choice | BadRow {
    if (this.#splitter !== undefined) return this.#splitter;
    try {
      return this.#separators.choose(row.text, (separator) =>
        this.#rows.atHand(row.end, separator).map(({ text }) => text),
      );
    } catch (error) {
      if (error instanceof BadRow) return error;
      throw error;
    }
  }

  /** The record in a whole row. Throws the `StreamError` for a bad one. */
  #take(row: Row, choice: Choice | BadRow): T | typeof PASSED {
    const { text } = row;
    const rows = this.#rows;
    const watch = this.#watch;
    const left = this.#badRow?.position === rows.buffer.position ? this.#badRow.error : undefined;
    this.#badRow = undefined;
    if (watch?.isInDoubt) this.#changeHeader(watch.betterHeaderIn(text, rows.isBlank(text, this.#separator)));
    if (text.startsWith(BYTE_ORDER_MARK) && watch?.isRepeatedIn(text)) return PASSED;
    try {
      if (left !== undefined) throw left;
      if (choice instanceof BadRow) throw choice;
      return this.#decode(row, choice);
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      if (text === CTRL_Z || watch?.isRepeatedIn(text)) return PASSED;
      this.#changeHeader(watch?.otherHeaderIn(text));
      const hint = text.startsWith('#') ? ". If the line is a remark, set comment: '#'" : '';
      const garbled = rows.buffer.position === 0 ? garbledMarkProblem(text) : undefined;
      throw rows.error(0, garbled ?? error.message + hint, error.column, error.cause);
    }
  }

  #decode(row: Row, choice: Choice): T | typeof PASSED {
    const { text } = row;
    const { dialect, shape } = this.#settings;
    const splitter = dialect.split(text, choice.separator);
    const { separator, cells } = splitter;
    if (row.fault === undefined && this.#isBlank(splitter)) return PASSED;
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

  /** Throws if the row shows that the separator was wrongly guessed. */
  #checkGuess(text: string): void {
    const problem = this.#objection?.(text);
    if (problem === undefined) return;
    if (!this.#settings.shape.isNamed) this.#splitter = this.#plainRows = this.#objection = undefined;
    throw new BadRow(problem);
  }

  /** If the current row is a new `header`, follows that from now on, and throws the error that says so. */
  #changeHeader(header: Header | undefined): void {
    if (header === undefined || this.#watch === undefined) return;
    const error = this.#rows.error(0, this.#watch.describeChange(header));
    this.#follow(header);
    throw error;
  }
}
