// Dates as people and programs spell them. Left to itself, `Date` guesses, rolls over and applies the local zone.

/** Which of day and month comes first in a date such as 03/04/2025. */
export type DateOrder = 'dmy' | 'mdy';

type Day = [year: number, month: number, day: number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** What the language defines as UTC. */
const STANDARD = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d{3})?Z)?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const YEAR_FIRST = /^(\d{4}|[-+]\d{6})([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?!\d)/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)/;
const DAY_THEN_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[- /](?<name>[a-z]{3,9})\.?,?[- /](?<year>\d{4})(?!\d)/i;
const NAME_THEN_DAY = /^(?<name>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})(?!\d)/i;
const TIME = /^(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s?([ap])m)?/i;
const ZONE = /^ ?(?:Z|UTC|GMT|(?:UTC|GMT)?([-+])([01]\d|2[0-3])(?::?([0-5]\d))?)?$/i;

const MINUTE = 60_000;
/** The calendar repeats after 400 years, which are this long. */
const CYCLE = 146_097 * 24 * 60 * MINUTE;

function notADate(): RangeError {
  return new RangeError('is not a date such as 2025-03-04, 2025-03-04T05:06:07Z or 4 Mar 2025');
}

function orderDay(first: number, second: number, year: number, order: DateOrder | undefined): Day {
  if (order === undefined && first !== second && first <= 12 && second <= 12) {
    throw new RangeError(
      "is ambiguous: the day or the month may come first. Set the dateOrder option to 'dmy' or 'mdy'",
    );
  }
  return (order === undefined ? first > 12 : order === 'dmy') ? [year, second, first] : [year, first, second];
}

/** The day that `text` starts with, and the length of its spelling. */
function readDay(text: string, order: DateOrder | undefined): [Day, number] {
  let found;
  if ((found = YEAR_FIRST.exec(text))) return [[+found[1], +found[3], +found[4]], found[0].length];
  if ((found = COMPACT.exec(text))) return [[+found[1], +found[2], +found[3]], found[0].length];
  if ((found = YEAR_LAST.exec(text))) return [orderDay(+found[1], +found[3], +found[4], order), found[0].length];
  found = DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text);
  if (found?.groups === undefined) throw notADate();
  const { year, name, day } = found.groups;
  return [[+year, MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1, +day], found[0].length];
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
  const time = TIME.exec(text);
  const zone = time && ZONE.exec(text.slice(time[0].length));
  if (!time || !zone) throw notADate();
  const [, clock, minute, second = '0', fraction = '', half] = time;
  const [, sign, zoneHours = '0', zoneMinutes = '0'] = zone;
  if (+clock > (half ? 12 : 23) || +minute > 59 || +second > 59) return NaN;
  const hour = half ? (+clock % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +clock;
  const offset = (sign === '-' ? -1 : 1) * (+zoneHours * 60 + +zoneMinutes);
  return (hour * 60 + +minute - offset) * MINUTE + +second * 1000 + +fraction.slice(0, 3).padEnd(3, '0');
}

/** A date without a zone is in UTC. Throws what is wrong with the text, as the rest of a sentence. */
export function readDate(cell: string, order: DateOrder | undefined): Date {
  if (STANDARD.test(cell)) {
    const date = new Date(cell);
    if (date.getUTCDate() === Number(cell.slice(8, 10))) return date;
  }
  const text = cell.trim().replace(WEEKDAY, '');
  const [day, length] = readDay(text, order);
  const date = new Date(startOf(...day) + readTime(text.slice(length)));
  if (!Number.isNaN(date.getTime())) return date;
  const hint = order !== undefined && YEAR_LAST.test(text) ? ` while the dateOrder option is '${order}'` : '';
  throw new RangeError(`is not a day and time that exist${hint}`);
}
