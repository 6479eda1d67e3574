// From the cells of a row to its record: counting them, reading each, and assembling the values.
import { describeValue } from '../core/support/describe.js';
import { arrayAssembler, structAssembler, type Assemble, type Refuse, type Slot } from './assembly.js';
import { cellReader, convert, gapHint, plainNumbersOf, type Notation } from './cell-readers.js';
import { columnLabel, isNumeric, takesEmpty, type Shape } from './columns.js';
import { AmbiguousNumber, ColumnMarks, EITHER } from './decimal-marks.js';
import { StructHeader, type Header } from './header.js';
import { distinctNames } from './names.js';
import { markShownBy } from './numbers.js';
import { PlainRows, type Field, type PlainNumbers } from './plain-rows.js';
import { filledLength, type Cell } from './split.js';

/** What is wrong with a row, before it is given its place. */
export class BadRow extends Error {
  /** One of its numbers may have either decimal mark. */
  isAmbiguous = false;

  constructor(
    message: string,
    readonly column?: string,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

function badRow(subject: string, error: unknown, column?: string, hint = ''): BadRow {
  const { message, cause } = error as Error;
  const bad = new BadRow(`${subject} ${message}${hint}`, column, cause);
  bad.isAmbiguous = error instanceof AmbiguousNumber;
  return bad;
}

/** Makes records of the cells of one table. */
export class RowConverter {
  readonly #shape: Shape;
  readonly #notation: Notation;
  readonly #hasHeader: boolean;
  /** The keys of a record that is an object. */
  readonly #keys: string[] | undefined;
  /** Where each value's cell stands; undefined for a field that has no column. An array has one place for all. */
  readonly #places: (number | undefined)[];
  /** One for each of those. */
  readonly #marks: ColumnMarks[];
  readonly #assemble: Assemble;
  /** How many cells a row must have; how many it has in full; and how many if the header ends in cells without a name. */
  readonly #least: number;
  readonly #full: number;
  readonly #most: number;
  /** How many cells the assembler looks at. */
  readonly #used: number;
  /** A stray separator in a row could push an empty cell over its end, where that would pass for a trailing separator. */
  readonly #mayEndEmpty: boolean;
  /** What the rows so far have shown: that they end with their last cell, or in a separator after it. */
  #ending: 'exact' | 'trailing' | undefined = undefined;

  /** @param header Gives the order and the number of the columns of a struct or a `t.record`. */
  constructor(notation: Notation, header?: Header) {
    const { shape, allowsMissing } = notation.settings;
    this.#shape = shape;
    this.#notation = notation;
    this.#hasHeader = header !== undefined;
    this.#keys = shape.kind === 'struct' ? shape.names : header && distinctNames(header.names);
    const places = header instanceof StructHeader ? header.places : [...(this.#keys ?? shape.columns).keys()];
    const reach = (test: (index: number) => boolean): number =>
      places.reduce<number>((most, place = -1, index) => (test(index) ? Math.max(most, place + 1) : most), 0);
    this.#places = places;
    this.#marks = places.map(() => new ColumnMarks(notation.marks));
    this.#used = header === undefined ? (shape.length ?? 0) : reach(() => true);
    if (header === undefined) {
      [this.#least, this.#full, this.#most] = [shape.leastLength(allowsMissing), this.#used, shape.maxLength];
    } else {
      this.#full = Math.max(filledLength(header.cells), shape.kind === 'struct' ? this.#used : 0);
      this.#least = allowsMissing
        ? Math.min(
            reach((index) => !shape.column(index).isOptional),
            this.#full,
          )
        : this.#full;
      this.#most = header.cells.length;
    }
    const last = header === undefined ? places.length - 1 : places.indexOf(this.#full - 1);
    this.#mayEndEmpty = last < 0 || takesEmpty(shape.column(last));
    this.#assemble = this.#assembler();
  }

  /** Whether the row is no record. One with nothing but `""` in it is a record, if every column can be empty. */
  isBlank(cells: readonly Cell[], isWhitespace: boolean): boolean {
    if (filledLength(cells) > 0) return false;
    const isEmptyLine = cells.length <= 1 && cells[0] !== '';
    if (this.#notation.settings.keepsBlankRows) return isEmptyLine && this.#full > 1;
    const isMarked = cells.includes('') && (isWhitespace || !this.#notation.quotesGaps);
    return !isMarked || !this.#shape.columns.every(takesEmpty);
  }

  /** Whether the row would be the first to be read as ending in a separator, where that may be a stray one. */
  wouldAssumeTrailing(cells: readonly Cell[]): boolean {
    return this.#ending === undefined && this.#mayEndEmpty && cells.length > this.#most;
  }

  /** Notes a row further down, which may show that rows have no trailing separator. */
  noteLater(cells: readonly Cell[]): void {
    if (cells.length >= this.#least && cells.length <= this.#most) this.#ending = 'exact';
  }

  /** The short cut for rows like `cells`, a good one, if nothing about their length is left to check. */
  plainRowsLike(cells: readonly Cell[], separator: string): PlainRows | undefined {
    const shape = this.#shape;
    const places = this.#places;
    const { settings } = this.#notation;
    if (cells.length < this.#used || cells.length > this.#most) return undefined;
    // The one value that each cell gives, or -1 if two fields have the same column.
    const readers = new Map<number | undefined, number>();
    places.forEach((place, index) => readers.set(place, readers.has(place) ? -1 : index));
    const numbers = cells.map((_, place): PlainNumbers | undefined => {
      const index = shape.kind === 'array' ? 0 : (readers.get(place) ?? -1);
      return index >= 0 ? plainNumbersOf(shape.column(index), settings, this.#marks[index]) : undefined;
    });
    return PlainRows.of(separator, settings.dialect, numbers);
  }

  /** Throws a `BadRow` if the cells are not a record. */
  decode(row: readonly Cell[]): unknown {
    const count = this.#count(row);
    const cells = row.length < this.#used ? Array.from({ length: this.#used }, (_, at) => row[at] ?? null) : row;
    const record = this.#decodeFields(cells, this.#shape.length ?? count);
    this.#ending ??= 'trailing';
    return record;
  }

  /** As `decode`, for a row that `PlainRows` has cut. */
  decodePlain(fields: readonly Field[]): unknown {
    let count = fields.length;
    while (!this.#mayEndEmpty && (fields[count - 1] === null || fields[count - 1] === '')) count--;
    return this.#decodeFields(fields, this.#shape.length ?? count);
  }

  /** `count` is how many fields an array takes. */
  #decodeFields(fields: readonly Field[], count: number, mayRetry = true): unknown {
    const { lessons } = this.#notation;
    try {
      const record = this.#build(fields, count);
      lessons.keep();
      return record;
    } catch (error) {
      lessons.forget();
      if (!mayRetry || !(error as BadRow).isAmbiguous || !this.#learnMarkFrom(fields)) throw error;
      return this.#decodeFields(fields, count, false);
    }
  }

  #build(cells: readonly Field[], count: number): unknown {
    const stored = this.#assemble(cells, count);
    const { conversions } = this.#shape;
    if (conversions.length === 0) return stored;
    try {
      return conversions.reduceRight((value, { decode }) => convert(decode, value), stored);
    } catch (error) {
      throw badRow('The row', error);
    }
  }

  /** Whether the row's own numbers show the table's decimal mark, which its first ones could not know. */
  #learnMarkFrom(cells: readonly Field[]): boolean {
    const { marks } = this.#notation;
    const places = this.#shape.kind === 'array' ? [...cells.keys()] : this.#places;
    const numbers = places.filter((_, index) => isNumeric(this.#shape.column(index)));
    const mark = numbers.reduce<number>(
      (all, place = -1) => all | markShownBy(typeof cells[place] === 'string' ? cells[place] : ''),
      0,
    );
    if (marks.shown !== 0 || mark === 0 || mark === EITHER) return false;
    marks.show(mark);
    return true;
  }

  #assembler(): Assemble {
    const shape = this.#shape;
    const notation = this.#notation;
    const slots = this.#places.map((place, index): Slot => {
      const read = cellReader(shape.column(index), notation, this.#marks[index]);
      return place === undefined ? { place: -1, read: () => read(null) } : { place, read };
    });
    const refuse: Refuse = (error, index, cell) => {
      const hint = gapHint(shape.column(index), cell, notation.settings);
      return badRow(cell ? describeValue(cell) : 'The cell', error, columnLabel(index, this.#keys), hint);
    };
    return this.#keys ? structAssembler(this.#keys, slots, refuse) : arrayAssembler(slots, refuse);
  }

  /** Checks the number of cells, and returns how many of them an array takes. */
  #count(cells: readonly Cell[]): number {
    const most = this.#most;
    if (cells.length < this.#least) throw this.#tooFew(cells);
    if (cells.length <= most) {
      const wasTrailing = this.#ending === 'trailing' && this.#mayEndEmpty;
      this.#ending = 'exact';
      if (wasTrailing) {
        const problem =
          'The row has no trailing separator, so earlier rows that were read as having one may have a cell too many';
        throw new BadRow(`${problem}. A cell that holds the separator needs quotes`);
      }
    } else if (filledLength(cells) > (this.#full || most) || (this.#mayEndEmpty && this.#ending === 'exact')) {
      throw new BadRow(`${this.#miscount(cells, most)}. A cell that holds the separator needs quotes`);
    }
    return this.#mayEndEmpty ? Math.min(cells.length, most) : filledLength(cells);
  }

  #tooFew(cells: readonly Cell[]): BadRow {
    const short = "If rows may be short, make the last columns t.optional and set missing: 'allow'";
    const cut = this.#hasHeader ? '' : '. Set the separator option if it was cut in the wrong places';
    return new BadRow(`${this.#miscount(cells, this.#full)}${cut}. ${short}`);
  }

  #miscount(cells: readonly Cell[], expected: number): string {
    const shown = cells.slice(0, 8).map((cell) => describeValue(cell ?? ''));
    const found = `${cells.length} cell${cells.length === 1 ? '' : 's'} (${shown.join(', ')}${cells.length > shown.length ? ', …' : ''})`;
    return `The row has ${found}, but ${this.#hasHeader ? 'the header has' : 'its type takes'} ${expected}`;
  }
}
