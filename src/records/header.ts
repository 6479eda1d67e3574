// A row, taken as the header of a table.
import { isValue } from './cell-readers.js';
import { isNumeric } from './columns.js';
import { unescapeFormula } from './formulas.js';
import type { Settings } from './input-options.js';
import { listNames, matchNames, mostLoosely } from './names.js';
import { isNumber } from './numbers.js';
import { filledLength, NO_SEPARATOR, WHITESPACE, type Cell, type Splitter } from './split.js';

const NEEDLESS_QUOTES = /(?<!")"\w+"(?!")/;

/** Whether a header has quotes that it does not need. Its table then quotes everything, gaps included. */
export function hasNeedlessQuotes(text: string, quote = '"'): boolean {
  return quote !== '' && NEEDLESS_QUOTES.test(text.replaceAll(quote, '"'));
}

/** What follows the `#` or the comment mark with which `text` starts; undefined if it has none. */
export function behindMark(text: string, { comment }: Settings): string | undefined {
  const line = text.trimStart();
  const mark = comment !== undefined && line.startsWith(comment) ? comment : /^#+(?![#\t;|,])/.exec(line)?.[0];
  return mark === undefined ? undefined : line.slice(mark.length).replace(/^ +/, '');
}

/** A row of names, under one separator. */
export class Header {
  readonly separator: string;
  readonly cells: readonly Cell[];
  /** As they stand in the row, so they may be empty or repeated. */
  readonly names: string[];

  constructor(
    readonly text: string,
    { separator, cells }: Pick<Splitter, 'separator' | 'cells'>,
    protected readonly settings: Settings,
  ) {
    this.separator = separator;
    this.cells = cells;
    this.names = cells.map((cell) => (settings.unescapesFormulas ? unescapeFormula(cell ?? '') : (cell ?? '')));
  }

  /** Whether `other` has the same names: in the same order or, with `inAnyOrder`, in any. */
  isLike(other: Header, inAnyOrder = false): boolean {
    const [own, others] = [this, other].map(({ names, cells }) => {
      const keys = names.slice(0, filledLength(cells)).map(mostLoosely);
      return (inAnyOrder ? keys.sort() : keys).join('\n');
    });
    return own === others;
  }
}

/** A header in which a struct's fields are looked for. */
export class StructHeader extends Header {
  /** How many of the fields it names. */
  readonly score: number;
  /** For each field, the cells that have its name. */
  readonly #matches: number[][];

  constructor(text: string, split: Splitter, settings: Settings) {
    super(text, split, settings);
    this.#matches = matchNames(settings.shape.names, this.names, settings.aliases);
    this.score = this.#matches.filter((indexes) => indexes.length > 0).length;
  }

  /** The best reading of `text` as a header, under `separator` or any that `'auto'` knows. */
  static of(text: string, settings: Settings, separator: string | undefined): StructHeader {
    const { dialect, shape, allowsMissing } = settings;
    if (separator !== undefined) return new StructHeader(text, dialect.split(text, separator), settings);
    const splits = dialect.delimitedSplits(text);
    const words = dialect.split(text, WHITESPACE);
    // Between other separators, a space is likelier part of a name.
    const mayBeWords = splits.length === 0 || words.cells.length === shape.length;
    if (splits.length === 0 || shape.length === 1 || allowsMissing) splits.push(dialect.split(text, NO_SEPARATOR));
    if (mayBeWords) splits.push(words);
    return splits
      .map((split) => new StructHeader(text, split, settings))
      .reduce((best, next) => (next.score > best.score ? next : best));
  }

  /** It names every field that needs a column. */
  get isComplete(): boolean {
    return this.#missing().length === 0;
  }

  /** It has spare words, as a sentence that mentions the fields would. */
  get mayBeTitle(): boolean {
    return this.separator === WHITESPACE && this.cells.length > this.score;
  }

  /** It could be a line such as `Currency,EUR`, that names a field only by chance. */
  get mayBeLabel(): boolean {
    const { length } = this.settings.shape.columns;
    return this.score < length || this.score === 1 || filledLength(this.cells) > this.score;
  }

  /** Of two rows, the one with the higher rank is the header. */
  get rank(): number {
    const bonus = this.isComplete ? this.#matches.length * 2 : 0;
    return bonus + this.score * 2 - Number(this.mayBeTitle && this.score > 0);
  }

