// Finding a struct's fields among the names in a row.
import { describeValue } from '../core/support/arguments.js';
import { isNumeric, type Shape } from './columns.js';
import { unescapeFormula } from './formulas.js';
import { isNumber } from './numbers.js';
import { delimitedSplits, NO_SEPARATOR } from './separators.js';
import { filledLength, Splitter, WHITESPACE, type Cell } from './split.js';

const MOST_NAMES_SHOWN = 50;

function loosely(name: string): string {
  return name.replace(/\s/g, '').toLowerCase().normalize();
}

function indexesBy(names: string[], keyOf: (name: string) => string | undefined): Map<string | undefined, number[]> {
  const indexes = new Map<string | undefined, number[]>();
  names.forEach((name, index) => {
    const key = keyOf(name);
    if (!indexes.get(key)?.push(index)) indexes.set(key, [index]);
  });
  return indexes;
}

function list(names: string[]): string {
  return (
    names.slice(0, MOST_NAMES_SHOWN).map(describeValue).join(', ') + (names.length > MOST_NAMES_SHOWN ? ', …' : '')
  );
}

/** A row, taken as the header under one separator. */
export class Header {
  readonly separator: string;
  readonly cells: readonly Cell[];
  /** How many of the fields it names. */
  readonly score: number;
  readonly #shape: Shape;
  readonly #fields: string[];
  readonly #names: string[];
  /** For each field, the cells that have its name: exactly, or else apart from case and white space. */
  readonly #matches: number[][];

  constructor({ separator, cells }: Splitter, shape: Shape) {
    this.separator = separator;
    this.cells = cells;
    this.#shape = shape;
    const fields = (this.#fields = shape.names);
    const names = (this.#names = cells.map((cell) => unescapeFormula(cell ?? '')));
    const exact = indexesBy(names, (name) => name);
    const wanting = indexesBy(fields, (field) => (exact.has(field) ? undefined : loosely(field)));
    const known = new Set(fields);
    const loose = indexesBy(names, (name) =>
      !known.has(name) && wanting.get(loosely(name))?.length === 1 ? loosely(name) : undefined,
    );
    this.#matches = fields.map((field) => exact.get(field) ?? loose.get(loosely(field)) ?? []);
    this.score = this.#matches.filter((indexes) => indexes.length > 0).length;
  }

  /** The best reading of `text` as a header, under `separator` or any that `'auto'` knows. */
  static of(text: string, shape: Shape, separator: string | undefined): Header {
    if (separator !== undefined) return new Header(new Splitter(separator).split(text), shape);
    const splits = delimitedSplits(text);
    const words = new Splitter(WHITESPACE).split(text);
    // Between other separators, a space is likelier part of a name.
    const mayBeWords = splits.length === 0 || words.cells.length === shape.length;
    if (splits.length === 0 || shape.length === 1) splits.push(new Splitter(NO_SEPARATOR).split(text));
    if (mayBeWords) splits.push(words);
    return splits
      .map((split) => new Header(split, shape))
      .reduce((best, next) => (next.score > best.score ? next : best));
  }

  /** It has spare words, as a sentence that mentions the fields would. */
  get mayBeTitle(): boolean {
    return this.separator === WHITESPACE && this.cells.length > this.score;
  }

  /** Of two rows, the one with the higher rank is the header. */
  get rank(): number {
    return this.score * 2 - Number(this.mayBeTitle && this.score > 0);
  }

  /** Where each field's cell stands in a row. */
  get places(): number[] {
    return this.#matches.map(([index]) => index);
  }

  /** Why this cannot be the header, if it cannot. */
  get problem(): string | undefined {
    const missing = this.#fields.filter((_, index) => this.#matches[index].length === 0);
    const repeated = this.#fields.filter((_, index) => this.#matches[index].length > 1);
    if (missing.length === 0) return repeated.length > 0 ? `The header has ${list(repeated)} twice` : undefined;
    const remedy = 'Set the separator option if that is wrong, or header: false if the table has no header';
    const found = `The columns found are ${list(this.#names.slice(0, filledLength(this.cells)))}`;
    return `The header has no column ${list(missing)}. ${found}${this.score === 0 ? `. ${remedy}` : ''}`;
  }

  /** Whether `text`, which stands above this header, is rather a record than a title. */
  isRecord(text: string): boolean {
    const { cells } = new Splitter(this.separator).split(text);
    const numbers = this.places.filter((_, index) => isNumeric(this.#shape.columns[index]));
    const length = filledLength(cells);
    if (length !== filledLength(this.cells)) return false;
    // Then this "header" is itself a record that happens to hold the names.
    if (
      this.cells.some(
        (name, place) => isNumber(name ?? '') && !this.places.includes(place) && isNumber(cells[place] ?? ''),
      )
    )
      return true;
    // A label and a number, as in `Year,2025`, make a title.
    const isTelling = numbers.length >= (length > 2 ? 1 : 2);
    return isTelling && numbers.every((place) => isNumber(cells[place] ?? ''));
  }
}
