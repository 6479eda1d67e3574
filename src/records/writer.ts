// From a record to the text of its row. Whatever is written has to read back the same with no options, so besides the
// cells that hold structure, quotes go on those from which a reader would draw a wrong conclusion about the table.
import { describeValue } from '../core/support/describe.js';
import { convert } from './cell-readers.js';
import { cellWriter, type CellWriter, type Style } from './cell-writers.js';
import { columnLabel, isNumeric, takesEmpty, type Shape } from './columns.js';
import { escapeFormula } from './formulas.js';
import { hasNeedlessQuotes } from './header.js';
import { settingsOf } from './input-options.js';
import { listNames } from './names.js';
import { declaredSeparator, detectSeparators } from './separators.js';
import { hasSignature } from './signatures.js';
import { DELIMITERS, filledLength, STANDARD, WHITESPACE, type Cell } from './split.js';

/** What a reader would take for structure, or trim, under any separator. */
const SPECIAL = /["\n\r]|^[ \t\ufeff]|[ \t]$/;
const DELIMITER = /[\t;|,]/;
/** At the start of a row, a reader may take this for a comment. */
const COMMENT = /^\s*#/;

const BLANK = 'has nothing in it, and would read back as a blank row';

/** What follows from the names of the columns. */
interface Columns {
  /** The keys of a record that is an object. */
  readonly keys: readonly string[] | undefined;
  /** The header row, or `''`. */
  readonly header: string;
  readonly writers: readonly CellWriter[];
}

/** Spells the rows of one table. All handles to it share this. */
export class TableWriter {
  readonly #shape: Shape;
  readonly #style: Style;
  readonly #isWhitespace: boolean;
  readonly #hasHeader: boolean;
  /** Undefined until the first record of a `t.record` has given its keys. */
  #columns: Columns | undefined;
  #isHeaderWritten = false;
  /** A reader that is given no options would still be finding out the separator. */
  #isOpening: boolean;
  /** How many cells the row had that ended the opening. */
  #usualLength = 0;

  /** @param header The names of the columns, or whether to write those of the type. */
  constructor(shape: Shape, style: Style, header: boolean | string[]) {
    this.#shape = shape;
    this.#style = style;
    this.#isWhitespace = style.separator === WHITESPACE;
    this.#hasHeader = header !== false;
    this.#isOpening = shape.kind !== 'record' && !(shape.kind === 'struct' && this.#hasHeader);
    const names = Array.isArray(header) ? header : shape.kind === 'struct' ? shape.names : undefined;
    this.#columns = shape.kind === 'record' && names === undefined ? undefined : this.#columnsFor(names);
  }

  get isHeaderDue(): boolean {
    return !this.#isHeaderWritten && Boolean(this.#columns?.header);
  }

  /** The header row if it is still to be written, which the caller must then do; otherwise `''`. */
  takeHeader(): string {
    const header = this.#isHeaderWritten ? '' : (this.#columns?.header ?? '');
    this.#isHeaderWritten = true;
    return header;
  }

  /** The checked cells of a record. `stream` is named in an error. */
  cellsOf(record: unknown, stream: object): Cell[] {
    const shape = this.#shape;
    const cells: Cell[] = [];
    let columns = this.#columns;
    let values: unknown[] = [];
    try {
      const stored = shape.conversions.reduce((value, { encode }) => convert(encode, value), record);
      const { keys, writers } = (columns ??= this.#columnsFor(keysOf(stored, this.#hasHeader)));
      values = keys === undefined ? this.#itemsOf(stored) : this.#fieldsOf(stored, keys);
      for (const value of values) cells.push(writers[writers.length === 1 ? 0 : cells.length](value));
      if (filledLength(cells) === 0) this.#markAsRecord(cells, columns);
      this.#columns = columns;
      return cells;
    } catch (error) {
      const { length } = cells;
      const what =
        length < values.length
          ? `In ${columnLabel(length, columns?.keys)}, ${describeValue(values[length])}`
          : 'The record';
      const { message, cause } = error as Error;
      const Kind = error instanceof TypeError ? TypeError : RangeError;
      throw new Kind(`Cannot write to ${stream}. ${what} ${message}`, cause === undefined ? {} : { cause });
    }
  }

  /** The text of the next row, after the header if that is due. The caller must then write it. */
  takeRow(cells: Cell[]): string {
    const shape = this.#shape;
    const isOfWords = this.#isWhitespace && shape.isText && shape.kind === 'array';
    let row = this.#join(cells);
    if (this.#isOpening) {
      const followsList = isOfWords && cells.length > 1 && (this.#usualLength === 1 || this.#hasHeader);
      if (followsList || this.#wouldMislead(row, cells))
        row = this.#join(cells, (cell, index) => !isNumeric(shape.column(index)) || DELIMITER.test(cell));
      this.#isOpening = shape.length === undefined && cells.length === 1;
      this.#usualLength = cells.length;
    } else if (isOfWords && (cells.length !== this.#usualLength || DELIMITER.test(row))) {
      // Otherwise it would look like an item in a list of one column, or a row under a title.
      row = this.#join(cells, (_, index) => index === 0);
    } else if (shape.kind === 'record' && cells.length === 1) {
      // Otherwise it could look like a header, below a title.
      row = this.#join(cells, (cell) => /[\t;|, ]/.test(cell));
    }
    return `${this.takeHeader()}${row}\n`;
  }

  #columnsFor(names: string[] | undefined): Columns {
    const shape = this.#shape;
    const style = this.#style;
    const header = names !== undefined && this.#hasHeader ? `${this.#headerRow(names)}\n` : '';
    const quotesGaps = this.#isWhitespace || (shape.isNamed && hasNeedlessQuotes(header));
    const writers = shape.columns.map((column) => cellWriter(column, style, quotesGaps));
    return { keys: shape.isNamed ? names : undefined, header, writers };
  }

  #headerRow(names: string[]): string {
    if (!names.every((name) => name.isWellFormed()) && this.#shape.kind !== 'struct')
      throw new RangeError('has a name with half a surrogate pair, which no encoding can hold');
    const cells = names.map((name) => escapeFormula(name, this.#style.escapesFormulas));
    // With no fields to go by, a reader needs quotes to tell one name with spaces from several names.
    const quotesFirst =
      this.#shape.kind !== 'struct' && (cells.length === 1 ? cells[0].includes(' ') : this.#isWhitespace);
    return this.#join(
      cells,
      (cell, index) =>
        (index === 0 && (quotesFirst || hasSignature(cell))) || DELIMITER.test(cell) || /^sep=/i.test(cell),
    );
  }

  #fieldsOf(record: unknown, keys: readonly string[]): unknown[] {
    const fields = checkObject(record);
    if (this.#shape.kind === 'struct') return keys.map((key) => fields[key]);
    let found = 0;
    const values = keys.map((key) => (Object.hasOwn(fields, key) && ++found ? fields[key] : undefined));
    const spare = Object.keys(fields).length > found ? Object.keys(fields).filter((key) => !keys.includes(key)) : [];
    if (spare.length === 0) return values;
    throw new RangeError(
      `has ${listNames(spare)}, but the table has no such column. Name all columns in the header option`,
    );
  }

  #itemsOf(record: unknown): unknown[] {
    const { length, maxLength } = this.#shape;
    if (!Array.isArray(record)) throw new TypeError('is not an array');
    if (record.length >= (length ?? 0) && record.length <= maxLength) return record;
    throw new RangeError(`has ${record.length} items, but its type takes ${length ?? `at most ${maxLength}`}`);
  }

  /** Readers pass over a row of empty cells, unless one of them is `""`. In optional text, that is not null. */
  #markAsRecord(cells: Cell[], { header }: Columns): void {
    const isOfWords = this.#isWhitespace && cells.length > 1;
    if (this.#shape.isNamed && hasNeedlessQuotes(header) && !isOfWords) throw new RangeError(BLANK);
    if (cells.includes('') || isOfWords) return;
    const index = cells.findIndex((_, at) => {
      const column = this.#shape.column(at);
      return takesEmpty(column) && !(column.isOptional && column.leaf.kind === 'string');
    });
    if (index < 0) throw new RangeError(BLANK);
    cells[index] = '';
  }

  /** Whether a reader could take `row`, as the first of a table, for something other than `cells`. */
  #wouldMislead(row: string, cells: Cell[]): boolean {
    const { separator } = this.#style;
    if (declaredSeparator(row) !== undefined || hasSignature(row) || (this.#isWhitespace && /[\n\r]/.test(row)))
      return true;
    // A reader that tries a delimiter would pair the quotes up differently, and might not find the row's end.
    if (this.#isWhitespace && row.includes('"') && STANDARD.delimitedSplits(row).length > 0) return true;
    if (!this.#isWhitespace && !DELIMITERS.includes(separator)) return false;
    const [detected, ...others] = detectSeparators(row, settingsOf(this.#shape, {}));
    if (others.length > 0) return true;
    return cells.length === 1 ? STANDARD.split(row, detected).cells.length > 1 : detected !== separator;
  }

  #join(cells: Cell[], mustQuote?: (cell: string, index: number) => boolean): string {
    const separator = this.#isWhitespace ? ' ' : this.#style.separator;
    let row = '';
    for (let index = 0; index < cells.length; index++) {
      const cell = cells[index];
      if (index > 0) row += separator;
      if (cell === null) row += this.#isWhitespace ? '""' : '';
      else row += this.#needsQuotes(cell, row) || mustQuote?.(cell, index) ? `"${cell.replaceAll('"', '""')}"` : cell;
    }
    return row;
  }

  /** `before` is the row so far. */
  #needsQuotes(cell: string, before: string): boolean {
    const { quotesAll, separator } = this.#style;
    if (quotesAll || cell === '' || SPECIAL.test(cell)) return true;
    if (COMMENT.test(cell) && before.trim() === '') return true;
    return this.#isWhitespace ? /\s/.test(cell) : cell.includes(separator);
  }
}

function checkObject(record: unknown): Record<string, unknown> {
  if (typeof record !== 'object' || record === null) throw new TypeError('is not an object');
  return record as Record<string, unknown>;
}

/** The columns that the first record of a `t.record` gives its table. */
function keysOf(record: unknown, hasHeader: boolean): string[] {
  if (Symbol.iterator in checkObject(record)) throw new TypeError('is not a plain object');
  const keys = Object.keys(checkObject(record));
  if (keys.length === 0) throw new RangeError('has no keys, and would read back as a blank row');
  if (hasHeader && keys.includes('')) throw new RangeError('has an empty key, which would read back as another name');
  return keys;
}
