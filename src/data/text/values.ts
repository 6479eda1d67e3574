// Numbers and dates as words. A parser gives undefined for a word that is not one of its values.
import { numberTest } from '../types/numbers.js';
import type { NumberDescription } from '../types/description.js';

const PLAIN_INTEGER = /^-?\d{1,15}$/;
const RADIX = /^([+-]?)(0x[\da-f]+|0o[0-7]+|0b[01]+)$/i;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const NOT_FINITE = /^([+-]?)(?:(nan)|inf|infinity)$/i;
const DATE = /^((?:[+-]\d\d)?\d{4}-\d\d-\d\d)(?:T\d\d:\d\d(?::\d\d(?:\.\d{1,3}0*)?)?(?:Z|[+-]\d\d:\d\d))?$/;
/** No 64-bit integer has more digits. */
const MOST_DIGITS = 20;

/** The whole number that `word` stands for exactly, as `1.5e3` does and `1.5` does not. */
function parseWhole(word: string): bigint | undefined {
  const radix = RADIX.exec(word);
  if (radix !== null) return radix[1] === '-' ? -BigInt(radix[2]) : BigInt(radix[2]);
  const decimal = DECIMAL.exec(word);
  if (decimal === null) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = decimal;
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return 0n;
  const point = digits.length - fraction.length + Number(exponent);
  if (point < 1 || point > MOST_DIGITS || /[1-9]/.test(digits.slice(point))) return undefined;
  return BigInt(sign + digits.slice(0, point).padEnd(point, '0'));
}

function parseFloat(word: string): number | undefined {
  const radix = DECIMAL.test(word) ? undefined : RADIX.exec(word);
  if (radix === null) {
    const special = NOT_FINITE.exec(word);
    return special === null ? undefined : special[2] ? NaN : Number(`${special[1]}Infinity`);
  }
  const value = radix === undefined ? Number(word) : Number(radix[2]) * Number(`${radix[1]}1`);
  return Number.isFinite(value) ? value : undefined;
}

export function numberParser(type: NumberDescription): (word: string) => number | bigint | undefined {
  const fits = numberTest(type);
  return (word) => {
    let value: number | bigint | undefined;
    if (type.kind === 'float') value = parseFloat(word);
    else if (type.kind === 'bigint') value = parseWhole(word);
    // Adding zero turns -0 into 0.
    else value = Number(PLAIN_INTEGER.test(word) ? word : parseWhole(word)) + 0;
    if (!fits(value)) return undefined;
    return type.name === 'float32' ? Math.fround(value as number) : value;
  };
}

/** The shortest decimal that reads back as `value`. */
export function showNumber(type: NumberDescription, value: number | bigint): string {
  if (type.kind !== 'float') return String(value);
  const number = type.name === 'float32' ? Math.fround(value as number) : (value as number);
  if (number === 0) return Object.is(number, -0) ? '-0' : '0';
  if (type.name === 'float64' || !Number.isFinite(number)) return String(number);
  for (let precision = 1; ; precision++) {
    const rounded = Number(number.toPrecision(precision));
    if (Math.fround(rounded) === number) return String(rounded);
  }
}

/** ISO 8601. A time needs its zone, since the same text must give the same moment everywhere. */
export function parseDate(word: string): Date | undefined {
  const day = DATE.exec(word)?.[1];
  if (day === undefined) return undefined;
  const date = new Date(word);
  // The engine would take 30 February for a day in March.
  const isRealDay = new Date(day).getUTCDate() === Number(day.slice(-2));
  return isRealDay && !Number.isNaN(date.getTime()) ? date : undefined;
}
