// Whether the point or the comma is the decimal mark. Sets of marks are bit masks.

export const POINT = 1;
export const COMMA = 2;
export const EITHER = POINT | COMMA;

const REMEDY = "Set the decimal option to '.' or ','";

/** What is known about the decimal marks of a whole table. */
export class TableMarks {
  /** The mark that the `decimal` option names, or 0. */
  readonly given: number;
  /** The marks that numbers so far have left no doubt about. */
  seen = 0;
  /** Semicolons separate the cells, as they do where people write decimal commas. */
  hasSemicolons = false;
  /** A number such as 1.234 was read as JavaScript reads it, for want of any sign to the contrary. */
  hasAssumedPoint = false;
  /** Undoes what the current row has taught its columns. */
  readonly lessons: (() => void)[] = [];

  constructor(decimal: 'auto' | '.' | ',') {
    this.given = decimal === 'auto' ? 0 : decimal === '.' ? POINT : COMMA;
  }

  /** The marks that this table may be using. */
  get likely(): number {
    return this.seen || (this.hasSemicolons ? COMMA : 0);
  }
}

/** Decides the decimal mark of each number in one column, from the option, the number, and the numbers before it. */
export class ColumnMarks {
  readonly #table: TableMarks;
  #seen = 0;
  /** The mark with which a number that could go either way has been read, or 0. */
  #reliedOn = 0;

  constructor(table: TableMarks) {
    this.#table = table;
  }

  /**
   * The decimal mark of a number that can be read with the marks in `possible`. Where that is `EITHER`, `written` is
   * the one mark that it has, and `mustGroup` says that it suits its column only if that mark groups thousands.
   */
  choose(possible: number, written: number, mustGroup: boolean): number {
    const { given } = this.#table;
    if (given === 0) return possible === EITHER ? this.#settle(written, mustGroup) : this.#note(possible);
    if ((possible & given) !== 0) return given;
    throw new RangeError(`is not a number while the decimal option is '${given === POINT ? '.' : ','}'`);
  }

  #settle(written: number, mustGroup: boolean): number {
    if (this.#seen === POINT || this.#seen === COMMA) return (this.#reliedOn = this.#seen);
    const { likely } = this.#table;
    if (written === POINT && (likely & COMMA) === 0) {
      this.#table.hasAssumedPoint = true;
      return (this.#reliedOn = POINT);
    }
    if (mustGroup && (likely & written) === 0) return (this.#reliedOn = this.#note(EITHER ^ written));
    throw new RangeError(`is ambiguous: its mark may group thousands or start a fraction. ${REMEDY}`);
  }

  #note(mark: number): number {
    const seen = this.#seen;
    if (mark === seen) return mark;
    const table = this.#table;
    table.seen |= mark;
    if (this.#reliedOn === (EITHER ^ mark) || (table.hasAssumedPoint && table.seen === COMMA)) {
      const [implied, used] = mark === COMMA ? ['comma', 'point'] : ['point', 'comma'];
      throw new RangeError(
        `implies a decimal ${implied}, but an earlier number was read with a decimal ${used}. ${REMEDY}`,
      );
    }
    if ((this.#seen |= mark) !== seen) table.lessons.push(() => (this.#seen = seen));
    return mark;
  }
}
