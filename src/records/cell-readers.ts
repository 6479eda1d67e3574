// From the text of a cell to its value.
import { messageOf } from '../core/errors.js';
import { describeEnum } from '../data/types/checks.js';
import { resolve, type Description, type EnumDescription } from '../data/types/description.js';
import { ColumnCurrency } from './amounts.js';
import { checkText, isNumeric, takesEmpty, type Column, type Leaf } from './columns.js';
import { DateReader } from './dates.js';
import { ColumnMarks, TableMarks } from './decimal-marks.js';
import { unescapeFormula } from './formulas.js';
import type { Settings } from './input-options.js';
import { Lessons } from './lessons.js';
import { isAmount, isNumber, readBigInt, readFloat, readInteger } from './numbers.js';
import type { PlainNumbers } from './plain-rows.js';
import type { Cell } from './split.js';

/** How one table spells its values, as far as the options and its rows so far say. */
export class Notation {
  readonly lessons = new Lessons();
  readonly marks: TableMarks;
  /** `""` is no different from an empty cell, as the table quotes everything or has no other way to leave a gap. */
  quotesGaps = false;

  constructor(readonly settings: Settings) {
    this.marks = new TableMarks(settings.decimal, this.lessons);
  }
}

/** Gives the value of a cell, or throws what is wrong with it, as the rest of a sentence. */
export type CellReader = (cell: Cell) => unknown;

/** What R, spreadsheets and databases write for a missing value. */
const GAP = /^(?:NA|#?N\/A|NULL|\\N)?$/i;
const BOOLEANS = new Map([
  ...['true', 'yes', 'on', 't', 'y', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', 'f', 'n', '0'].map((word) => [word, false] as const),
]);

function filled(cell: Cell): string {
  if (cell !== null && cell !== '') return cell;
  throw new RangeError('is empty. Use t.optional for a column with gaps');
}

function readBoolean(text: string): boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  const value = BOOLEANS.get(text.trim().toLowerCase());
  if (value === undefined) throw new RangeError('is not true, false, yes, no, 1 or 0');
  return value;
}

function readName(text: string, type: EnumDescription): string {
  if (type.numberOf.has(text)) return text;
  const alike = type.names.filter((name) => name.toLowerCase() === text.trim().toLowerCase());
  if (alike.length === 1) return alike[0];
  throw new RangeError(`is not ${describeEnum(type)}`);
}

function leafReader(type: Leaf, { settings, lessons }: Notation, marks: ColumnMarks): CellReader {
  const habits = { marks, currency: new ColumnCurrency(lessons) };
  const textOf = settings.unescapesFormulas ? unescapeFormula : String;
  switch (type.kind) {
    case 'integer':
      return (cell) => readInteger(filled(cell), type, habits);
    case 'bigint':
      return (cell) => readBigInt(filled(cell), type, habits);
    case 'float':
      return (cell) => readFloat(filled(cell), type, habits);
    case 'bool':
      return (cell) => readBoolean(filled(cell));
    case 'date': {
      const dates = new DateReader(settings.dateOrder, settings.firstYear, lessons);
      return (cell) => dates.read(filled(cell));
    }
    case 'enum':
      return (cell) => readName(textOf(cell ?? ''), type);
    default:
      if (type.kind === 'string' && type.size.max === Infinity) return (cell) => textOf(cell ?? '');
      return (cell) => checkText(textOf(cell ?? ''), type);
  }
}

/** Whether `text`, which is not empty, stands for null if a column of `leaf` is optional. */
function meansNull(text: string, leaf: Leaf, { nulls }: Settings): boolean {
  const isText = leaf.kind === 'string' || leaf.kind === 'char';
  if (nulls !== undefined) return nulls.has(text) || (!isText && (text.trim() === '' || nulls.has(text.trim())));
  const first = text.charCodeAt(0);
  if (isText || (first >= 0x2b && first <= 0x39) || !GAP.test(text.trim())) return false;
  return leaf.kind !== 'enum' || !leaf.names.some((name) => name.toLowerCase() === text.toLowerCase());
}

/** What to add to the message for a refused cell that may stand for a missing value. */
export function gapHint({ leaf, isOptional }: Column, cell: Cell, settings: Settings): string {
  if (!cell?.trim() || leaf.kind === 'string') return '';
  if (!isOptional) return meansNull(cell, leaf, settings) ? '. Use t.optional for a column with gaps' : '';
  return /\d/.test(cell) ? '' : '. If it stands for a missing value, list it in the nulls option';
}

/** Runs a conversion of the user's, and makes what it throws the rest of a sentence. */
export function convert(conversion: (value: unknown) => unknown, value: unknown): unknown {
  try {
    return conversion(value);
  } catch (cause) {
    throw new RangeError(`cannot be converted: ${messageOf(cause)}`, { cause });
  }
}

/** The reader of one column of one table. */
export function cellReader(
  column: Column,
  notation: Notation,
  marks: ColumnMarks,
  layer: Description = column.type,
): CellReader {
  const type = resolve(layer);
  if (type.kind !== 'optional' && type.kind !== 'convert') return leafReader(column.leaf, notation, marks);
  const read = cellReader(column, notation, marks, type.type);
  if (type.kind === 'convert') return (cell) => convert(type.decode, read(cell));
  const { leaf } = column;
  const isText = leaf.kind === 'string';
  return (cell) => {
    if (cell === null) return null;
    const { settings, quotesGaps } = notation;
    const isNull = cell === '' ? !isText || quotesGaps || settings.nulls?.has('') : meansNull(cell, leaf, settings);
    return isNull ? null : read(cell);
  };
}

/** What `PlainRows` needs to read the column's numbers itself; undefined if they take more than that. */
export function plainNumbersOf(
  { type, leaf }: Column,
  { nulls }: Settings,
  marks: ColumnMarks,
): PlainNumbers | undefined {
  const outer = resolve(type);
  if (outer !== leaf && !(outer.kind === 'optional' && resolve(outer.type) === leaf && nulls === undefined))
    return undefined;
  if (leaf.kind === 'integer') return { min: leaf.min, max: leaf.max, marks: undefined };
  // No plain number is too large even for a float32.
  return leaf.kind === 'float' ? { min: -Infinity, max: Infinity, marks } : undefined;
}

/**
 * Whether `cell` could be a value of `column` under some options. Runs no code of the user's. With `isStrict`, amounts
 * and marks of gaps do not count.
 */
export function resembles(column: Column, cell: Cell, settings: Settings, isStrict = false): boolean {
  if (!cell) return takesEmpty(column);
  if (!isStrict && column.isOptional && meansNull(cell, column.leaf, settings)) return true;
  if (isNumeric(column)) return isStrict ? isNumber(cell) : isAmount(cell);
  return (['dmy', 'mdy'] as const).some((dateOrder) => {
    try {
      const notation = new Notation({ ...settings, dateOrder });
      leafReader(column.leaf, notation, new ColumnMarks(notation.marks))(cell);
      return true;
    } catch {
      return false;
    }
  });
}

/** Whether `cell` is a number or a date, as the name of a column seldom is. */
export function isValue(cell: Cell): boolean {
  return cell !== null && /\d/.test(cell) && (isAmount(cell) || /^\d+([-/.])\d\d?\1\d/.test(cell));
}
