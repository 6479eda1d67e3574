// Dates as people and programs spell them. Left to itself, `Date` guesses, rolls over and applies the local zone.
// Whatever is thrown here is the rest of a sentence about the cell.
import { halfWidth } from './amounts.js';
import type { Lessons } from './lessons.js';

/** Which of day and month comes first in a date such as 03/04/2025. */
export type DateOrder = 'dmy' | 'mdy';

type Day = [year: number, month: number, day: number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** What the language defines as UTC. */
const STANDARD = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d{3})?Z)?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const YEAR_FIRST = /^(\d{4}|[-+]\d{6})([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?!\d)/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)/;
/** Two digits before a colon are an hour. */
const YEAR = String.raw`(?<year>\d{4}|\d\d(?!:))(?!\d)`;
const WITH_NAME = [
  String.raw`^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?<name>[a-z]{3,9})\.?,?[- /]?${YEAR}`,
  String.raw`^(?<name>[a-z]{3,9})\.?[- ](?<day>\d\d?)(?:st|nd|rd|th)?,?[- ]${YEAR}`,
  String.raw`^(?<year>\d{4})[- /](?<name>[a-z]{3,9})[- /](?<day>\d\d?)(?!\d)`,
].map((source) => new RegExp(source, 'i'));
const TIME = /^(?:[T:]|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s?([ap])m)?/i;
const COMPACT_TIME = /^T(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?/i;
const ZONE = /^ ?(?:Z|UTC|GMT|(?:UTC|GMT)?([-+])([01]\d|2[0-3])(?::?([0-5]\d))?)?$/i;
const SERIAL = /^\d{5}(?:[.,]\d+)?$/;

const MINUTE = 60_000;
/** The calendar repeats after 400 years, which are this long. */
const CYCLE = 146_097 * 24 * 60 * MINUTE;

const SET_ORDER = "Set the dateOrder option to 'dmy' or 'mdy'";

function notADate(reason = ''): RangeError {
  return new RangeError(`is not a date such as 2025-03-04, 2025-03-04T05:06:07Z or 4 Mar 2025${reason}`);
}

/** From 1; 0 if `name` is not the start of a month's name. */
function monthOf(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** The error for text that does not start with a day. */
function unknownSpelling(text: string): RangeError {
  if (SERIAL.test(text)) {
    const remedy = 'Format the column as dates before saving, or read it with a t.convert of t.float64';
    return notADate(`. It may be a spreadsheet's serial date, a count of days. ${remedy}`);
  }
  const words = text.match(/\p{L}{3,}/gu) ?? [];
  if (words.length === 0 || words.some(monthOf) || !/\d\D+\d/.test(text)) return notADate();
  const remedy = 'Save the column with months as numbers, or read it with a t.convert of t.string()';
  return notADate(`. A month's name is read in English, and in no other language. ${remedy}`);
}

/** Milliseconds from 1970 to the start of the day in UTC; NaN if the calendar has no such day. */
function startOf(year: number, month: number, day: number): number {
  // `Date.UTC` takes the years up to 99 for 1900 and later, so it is asked about a like year from 2000.
  const cycles = Math.floor(year / 400) - 5;
  const like = year - cycles * 400;
  const start = Date.UTC(like, month - 1, day);
  const exists = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || start < Date.UTC(like, month, 1));
  return exists ? start + cycles * CYCLE : NaN;
}

/** Milliseconds from the start of the day in UTC; NaN if a clock shows no such time. */
function readTime(text: string): number {
  if (text === '') return 0;
  const time = TIME.exec(text) ?? COMPACT_TIME.exec(text);
  const zone = time && ZONE.exec(text.slice(time[0].length));
  if (!time || !zone) throw notADate();
  const [, clock, minute, second = '0', fraction = '', half] = time;
  const [, sign, zoneHours = '0', zoneMinutes = '0'] = zone;
  if (+clock > (half ? 12 : 23) || +minute > 59 || +second > 59) return NaN;
  const hour = half ? (+clock % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +clock;
  const offset = (sign === '-' ? -1 : 1) * (+zoneHours * 60 + +zoneMinutes);
  return (hour * 60 + +minute - offset) * MINUTE + +second * 1000 + +fraction.slice(0, 3).padEnd(3, '0');
}

/** Reads the dates of one column, and learns from them whether the day or the month comes first. */
export class DateReader {
  readonly #given: DateOrder | undefined;
  readonly #firstYear: number;
  readonly #lessons: Lessons;
  /** The order for each mark between the numbers, since 14.03.2025 says nothing about 3/4/2025. */
  readonly #learned = new Map<string, DateOrder>();

  constructor(order: DateOrder | undefined, firstYear: number, lessons: Lessons) {
    this.#given = order;
    this.#firstYear = firstYear;
    this.#lessons = lessons;
  }

  /** A date without a zone is in UTC. */
  read(cell: string): Date {
    if (STANDARD.test(cell)) {
      const date = new Date(cell);
      if (date.getUTCDate() === Number(cell.slice(8, 10))) return date;
    }
    const text = halfWidth(cell).trim().replace(WEEKDAY, '');
    const [day, length] = this.#readDay(text);
    const date = new Date(startOf(...day) + readTime(text.slice(length)));
    if (!Number.isNaN(date.getTime())) return date;
    const hint = this.#given && YEAR_LAST.test(text) ? ` while the dateOrder option is '${this.#given}'` : '';
    throw new RangeError(`is not a day and time that exist${hint}`);
  }

  /** The day that `text` starts with, and the length of its spelling. */
  #readDay(text: string): [Day, number] {
    let found;
    if ((found = YEAR_FIRST.exec(text))) return [[+found[1], +found[3], +found[4]], found[0].length];
    if ((found = COMPACT.exec(text))) return [[+found[1], +found[2], +found[3]], found[0].length];
    if ((found = YEAR_LAST.exec(text))) {
      const [{ length }, first, mark, second, year] = found;
      const isDayFirst = (this.#given ?? this.#orderOf(+first, mark, +second, year)) === 'dmy';
      return [isDayFirst ? [this.#year(year), +second, +first] : [this.#year(year), +first, +second], length];
    }
    for (const pattern of WITH_NAME) {
      found = pattern.exec(text);
      if (found?.groups === undefined) continue;
      const { year, name, day } = found.groups;
      if (monthOf(name) > 0) return [[this.#year(year), monthOf(name), +day], found[0].length];
    }
    throw unknownSpelling(text);
  }

  #year(digits: string): number {
    return digits.length > 2 ? +digits : +digits + Math.ceil((this.#firstYear - +digits) / 100) * 100;
  }

  #orderOf(first: number, mark: string, second: number, year: string): DateOrder {
    const learned = this.#learned.get(mark);
    if (learned === undefined && year.length === 2)
      throw notADate(`. Its year has two digits, and so may stand first or last. ${SET_ORDER}`);
    if (first > 12 === second > 12) {
      if (learned !== undefined || first === second || first > 12) return learned ?? 'dmy';
      throw new RangeError(`is ambiguous: the day or the month may come first. ${SET_ORDER}`);
    }
    const shown = first > 12 ? 'dmy' : 'mdy';
    if (learned === undefined) {
      this.#learned.set(mark, shown);
      this.#lessons.add(() => this.#learned.delete(mark));
    } else if (learned !== shown) {
      const [now, before] = shown === 'dmy' ? ['day', 'month'] : ['month', 'day'];
      throw new RangeError(`has the ${now} first, but an earlier date was read with the ${before} first. ${SET_ORDER}`);
    }
    return shown;
  }
}
