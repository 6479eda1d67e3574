// Noticing another header among the rows of a table: the same one again, as in joined files, or one that shows the
// first to be wrong.
import { describeValue } from '../core/support/describe.js';
import { behindMark, Header, StructHeader } from './header.js';
import type { Settings } from './input-options.js';
import { listNames } from './names.js';
import { BYTE_ORDER_MARK } from './rows.js';
import type { Objection } from './separator-search.js';
import { filledLength, NO_SEPARATOR } from './split.js';
import { looksLikeNames } from './titles.js';

/** For this many rows under a header that may be a label, a better one is looked for. */
const ROWS_IN_DOUBT = 40;

/** Watches the rows under one header. */
export class HeaderWatch {
  readonly header: Header;
  readonly #settings: Settings;
  #rowsLeft: number;
  #isAfterBlank = false;

  constructor(header: Header, settings: Settings) {
    this.header = header;
    this.#settings = settings;
    this.#rowsLeft = header instanceof StructHeader && header.mayBeLabel ? ROWS_IN_DOUBT : 0;
  }

  /** Every row has to be given to `betterHeaderIn`. */
  get isInDoubt(): boolean {
    return this.#rowsLeft > 0;
  }

  /** The one name of a `t.record` may have been a title, if the rows under it had not arrived. */
  get objection(): Objection | undefined {
    const { shape, dialect } = this.#settings;
    if (shape.kind !== 'record' || this.header.separator !== NO_SEPARATOR) return undefined;
    return (text) => {
      const split = dialect.delimitedSplits(text).find((each) => looksLikeNames(text, each, dialect));
      if (split === undefined) return undefined;
      const found = `The row has ${describeValue(split.separator)} between its cells`;
      const remedy = 'Set the separator option, or read the title from the source first';
      return `${found}, but the header has one name, and may be a title. ${remedy}`;
    };
  }

  /** The header in the next row, if that shows this one to be a label. */
  betterHeaderIn(text: string, isBlank: boolean): Header | undefined {
    const { header } = this;
    this.#rowsLeft--;
    const better = header instanceof StructHeader ? header.outrankedBy(text, this.#isAfterBlank) : undefined;
    this.#isAfterBlank = isBlank && !text.includes('"');
    return better;
  }

  isRepeatedIn(text: string): boolean {
    const line = withoutByteOrderMark(text);
    return [line, behindMark(line, this.#settings) ?? line].some((each) => this.header.isLike(this.#cut(each)));
  }

  /** The header in a bad row, if it has one with the same columns in other places. */
  otherHeaderIn(text: string): Header | undefined {
    const { header } = this;
    const line = withoutByteOrderMark(text);
    const other = header instanceof StructHeader ? header.otherIn(line) : this.#cut(line);
    if (other === undefined || !this.#settings.shape.isNamed) return undefined;
    // The name of one field alone may be there by chance.
    return other.isLike(header, true) || (other instanceof StructHeader && other.score > 1) ? other : undefined;
  }

  /** The message for a row that is the header `other`. */
  describeChange(other: Header): string {
    const [now, before] = [other, this.header].map(({ names, cells }) =>
      listNames(names.slice(0, filledLength(cells))),
    );
    const problem = `The row is another header (${now}), so the first (${before}) may have been a title`;
    return `${problem}, or that of another table. Later rows are read by the new one`;
  }

  #cut(text: string): Header {
    return new Header(text, this.#settings.dialect.split(text, this.header.separator), this.#settings);
  }
}

/** Each of several joined files may start with one. */
function withoutByteOrderMark(text: string): string {
  return text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text;
}
