// Amounts of money as banks spell them: -$8.00, 8,00 €, ($8.00), 8.00- and EUR 8.00.
import { describeValue } from '../core/support/describe.js';
import type { Lessons } from './lessons.js';

/** An amount, taken apart. */
export interface Amount {
  /** The digits and their marks, after a minus sign if the amount is negative. They may not make a number. */
  number: string;
  currency: string | undefined;
}

/** What stands before the digits, the digits with all that is between them, and what follows. */
const PARTS = /^(\D*?)((?:(?<!\p{L})[.,])?\d(?:.*\d)?)(\D*)$/su;
const CURRENCY = /[A-Z]{0,3}\p{Sc}|(?<code>[A-Z]{3})|[Kk]r\.?|zł|Kč|Ft|Fr\.|[円元원]/u;
/** What may be left around the digits, shown as 0, once the currency is taken away. */
const SIGNS = /^(?:\+?0|0\+|(?<minus>[-−]0|0[-−]|\(0\)))$/;
const FULL_WIDTH = /[\uff01-\uff5e\uffe0-\uffe6]/g;

let codes: Set<string> | undefined;

/** `text` with ordinary digits and signs in place of the full-width ones of East Asian keyboards. */
export function halfWidth(text: string): string {
  return text.replace(FULL_WIDTH, (wide) => wide.normalize('NFKC'));
}

/** Undefined if anything but one currency and one sign stands around the digits. */
export function splitAmount(text: string): Amount | undefined {
  const parts = PARTS.exec(text);
  if (parts === null) return undefined;
  const around = `${parts[1]}0${parts[3]}`;
  const currency = CURRENCY.exec(around);
  const code = currency?.groups?.code;
  if (code !== undefined && !(codes ??= new Set(Intl.supportedValuesOf('currency'))).has(code)) return undefined;
  const signs = SIGNS.exec(around.replace(CURRENCY, '').replace(/\s/g, ''));
  if (signs === null) return undefined;
  return { number: (signs.groups?.minus ? '-' : '') + parts[2], currency: currency?.[0] };
}

/** Holds a column to one currency, since its values do not say which they are in. */
export class ColumnCurrency {
  readonly #lessons: Lessons;
  #seen: string | undefined = undefined;

  constructor(lessons: Lessons) {
    this.#lessons = lessons;
  }

  /** Throws, as the rest of a sentence, if earlier amounts had another currency. */
  note(currency: string): void {
    if (currency === this.#seen) return;
    if (this.#seen !== undefined) {
      const problem = `is in ${describeValue(currency)}, but earlier amounts are in ${describeValue(this.#seen)}`;
      throw new RangeError(`${problem}. Read a column of several currencies as t.string()`);
    }
    this.#seen = currency;
    this.#lessons.add(() => (this.#seen = undefined));
  }
}
