import { describeValue } from '../core/support/arguments.js';
import { arrayAssembler, structAssembler, type Assemble, type Refuse } from './assembly.js';
import { cellReader, convert, type Notation } from './cell-readers.js';
import { takesEmpty, type Shape } from './columns.js';
import type { Header } from './header.js';
import { filledLength, type Cell } from './split.js';

/** What is wrong with a row, before it is given its place. */
export class BadRow extends Error {
  constructor(
    message: string,
    readonly column?: string,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

function badRow(subject: string, error: unknown, column?: string): BadRow {
  const { message, cause } = error as Error;
  return new BadRow(`${subject} ${message}`, column, cause);
}

/** Makes records of the cells of one table. */
export class RowConverter {
  readonly #shape: Shape;
  readonly #notation: Notation;
  #assemble: Assemble | undefined = undefined;
  /** Where each field's cell stands, if a header says so. */
  #places: number[] | undefined = undefined;
  /** How many cells a row must have, and may fill. The two differ if the header ends in cells without a name. */
  #least: number;
  #most: number;
  /** A stray separator in a row could push an empty cell over its end, where that would pass for a trailing separator. */
  #mayEndEmpty: boolean;
  #hasSeenExactRow = false;

  constructor(shape: Shape, notation: Notation) {
    this.#shape = shape;
    this.#notation = notation;
    this.#least = shape.length ?? 0;
    this.#most = shape.maxLength;
    this.#mayEndEmpty = takesEmpty(shape.column(shape.columns.length - 1));
  }

  /** Takes the order and the number of the columns from a header. */
  follow({ places, cells }: Header): void {
    this.#places = places;
    this.#least = Math.max(filledLength(cells), ...places.map((place) => place + 1));
    this.#most = cells.length;
    const last = places.indexOf(this.#least - 1);
    this.#mayEndEmpty = last < 0 || takesEmpty(this.#shape.columns[last]);
  }

  /** Whether the row is no record. One with nothing but `""` in it is a record, if every column can be empty. */
  isBlank(cells: readonly Cell[], isWhitespace: boolean): boolean {
    if (filledLength(cells) > 0) return false;
    const isMarked = cells.includes('') && (isWhitespace || !this.#notation.quotesGaps);
    return !isMarked || !this.#shape.columns.every(takesEmpty);
  }

  /** Throws a `BadRow` if the cells are not a record. */
  decode(cells: readonly Cell[]): unknown {
    const { lessons } = this.#notation.marks;
    if (lessons.length > 0) lessons.length = 0;
    try {
      const record = (this.#assemble ??= this.#assembler())(cells, this.#count(cells));
      return this.#shape.conversions.length === 0 ? record : this.#convert(record);
    } catch (error) {
      // A row that is refused is no ground for reading another.
      for (const undo of lessons.reverse()) undo();
      throw error;
    }
  }

  #assembler(): Assemble {
    const shape = this.#shape;
    const slots = shape.columns.map((column, index) => ({
      place: this.#places?.[index] ?? index,
      read: cellReader(column, this.#notation),
    }));
    const refuse: Refuse = (error, index, cell) =>
      badRow(cell ? describeValue(cell) : 'The cell', error, shape.label(index));
    return shape.kind === 'struct' ? structAssembler(shape.names, slots, refuse) : arrayAssembler(slots, refuse);
  }

  #convert(stored: unknown): unknown {
    try {
      return this.#shape.conversions.reduceRight((value, { decode }) => convert(decode, value), stored);
    } catch (error) {
      throw badRow('The row', error);
    }
  }

  /** How many values the row has. */
  #count(cells: readonly Cell[]): number {
    const { length } = this.#shape;
    if (cells.length < this.#least) throw this.#wrongCount(cells, this.#least);
    if (cells.length <= this.#most) {
      this.#hasSeenExactRow = true;
    } else if (filledLength(cells) > (length === undefined ? this.#most : this.#least)) {
      throw this.#wrongCount(cells, this.#most);
    } else if (this.#mayEndEmpty && this.#hasSeenExactRow) {
      throw this.#wrongCount(cells, this.#most);
    }
    return length ?? (this.#mayEndEmpty ? Math.min(cells.length, this.#most) : filledLength(cells));
  }

  #wrongCount(cells: readonly Cell[], expected: number): BadRow {
    const shown = cells.slice(0, 8).map((cell) => describeValue(cell ?? ''));
    const found = `${cells.length} cell${cells.length === 1 ? '' : 's'} (${shown.join(', ')}${cells.length > shown.length ? ', …' : ''})`;
    const problem = `The row has ${found}, but ${this.#places ? 'the header has' : 'its type takes'} ${expected}`;
    if (cells.length > expected) return new BadRow(`${problem}. A cell that holds the separator needs quotes`);
    return new BadRow(
      this.#places ? problem : `${problem}. Set the separator option if it was cut in the wrong places`,
    );
  }
}
