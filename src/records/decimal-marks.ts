// Whether the point or the comma is the decimal mark. Most numbers show that themselves; `1,234` and `1.234` do not, and
// are settled by the numbers before them. Sets of marks are bit masks.
import type { Lessons } from './lessons.js';
import { WHITESPACE } from './split.js';

export const POINT = 1;
export const COMMA = 2;
export const EITHER = POINT | COMMA;

/** What a column asks of a number: nothing; to be whole, as 1,000 is either way; or that too, as 1,234 is only if grouped. */
export type Need = 'any' | 'whole' | 'grouped';

const REMEDY = "Set the decimal option to '.' or ','";

/** A number that nothing has settled. */
export class AmbiguousNumber extends RangeError {}

/** What is known about the decimal marks of a whole table. */
export class TableMarks {
  /** The mark that the `decimal` option names, or 0. */
  readonly given: number;
  /** The marks that numbers so far have left no doubt about. Those of bad rows count here, as grounds for doubt. */
  seen = 0;
  /** The same for good rows only. */
  shown = 0;
  separator = ',';
  /** A number such as 1.234 was read as JavaScript reads it, for want of any sign to the contrary. */
  hasAssumedPoint = false;

  constructor(
    decimal: 'auto' | '.' | ',',
    readonly lessons: Lessons,
  ) {
    this.given = decimal === 'auto' ? 0 : decimal === '.' ? POINT : COMMA;
  }

  /** The marks that this table may be using. People who write decimal commas put semicolons between cells. */
  get likely(): number {
    return this.seen || (this.separator === ';' ? COMMA : 0);
  }

  /** Notes a mark that the current row shows. */
  show(mark: number): void {
    const { shown } = this;
    this.seen |= mark;
    if ((this.shown |= mark) !== shown) this.lessons.add(() => (this.shown = shown));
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

  /** The character code of the column's one decimal mark; -1 while it has none, or both. */
  get settledCode(): number {
    const mark = this.#table.given || this.#seen;
    return mark === POINT ? 0x2e : mark === COMMA ? 0x2c : -1;
  }

  /** Reading another number that could go either way with that mark would change nothing. */
  get hasRelied(): boolean {
    return this.#table.given !== 0 || this.#reliedOn === this.#seen;
  }

  /**
   * The decimal mark of a number that can be read with the marks in `possible`. Where that is `EITHER`, `written` is
   * the one mark that it has. Throws what is wrong, as the rest of a sentence.
   */
  choose(possible: number, written: number, need: Need): number {
    const { given } = this.#table;
    if (given === 0) return possible === EITHER ? (this.#reliedOn = this.#settle(written, need)) : this.#note(possible);
    if ((possible & given) !== 0) return given;
    throw new RangeError(`is not a number while the decimal option is '${given === POINT ? '.' : ','}'`);
  }

  #settle(written: number, need: Need): number {
    if (this.#seen === POINT || this.#seen === COMMA) return this.#seen;
    const table = this.#table;
    const { shown, likely, separator } = table;
    // Programs put fractions with a point, such as coordinates, even into tables of decimal commas.
    const mayBeForeign = shown === COMMA && written === POINT && need === 'any';
    if (shown === table.seen && (shown === POINT || shown === COMMA) && !mayBeForeign) return shown;
    if (written === POINT && (likely & COMMA) === 0) {
      // Spreadsheets of every country save with tabs, and there 12.000 people are seldom twelve.
      if (need === 'any' || separator === ',' || separator === WHITESPACE) {
        table.hasAssumedPoint = true;
        return POINT;
      }
    } else if (need === 'grouped' && (likely & written) === 0) {
      return this.#note(EITHER ^ written);
    }
    throw new AmbiguousNumber(`is ambiguous: its mark may group thousands or start a fraction. ${REMEDY}`);
  }

  #note(mark: number): number {
    const seen = this.#seen;
    if (mark === seen) return mark;
    const table = this.#table;
    table.show(mark);
    if (this.#reliedOn === (EITHER ^ mark) || (table.hasAssumedPoint && table.seen === COMMA)) {
      const [implied, used] = mark === COMMA ? ['comma', 'point'] : ['point', 'comma'];
      throw new RangeError(
        `implies a decimal ${implied}, but an earlier number was read with a decimal ${used}. ${REMEDY}`,
      );
    }
    if ((this.#seen |= mark) !== seen) table.lessons.add(() => (this.#seen = seen));
    return mark;
  }
}
