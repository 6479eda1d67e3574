// Exact decimal digits. `toFixed` and `toExponential` round ties away from zero and stop at 100 digits.

/** The number 0.`digits` × 10 ** `point`. */
interface Decimal {
  digits: string;
  point: number;
}

/** Every digit of a finite magnitude. A double is m / 2 ** k, which is m × 5 ** k / 10 ** k. */
function expand(magnitude: number | bigint): Decimal {
  let whole = magnitude;
  let halvings = 0;
  for (; typeof whole === 'number' && !Number.isInteger(whole); halvings++) whole *= 2;
  const digits = String(BigInt(whole) * 5n ** BigInt(halvings));
  return { digits, point: digits.length - halvings };
}

/** Keeps `count` digits, rounding a tie to the even one. A carry out of the first digit adds one more. */
function round({ digits, point }: Decimal, count: number): Decimal {
  if (count >= digits.length) return { digits: digits.padEnd(count, '0'), point };
  if (count < 0) return { digits: '', point: point - count };
  const kept = digits.slice(0, count);
  const isTie = /^50*$/.test(digits.slice(count));
  const roundsUp = isTie ? /[13579]$/.test(kept) : digits[count] >= '5';
  const rounded = roundsUp ? String(BigInt(kept) + 1n) : kept;
  return { digits: rounded, point: point + rounded.length - count };
}

/** The digits before and after the point, with exactly `places` after it. */
export function fixedDigits(magnitude: number | bigint, places: number): { whole: string; fraction: string } {
  const exact = expand(magnitude);
  const digits = round(exact, exact.point + places).digits.padStart(places + 1, '0');
  const point = digits.length - places;
  return { whole: digits.slice(0, point), fraction: digits.slice(point) };
}

/** Exactly `count` significant digits, and the power of ten of the first. */
export function significantDigits(magnitude: number | bigint, count: number): { digits: string; exponent: number } {
  const { digits, point } = round(expand(magnitude), count);
  return { digits: digits.slice(0, count), exponent: point - 1 };
}
