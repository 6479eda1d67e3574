// Which numbers belong to which type. Data formats and tables share these rules.
import type { NumberDescription } from './description.js';

/** Whether `value` lies within the range of `type`. For a float, that it would not overflow to an infinity. */
export function isInRange(value: number | bigint, type: NumberDescription): boolean {
  if (type.kind !== 'float') return value >= type.min && value <= type.max;
  return type.name === 'float64' || Number.isFinite(Math.fround(value as number)) || !Number.isFinite(value);
}

/** The test of whether a value is one of `type`: of the right kind, whole if it has to be, and in range. */
export function numberTest(type: NumberDescription): (value: unknown) => boolean {
  if (type.kind === 'float') {
    if (type.name === 'float64') return (value) => typeof value === 'number';
    return (value) => typeof value === 'number' && isInRange(value, type);
  }
  // Spelled out, as bounds that are constants of the test make it much faster.
  const { min, max } = type;
  if (type.kind === 'bigint') return (value) => typeof value === 'bigint' && value >= min && value <= max;
  return (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
}

/** Returns `value` if it `isInRange`. Otherwise throws a `RangeError` that says why not, as the rest of a sentence. */
export function checkRange<N extends number | bigint>(value: N, type: NumberDescription): N {
  if (isInRange(value, type)) return value;
  if (type.kind === 'float') throw new RangeError(`is too large for ${type.name}`);
  throw new RangeError(`is outside the range of ${type.name}, ${type.min} to ${type.max}`);
}

/** What a message says that a value of `type` is. */
export function describeNumber(type: NumberDescription): string {
  if (type.kind === 'float') return `a number in the range of ${type.name}`;
  return `a whole number from ${type.min} to ${type.max} (${type.name})`;
}

/** How many bits a number of `type` takes in the endian format; undefined for a varint. */
export function bitsOf({ name }: NumberDescription): number | undefined {
  return name.endsWith('varint') ? undefined : Number(name.replace(/\D+/, ''));
}