  /** Where each field's cell stands in a row; undefined for one that has no column. */
  get places(): (number | undefined)[] {
    return this.#matches.map((indexes) => indexes.at(0));
  }

  /** Why this cannot be the header, if it cannot. */
  get problem(): string | undefined {
    const missing = this.#missing();
    const { shape } = this.settings;
    const repeated = shape.names.filter((_, index) => this.#matches[index].length > 1);
    if (missing.length === 0) {
      if (repeated.length === 0) return undefined;
      return `The header has ${listNames(repeated)} twice. A t.record makes repeated names distinct`;
    }
    const found = listNames(this.names.slice(0, filledLength(this.cells)));
    const isOptional = shape.columns.every(({ name, isOptional }) => isOptional || !missing.includes(String(name)));
    const lack = `header has no column ${listNames(missing)}. The columns found are ${found}`;
    if (this.score > 0)
      return `Set ${isOptional ? "missing: 'allow', or " : ''}the names option if a name differs: the ${lack}`;
    return `The ${lack}. Set the separator option if that is wrong, names if they are called so, or header: false if the table has no header`;
  }

  /** Whether `text` has as many cells as this header, and numbers where the fields need them. */
  isAbove(text: string): boolean {
    const { dialect, shape } = this.settings;
    const { cells } = dialect.split(text, this.separator);
    const fits = (place: number | undefined, index: number): boolean =>
      place === undefined || !isNumeric(shape.columns[index]) || !/^\p{L}{4}/u.test(cells[place] ?? '');
    return cells.length === this.cells.length && this.places.every(fits);
  }

  /** Whether `text`, which stands above this header, is rather a record than a title. */
  isRecord(text: string): boolean {
    const { dialect, shape } = this.settings;
    const { places } = this;
    const { cells } = dialect.split(text, this.separator);
    const length = filledLength(cells);
    if (length !== filledLength(this.cells)) return false;
    const hasNumberAt = (place: number): boolean => isNumber(cells[place] ?? '');
    // Then this "header" is itself a record that happens to hold the names.
    if (this.cells.some((name, place) => isNumber(name ?? '') && !places.includes(place) && hasNumberAt(place)))
      return true;
    const numbers = places.filter(
      (place, index): place is number => place !== undefined && isNumeric(shape.columns[index]),
    );
    // A label and a number, as in `Year,2025`, make a title.
    return numbers.length >= (length > 2 ? 1 : 2) && numbers.every(hasNumberAt);
  }

  /** `text`, a row under this header, as a header of its own; undefined unless it names the fields beyond doubt. */
  otherIn(text: string): StructHeader | undefined {
    const { settings } = this;
    const { shape, aliases, dialect } = settings;
    const line = mostLoosely(text);
    const mentions = (field: string): boolean =>
      [field, ...(aliases.get(field) ?? [])].some((name) => line.includes(mostLoosely(name)));
    // Nearly every row is ruled out by this alone.
    if (!shape.columns.every(({ name, isOptional }) => isOptional || mentions(String(name)))) return undefined;
    const isCutAlike = this.cells.length > 1 && dialect.split(text, this.separator).cells.length === this.cells.length;
    const other = StructHeader.of(text, settings, isCutAlike ? this.separator : settings.separator);
    return other.problem === undefined && !other.mayBeTitle && !other.isLike(this) ? other : undefined;
  }

  /** The true header in `text`, a little further down, if that shows this one to be a label. */
  outrankedBy(text: string, isAfterBlank: boolean): StructHeader | undefined {
    const other = this.otherIn(text);
    if (other === undefined || other.score < this.score || other.cells.some(isValue)) return undefined;
    // Under one name, any line is a cell that `RecordOutput` could have written. An empty line is not.
    if (this.separator === NO_SEPARATOR) return isAfterBlank || other.score > 1 ? other : undefined;
    const isWider = filledLength(other.cells) > filledLength(this.cells);
    return isWider || isAfterBlank || other.score > this.score || this.cells.some(isValue) ? other : undefined;
  }

  #missing(): string[] {
    const { shape, allowsMissing } = this.settings;
    const mayLack = allowsMissing && this.score > 0;
    return shape.names.filter((_, at) => this.#matches[at].length === 0 && !(mayLack && shape.columns[at].isOptional));
  }
}
