import { describeValue } from '../core/support/arguments.js';
import { convert } from './cell-readers.js';
import { cellWriter, type CellWriter, type Style } from './cell-writers.js';
import { isNumeric, takesEmpty, type Shape } from './columns.js';
import { escapeFormula } from './formulas.js';
import { declaredSeparator, delimitedSplits, DELIMITERS, detectSeparators } from './separators.js';
import { filledLength, Splitter, WHITESPACE, type Cell } from './split.js';

/** What a reader would take for structure, or trim, under any separator. */
const SPECIAL = /["\n\r]|^[ \t\ufeff]|[ \t]$/;

/** Spells the rows of one table. All handles to it share this. */
export class TableWriter {
  readonly #shape: Shape;
  readonly #separator: string;
  readonly #isWhitespace: boolean;
  readonly #writers: CellWriter[];
  /** The header row, until it has been written. */
  #header = '';
  /** A reader that is given no options would still be finding out the separator. */
  #isOpening: boolean;

  constructor(shape: Shape, style: Style, hasHeader: boolean) {
    this.#shape = shape;
    this.#separator = style.separator;
    this.#isWhitespace = style.separator === WHITESPACE;
    this.#writers = shape.columns.map((column) => cellWriter(column, style));
    this.#isOpening = !hasHeader;
    if (hasHeader) {
      const names = shape.names.map((name) => escapeFormula(name, style.escapesFormulas));
      this.#header = `${this.#join(names, (index) => /[\t;|,]|^sep=/i.test(names[index]))}\n`;
    }
  }

  get isHeaderDue(): boolean {
    return this.#header !== '';
  }

  /** The header row if it is still to be written, which the caller must then do; otherwise `''`. */
  takeHeader(): string {
    const header = this.#header;
    this.#header = '';
    return header;
  }

  /** The checked cells of a record. `stream` is named in an error. */
  cellsOf(record: unknown, stream: object): Cell[] {
    const shape = this.#shape;
    const cells: Cell[] = [];
    let values: unknown[] = [];
    try {
      values = this.#valuesOf(shape.conversions.reduce((value, { encode }) => convert(encode, value), record));
      for (const value of values) cells.push(this.#writers[shape.kind === 'array' ? 0 : cells.length](value));
      if (filledLength(cells) === 0) this.#markAsRecord(cells);
      return cells;
    } catch (error) {
      const { length } = cells;
      const what =
        length < values.length ? `In ${shape.label(length)}, ${describeValue(values[length])}` : 'The record';
      const { message, cause } = error as Error;
      const Kind = error instanceof TypeError ? TypeError : RangeError;
      throw new Kind(`Cannot write to ${stream}. ${what} ${message}`, cause === undefined ? {} : { cause });
    }
  }

  /** The text of the next row, after the header if that is due. The caller must then write it. */
  takeRow(cells: Cell[]): string {
    let row = this.#join(cells);
    if (this.#isOpening) {
      if (this.#wouldMislead(row, cells)) {
        row = this.#join(cells, (index) => cells[index] !== null && !isNumeric(this.#shape.column(index)));
      }
      this.#isOpening = this.#shape.length === undefined && cells.length === 1;
    }
    return `${this.takeHeader()}${row}\n`;
  }

  #valuesOf(record: unknown): unknown[] {
    const { kind, columns, length, maxLength } = this.#shape;
    if (kind === 'struct') {
      if (typeof record !== 'object' || record === null) throw new TypeError('is not an object');
      return columns.map(({ name }) => (record as Record<string, unknown>)[name]);
    }
    if (!Array.isArray(record)) throw new TypeError('is not an array');
    if (record.length >= (length ?? 0) && record.length <= maxLength) return record;
    throw new RangeError(`has ${record.length} items, but its type takes ${length ?? `at most ${maxLength}`}`);
  }

  /** Readers pass over a row of empty cells, unless one of them is `""`. In optional text, that is not null. */
  #markAsRecord(cells: Cell[]): void {
    if (cells.includes('') || (this.#isWhitespace && cells.length > 1)) return;
    const index = cells.findIndex((_, at) => {
      const column = this.#shape.column(at);
      return takesEmpty(column) && !(column.isOptional && column.leaf.kind === 'string');
    });
    if (index < 0) throw new RangeError('has nothing in it, and would read back as a blank row');
    cells[index] = '';
  }

  /** Whether a reader could take `row`, as the first of a table, for something other than `cells`. */
  #wouldMislead(row: string, cells: Cell[]): boolean {
    if (declaredSeparator(row) !== undefined || (this.#isWhitespace && /[\n\r]/.test(row))) return true;
    // A reader that tries a delimiter would pair the quotes up differently, and might not find the row's end.
    if (this.#isWhitespace && row.includes('"') && delimitedSplits(row).length > 0) return true;
    if (!this.#isWhitespace && !DELIMITERS.includes(this.#separator)) return false;
    const [detected, ...others] = detectSeparators(row, this.#shape, false);
    if (others.length > 0) return true;
    return cells.length === 1 ? new Splitter(detected).split(row).cells.length > 1 : detected !== this.#separator;
  }

  #join(cells: Cell[], mustQuote?: (index: number) => boolean): string {
    const separator = this.#isWhitespace ? ' ' : this.#separator;
    let row = '';
    for (let index = 0; index < cells.length; index++) {
      const text = cells[index] ?? '';
      if (index > 0) row += separator;
      row += this.#needsQuotes(cells[index]) || mustQuote?.(index) ? `"${text.replaceAll('"', '""')}"` : text;
    }
    return row;
  }

  #needsQuotes(cell: Cell): boolean {
    if (cell === null) return this.#isWhitespace;
    return cell === '' || SPECIAL.test(cell) || (this.#isWhitespace ? /\s/.test(cell) : cell.includes(this.#separator));
  }
}
