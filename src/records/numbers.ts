// Numbers as people and spreadsheets spell them. A reader throws what is wrong with the text, as the rest of a sentence.
import type { BigIntDescription, FloatDescription, IntegerDescription } from '../data/types/description.js';
import { checkRange } from '../data/types/numbers.js';
import { halfWidth, splitAmount, type ColumnCurrency } from './amounts.js';
import { COMMA, EITHER, POINT, type ColumnMarks } from './decimal-marks.js';

/** What one column has learned from its numbers so far. */
export interface NumberHabits {
  readonly marks: ColumnMarks;
  readonly currency: ColumnCurrency;
}

/** The number `sign` `digits` × 10 ** `exponent`. */
interface Exact {
  sign: string;
  digits: string;
  exponent: number;
}

const PARTS = /^(?:\+|([-−]))?([\s.,'’]*\d[\d\s.,'’]*)(?<!,)(?:(?:e|d(?=[-+]))([-+]?\d+))?$/i;
/** Digits that are bare, in threes, or grouped as in India; then a fraction after a point. */
const WITH_POINT = /^(\d*|[1-9]\d{0,2}([,'’\p{Zs}])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/u;
const NOT_FINITE = /^(?:\+|([-−]))?(?:(nan)|inf|infinity)$/i;

/** A double holds this many digits exactly, and so it does the powers of ten up to there. */
export const EXACT_DIGITS = 15;
export const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
/** Too many for any integer type. */
const TOO_MANY_DIGITS = 21;
/** Beyond the length of any string, so that a larger exponent gives the same number. */
const LARGEST_EXPONENT = 1e12;

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT_CODE = 0x2e;
const COMMA_CODE = 0x2c;

/** How `text` reads with a decimal point and with a decimal comma, where it does. */
function readings(text: string): (Exact | undefined)[] {
  const [, minus, body = '?', exponent = '0'] = PARTS.exec(text.trim()) ?? [];
  const power = Math.max(-LARGEST_EXPONENT, Math.min(Number(exponent), LARGEST_EXPONENT));
  return [body, body.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.'))].map((spelling) => {
    const [found, whole = '', , fraction = ''] = WITH_POINT.exec(spelling) ?? [];
    if (found === undefined) return undefined;
    const digits = whole.replace(/\D/g, '') + fraction;
    return { sign: minus ? '-' : '', digits, exponent: power - fraction.length };
  });
}

/** Whether `text` is a bare number under either decimal mark. */
export function isNumber(text: string): boolean {
  return NOT_FINITE.test(text) || readings(text).some(Boolean);
}

/** Whether `text` is a number in any spelling that a column takes. */
export function isAmount(text: string): boolean {
  return isNumber(text) || isNumber(splitAmount(halfWidth(text))?.number ?? '');
}

/** The decimal marks with which `text`, a bare number, can be read. Nobody groups the digits before an exponent. */
function possibleMarks(text: string, [withPoint, withComma]: (Exact | undefined)[]): number {
  if (withPoint && withComma && /[de]/i.test(text)) return text.includes('.') ? POINT : COMMA;
  return (withPoint ? POINT : 0) | (withComma ? COMMA : 0);
}

/** The decimal mark that `cell` leaves no doubt about, or 0. */
export function markShownBy(cell: string): number {
  const text = splitAmount(halfWidth(cell))?.number ?? cell;
  return /[.,]/.test(text) ? possibleMarks(text, readings(text)) % EITHER : 0;
}

function readExact(cell: string, { marks, currency }: NumberHabits, mustBeWhole: boolean): Exact {
  let text = cell;
  let both = readings(text);
  const amount = both.some(Boolean) ? undefined : splitAmount(halfWidth(cell));
  if (amount !== undefined) both = readings((text = amount.number));
  const [withPoint, withComma] = both;
  const only = withPoint ?? withComma;
  if (only === undefined) throw new RangeError('is not a number');
  if (amount?.currency !== undefined) currency.note(amount.currency);
  if (!/[.,]/.test(text)) return only;
  const written = text.includes('.') ? POINT : COMMA;
  const need = !mustBeWhole ? 'any' : /[.,]000/.test(text) ? 'whole' : 'grouped';
  return marks.choose(possibleMarks(text, both), written, need) === COMMA && withComma ? withComma : only;
}

/**
 * The common case: digits, with perhaps a minus sign and (if `marks` is given) a decimal mark. NaN for anything else.
 * Both operands of the division are exact, so the result is correctly rounded, as that of `Number()` is.
 */
function readPlain(text: string, marks: ColumnMarks | undefined): number {
  const { length } = text;
  const start = length > 0 && text.charCodeAt(0) === MINUS ? 1 : 0;
  let digits = 0;
  let markAt = -1;
  for (let at = start; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
    else if (markAt < 0 && (code === POINT_CODE || code === COMMA_CODE)) markAt = at;
    else return NaN;
  }
  if (markAt < 0) return length === start || length - start > EXACT_DIGITS ? NaN : start === 0 ? digits : -digits;
  const places = length - markAt - 1;
  if (marks === undefined || places === 0) return NaN;
  const mark = text.charCodeAt(markAt) === POINT_CODE ? POINT : COMMA;
  const mayGroup = places === 3 && markAt > start && markAt - start <= 3 && text.charCodeAt(start) !== ZERO;
  if (marks.choose(mayGroup ? EITHER : mark, mark, 'any') !== mark) return NaN;
  if (length - start - 1 > EXACT_DIGITS) return checkFinite(Number(mark === POINT ? text : text.replace(',', '.')));
  return (start === 0 ? digits : -digits) / POWERS_OF_TEN[places];
}

/** For a value that was spelled in digits. */
function checkFinite(value: number): number {
  if (Number.isFinite(value)) return value;
  throw new RangeError('is outside the range of float64');
}

function readSpelledFloat(text: string, habits: NumberHabits): number {
  const [isNotFinite, minus, nan] = NOT_FINITE.exec(text.trim()) ?? [];
  if (isNotFinite) return nan ? NaN : minus ? -Infinity : Infinity;
  const { sign, digits, exponent } = readExact(text, habits, false);
  return checkFinite(Number(`${sign}${digits}e${exponent}`));
}

/** What `Number()` gives for the same digits. */
export function readFloat(text: string, type: FloatDescription, habits: NumberHabits): number {
  const plain = readPlain(text, habits.marks);
  const value = Number.isNaN(plain) ? readSpelledFloat(text, habits) : plain;
  return type.name === 'float64' ? value : checkRange(value, type);
}

/** Takes `12.0` and `1e3` too, and never rounds. */
export function readBigInt(text: string, type: IntegerDescription | BigIntDescription, habits: NumberHabits): bigint {
  if (/^-?\d{1,20}$/.test(text)) return checkRange(BigInt(text), type);
  const { sign, digits, exponent } = readExact(text, habits, true);
  const significant = digits.replace(/(?<!0)0+$/, '');
  if (significant === '') return 0n;
  const zeros = exponent + digits.length - significant.length;
  if (zeros < 0) {
    const hint = /[.,]\d{3}$/.test(text) ? '. If its mark groups thousands, name the other in the decimal option' : '';
    throw new RangeError(`is not a whole number${hint}`);
  }
  const whole = significant.replace(/^0+/, '') + '0'.repeat(Math.min(zeros, TOO_MANY_DIGITS));
  return checkRange(BigInt(sign + whole.slice(0, TOO_MANY_DIGITS)), type);
}

/** As `readBigInt`, for the types whose values are numbers. */
export function readInteger(text: string, type: IntegerDescription, habits: NumberHabits): number {
  const plain = readPlain(text, undefined);
  // Adding 0 turns -0 into 0.
  return plain >= type.min && plain <= type.max ? plain + 0 : Number(readBigInt(text, type, habits));
}
