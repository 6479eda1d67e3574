import { isDate } from '#platform';
import { describeEnum } from '../data/types/checks.js';
import { resolve, type Description } from '../data/types/description.js';
import { checkRange } from '../data/types/numbers.js';
import { convert } from './cell-readers.js';
import { checkText, type Column, type Leaf } from './columns.js';
import { escapeFormula } from './formulas.js';
import type { Cell } from './split.js';

/** How a table is written. */
export interface Style {
  readonly separator: string;
  readonly escapesFormulas: boolean;
  readonly decimal: '.' | ',';
  readonly quotesAll: boolean;
  readonly dates: 'iso' | 'date';
}

/** Gives the cell for a value (`''` only where it needs quotes), or throws what is wrong with it, as the rest of a sentence. */
export type CellWriter = (value: unknown) => Cell;

const MIDNIGHT = 'T00:00:00.000Z';

function spellFloat(value: number, { separator, decimal }: Style): string {
  const text = Object.is(value, -0) ? '-0' : String(value);
  if (decimal === '.' && separator !== ';') return text;
  // 1,234 could be over a thousand, and so could 1.234 between semicolons.
  return (/^-?[1-9]\d{0,2}\.\d{3}$/.test(text) ? `${text}0` : text).replace('.', decimal);
}

function spellDate(value: Date, { dates }: Style): string {
  const text = value.toISOString();
  if (dates === 'iso') return text;
  if (text.endsWith(MIDNIGHT)) return text.slice(0, -MIDNIGHT.length);
  throw new RangeError(`is ${text}, and dates: 'date' would lose its time. Give midnight UTC, or set dates: 'iso'`);
}

function spell(value: unknown, type: Leaf, style: Style): string {
  switch (type.kind) {
    case 'integer':
      if (typeof value !== 'number') throw new TypeError('is not a number');
      if (!Number.isInteger(value)) throw new RangeError('is not a whole number');
      return String(checkRange(value, type));
    case 'bigint':
      if (typeof value !== 'bigint') throw new TypeError('is not a bigint');
      return String(checkRange(value, type));
    case 'float':
      if (typeof value !== 'number') throw new TypeError('is not a number');
      return spellFloat(checkRange(value, type), style);
    case 'bool':
      if (typeof value !== 'boolean') throw new TypeError('is not a boolean');
      return String(value);
    case 'date':
      if (!isDate(value)) throw new TypeError('is not a Date');
      if (Number.isNaN(value.getTime())) throw new RangeError('is not a valid date');
      return spellDate(value, style);
    default:
      if (typeof value !== 'string') throw new TypeError('is not a string');
      if (!value.isWellFormed()) throw new RangeError('has half a surrogate pair, which no encoding can hold');
      if (type.kind !== 'enum') checkText(value, type);
      else if (!type.numberOf.has(value)) throw new RangeError(`is not ${describeEnum(type)}`);
      return escapeFormula(value, style.escapesFormulas);
  }
}

/** The writer of one column. With `quotesGaps`, a reader will take `""` for an empty cell. */
export function cellWriter(
  column: Column,
  style: Style,
  quotesGaps: boolean,
  layer: Description = column.type,
): CellWriter {
  const type = resolve(layer);
  if (type.kind !== 'optional' && type.kind !== 'convert') {
    const empty = column.isOptional ? '' : null;
    return (value) => spell(value, column.leaf, style) || empty;
  }
  const write = cellWriter(column, style, quotesGaps, type.type);
  if (type.kind === 'convert') return (value) => write(convert(type.encode, value));
  const keepsEmpty = column.leaf.kind === 'string' && !quotesGaps;
  return (value) => {
    if (value === null || value === undefined) return null;
    const cell = write(value);
    if (cell === '' && !keepsEmpty) throw new RangeError('would read back as null');
    return cell;
  };
}
