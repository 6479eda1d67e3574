import { describeValue } from '../core/support/arguments.js';
import { isWait, WAIT, type Step, type Wait } from '../core/schedule/call.js';
import type { StreamError } from '../core/errors.js';
import { LineReading } from '../core/read/lines.js';
import { END, type End, type Reading } from '../core/read/reading.js';
import type { Notation } from './cell-readers.js';
import type { Shape } from './columns.js';
import { COMMA } from './decimal-marks.js';
import { BadRow, RowConverter } from './row-converter.js';
import { Header } from './header.js';
import type { Row, Rows, Waiting } from './rows.js';
import { declaredSeparator, delimitedSplits, detectSeparators } from './separators.js';
import { filledLength, Splitter, WHITESPACE } from './split.js';

/** The search for a header gives up after this many rows or characters. */
const MOST_TITLE_ROWS = 100;
const MOST_TITLE_LENGTH = 2 ** 20;
/** How far it goes on after a row that names most of the fields, but may be a title. */
const MOST_FURTHER_ROWS = 5;

const BLANK = /^[\s,;|"]*$/;
const NEEDLESS_QUOTES = /(?<!")"\w+"(?!")/;

/** A row that was tried as the header. */
interface Candidate extends Row {
  start: number;
  header: Header;
}

/** Reads one table. All handles to it share this, and call it only in their turn. */
export class TableReader<T> implements Reading<T> {
  /** What is wrong with the header. No record can be read then. */
  failure: StreamError | undefined = undefined;
  readonly #rows: Rows;
  readonly #lines: LineReading;
  readonly #shape: Shape;
  readonly #notation: Notation;
  readonly #converter: RowConverter;
  /** Undefined while the separator is unknown. */
  #splitter: Splitter | undefined;
  #needsHeader: boolean;
  /** The table has begun, and its separator is certain. */
  #isSettled = false;
  /** A row that `quick` left for `begin` to report. It is not decoded again, since decoding learns from each cell. */
  #badRow: BadRow | undefined = undefined;

  constructor(rows: Rows, shape: Shape, notation: Notation, separator: string | undefined, hasHeader: boolean) {
    this.#rows = rows;
    this.#lines = new LineReading(rows.buffer, { limit: rows.limit });
    this.#shape = shape;
    this.#notation = notation;
    this.#converter = new RowConverter(shape, notation);
    this.#splitter = separator === undefined ? undefined : new Splitter(separator);
    this.#needsHeader = hasHeader;
  }

  quick(): T | Wait {
    const splitter = this.#splitter;
    if (splitter === undefined || !this.#isSettled) return WAIT;
    const { buffer } = this.#rows;
    for (;;) {
      const { offset } = buffer;
      const line = this.#lines.quick();
      if (isWait(line)) return line;
      if (this.#rows.isComment(line)) continue;
      if (splitter.split(line).fault === undefined) {
        if (this.#isBlank(splitter)) continue;
        try {
          return this.#converter.decode(splitter.cells) as T;
        } catch (error) {
          this.#badRow = error as BadRow;
        }
      }
      buffer.moveTo(offset);
      return WAIT;
    }
  }

  begin(): Step<T | End> {
    const reading = this.#read(this.#badRow);
    this.#badRow = undefined;
    return () => reading.next().value;
  }

  *#read(badRow: BadRow | undefined): Waiting<T | End> {
    if (this.failure !== undefined) throw this.failure;
    if (this.#needsHeader && this.#shape.kind === 'struct') yield* this.#readHeader();
    for (;;) {
      let row = yield* this.#rows.peek(0, this.#splitter);
      if (row === null) return END;
      const separators = this.#splitter === undefined ? this.#detect(row.text) : [];
      const splitter = this.#splitter ?? new Splitter(separators[0]);
      if (this.#splitter === undefined) row = (yield* this.#rows.peek(0, splitter)) ?? row;
      try {
        if (row.fault !== undefined) throw this.#rows.quoteError(row.fault);
        if (badRow !== undefined) throw badRow;
        if (this.#isBlank(splitter.split(row.text)) || this.#takeDeclaration(row.text)) continue;
        if (!this.#needsHeader) return this.#decode(splitter, separators);
        this.#passHeader(row.text);
      } catch (error) {
        throw error instanceof BadRow ? this.#rows.error(0, error.message, error.column, error.cause) : error;
      } finally {
        this.#rows.buffer.drop(row.end);
      }
    }
  }

  #detect(text: string): string[] {
    return detectSeparators(text, this.#shape, this.#notation.marks.given === COMMA);
  }

  /** The header of a tuple or an array names no fields, but may show the separator. */
  #passHeader(text: string): void {
    const [only, ...others] = delimitedSplits(text);
    const { length } = this.#shape;
    if (only !== undefined && others.length === 0 && (length === undefined || length === filledLength(only.cells)))
      this.#splitter ??= only;
    this.#needsHeader = false;
  }

  #isBlank({ cells, separator }: Splitter): boolean {
    return !cells[0] && this.#converter.isBlank(cells, separator === WHITESPACE);
  }

  /** Whether `text` is a `sep=` line above the table. The `separator` option overrules it. */
  #takeDeclaration(text: string): boolean {
    const declared = this.#isSettled ? undefined : declaredSeparator(text);
    if (declared !== undefined) this.#splitter ??= new Splitter(declared);
    return declared !== undefined;
  }

  /** Decodes a row. The first good one that shows a separator settles it. */
  #decode(splitter: Splitter, separators: string[]): T {
    if (this.#isSettled) return this.#converter.decode(splitter.cells) as T;
    if (separators.length > 1) {
      const choices = separators.map(describeValue).join(' or ');
      throw new BadRow(`The row is ambiguous: ${choices} may separate its cells. Set the separator option`);
    }
    const isCertain = this.#splitter !== undefined || this.#shape.length !== undefined || splitter.cells.length > 1;
    this.#notation.marks.hasSemicolons = splitter.separator === ';';
    this.#notation.quotesGaps = isCertain && splitter.separator === WHITESPACE;
    const record = this.#converter.decode(splitter.cells) as T;
    if (isCertain) this.#settle(splitter.separator);
    return record;
  }

  #settle(separator: string): void {
    this.#splitter = new Splitter(separator);
    this.#isSettled = true;
  }

  /** Consumes the header and the titles above it, or else nothing but blank rows. */
  *#readHeader(): Waiting<void> {
    const tried = yield* this.#findHeader();
    if (tried.length === 0) return;
    const { header, text, start, end, fault } = tried.reduce((best, next) =>
      next.header.rank > best.header.rank ? next : best,
    );
    const { problem } = header;
    if (fault !== undefined) throw (this.failure = this.#rows.quoteError(fault));
    if (problem !== undefined) throw (this.failure = this.#rows.error(start, problem));
    if (
      header.mayBeTitle &&
      this.#splitter === undefined &&
      this.#shape.columns.every(({ leaf }) => leaf.kind === 'string')
    ) {
      const doubt = `The header is ambiguous: ${describeValue(text)} may be one name or several. Set the separator option`;
      throw (this.failure = this.#rows.error(start, doubt));
    }
    const stray = tried.find((row) => row.start < start && header.isRecord(row.text));
    if (stray) throw (this.failure = this.#rows.error(stray.start, 'This record stands above the header'));

    this.#notation.marks.hasSemicolons = header.separator === ';';
    this.#notation.quotesGaps = header.separator === WHITESPACE || NEEDLESS_QUOTES.test(text);
    this.#converter.follow(header);
    this.#settle(header.separator);
    this.#needsHeader = false;
    this.#rows.buffer.drop(end);
  }

  /** Tries rows until one names all of the fields beyond doubt, or one names most of them and has a record under it. */
  *#findHeader(): Waiting<Candidate[]> {
    const tried: Candidate[] = [];
    const { length } = this.#shape.columns;
    let likely: Header | undefined;
    for (let start = 0, most = MOST_TITLE_ROWS; tried.length <= most && start <= MOST_TITLE_LENGTH;) {
      const row = yield* this.#rows.peek(start, this.#splitter);
      if (row === null) break;
      if (!BLANK.test(row.text) && !this.#takeDeclaration(row.text)) {
        const header = Header.of(row.text, this.#shape, this.#splitter?.separator);
        const { fault } = new Splitter(header.separator).split(row.text);
        tried.push({ ...row, start, header, fault: fault && (row.fault ?? { ...fault, at: start }) });
        if (header.score === length && !header.mayBeTitle) break;
        if (
          header.score === 0 &&
          likely?.cells.length === new Splitter(likely?.separator ?? ',').split(row.text).cells.length
        )
          break;
        if (header.score * 2 > length && likely === undefined)
          [likely, most] = [header, tried.length + MOST_FURTHER_ROWS];
      }
      if (tried.length === 0) this.#rows.buffer.drop(row.end);
      else start = row.end;
    }
    return tried;
  }
}
