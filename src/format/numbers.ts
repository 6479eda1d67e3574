import { fixedDigits, significantDigits } from './digits.js';
import { fillOf, pad, Refusal, type Spec } from './spec.js';

type Numeric = number | bigint;

/** A magnitude as text: the digits that can be grouped, and all that follows them. */
interface Spelling {
  whole: string;
  rest: string;
}

const RADIXES: Partial<Record<string, number>> = { b: 2, o: 8, d: 10, x: 16, X: 16 };
const LAST_CODE_POINT = 0x10ffff;

function withPoint(fraction: string, spec: Spec): string {
  return fraction !== '' || spec.isAlternate ? `.${fraction}` : '';
}

function exponentSuffix(exponent: number): string {
  return `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

/** The type `g`. With no type at all, a digit stays after the point, so the exponent is needed one place sooner. */
function spellGeneral(magnitude: Numeric, spec: Spec, count: number): Spelling {
  const { digits, exponent } = significantDigits(magnitude, count);
  const least = spec.type === undefined ? 1 : 0;
  const trim = (fraction: string): string => (spec.isAlternate ? fraction : fraction.replace(/(?<!0)0+$/, ''));
  if (exponent < -4 || exponent >= count - least) {
    return { whole: digits[0], rest: withPoint(trim(digits.slice(1)), spec) + exponentSuffix(exponent) };
  }
  const { whole, fraction } = fixedDigits(magnitude, count - 1 - exponent);
  return { whole, rest: withPoint(trim(fraction).padEnd(least, '0'), spec) };
}

function spellRounded(magnitude: Numeric, spec: Spec): Spelling {
  const { precision = 6 } = spec;
  const type = spec.type?.toLowerCase();
  const unit = type === '%' ? '%' : '';
  const scaled = unit === '' ? magnitude : typeof magnitude === 'bigint' ? magnitude * 100n : magnitude * 100;
  if (typeof scaled === 'number' && !Number.isFinite(scaled)) {
    return { whole: '', rest: (Number.isNaN(scaled) ? 'nan' : 'inf') + unit };
  }
  if (type === 'g' || type === undefined) return spellGeneral(scaled, spec, Math.max(precision, 1));
  if (type === 'e') {
    const { digits, exponent } = significantDigits(scaled, precision + 1);
    return { whole: digits[0], rest: withPoint(digits.slice(1), spec) + exponentSuffix(exponent) };
  }
  const { whole, fraction } = fixedDigits(scaled, precision);
  return { whole, rest: withPoint(fraction, spec) + unit };
}

function spellPlain(magnitude: Numeric): Spelling {
  const text = String(magnitude);
  const end = text.search(/\D|$/);
  return { whole: text.slice(0, end), rest: text.slice(end) };
}

function checkWhole(value: Numeric, spec: Spec): bigint {
  if (spec.precision !== undefined) throw new Refusal(`The type ${spec.type} takes no precision`);
  if (spec.dropsNegativeZero) throw new Refusal(`The type ${spec.type} takes no z`);
  if (typeof value === 'bigint' || Number.isInteger(value)) return BigInt(value);
  throw new Refusal(`The type ${spec.type} needs a whole number, but the value is ${value}`);
}

/** Puts `mark` between groups of digits, after as many leading zeros as make the result at least `width` long. */
function group(digits: string, mark: string, size: number, width: number): string {
  const padded = digits.padStart(width - Math.floor((width - 1) / (size + 1)), '0');
  const groups = [];
  for (let end = padded.length; end > 0; end -= size) groups.push(padded.slice(Math.max(0, end - size), end));
  return groups.reverse().join(mark);
}

function layOut({ whole, rest }: Spelling, prefix: string, spec: Spec, groupSize = 3): string {
  const align = spec.align ?? (spec.padsWithZeros ? '=' : '>');
  const groupsPadding = align === '=' && fillOf(spec) === '0';
  const width = groupsPadding ? spec.width - prefix.length - rest.length : 1;
  const text = (spec.grouping && whole && group(whole, spec.grouping, groupSize, width)) || whole;
  const isUpperCase = /[XEFG]/.test(spec.type ?? '');
  return pad(spec, align, isUpperCase ? (text + rest).toUpperCase() : text + rest, prefix);
}

function signOf(isNegative: boolean, { sign = '-' }: Spec): string {
  return isNegative ? '-' : sign === '-' ? '' : sign;
}

function formatCharacter(code: bigint, spec: Spec): string {
  if (spec.sign || spec.isAlternate || spec.grouping) throw new Refusal('The type c takes no sign, # or grouping');
  if (code < 0 || code > LAST_CODE_POINT) throw new Refusal(`The type c needs a code point, but the value is ${code}`);
  return layOut({ whole: '', rest: String.fromCodePoint(Number(code)) }, '', spec);
}

function formatInteger(value: bigint, radix: number, spec: Spec): string {
  if (radix !== 10 && spec.grouping === ',') throw new Refusal(`The type ${spec.type} is grouped with _, not a comma`);
  const prefix = signOf(value < 0, spec) + (spec.isAlternate && radix !== 10 ? `0${spec.type}` : '');
  return layOut({ whole: (value < 0 ? -value : value).toString(radix), rest: '' }, prefix, spec, radix === 10 ? 3 : 4);
}

/** Formats a number as Python does. With neither a type nor a precision, the digits are those of `String(value)`. */
export function formatNumber(value: Numeric, spec: Spec): string {
  if (spec.type === 's') throw new Refusal(`The type s does not take the number ${value}`, TypeError);
  if (spec.type === 'c') return formatCharacter(checkWhole(value, spec), spec);
  const radix = RADIXES[spec.type ?? ''];
  if (radix !== undefined) return formatInteger(checkWhole(value, spec), radix, spec);

  const magnitude = value < 0 ? -value : value;
  const isPlain = spec.type === undefined && spec.precision === undefined;
  const spelling = isPlain ? spellPlain(magnitude) : spellRounded(magnitude, spec);
  const isZero = /^0(?![.\d]*[1-9])/.test(spelling.whole + spelling.rest);
  const isNegative = (value < 0 || (Object.is(value, -0) && !isPlain)) && !(isZero && spec.dropsNegativeZero);
  return layOut(spelling, signOf(isNegative, spec), spec);
}
