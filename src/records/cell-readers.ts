import { messageOf } from '../core/errors.js';
import { describeEnum } from '../data/types/checks.js';
import { resolve, type Description, type EnumDescription } from '../data/types/description.js';
import { checkText, isNumeric, takesEmpty, type Column, type Leaf } from './columns.js';
import { readDate, type DateOrder } from './dates.js';
import { ColumnMarks, TableMarks } from './decimal-marks.js';
import { unescapeFormula } from './formulas.js';
import { isNumber, readBigInt, readFloat, readInteger } from './numbers.js';
import type { Cell } from './split.js';

/** How one table spells its values. */
export interface Notation {
  readonly marks: TableMarks;
  readonly dateOrder: DateOrder | undefined;
  /** `""` is no different from an empty cell, as the table quotes everything or has no other way to leave a gap. */
  quotesGaps: boolean;
}

/** Gives the value of a cell, or throws what is wrong with it, as the rest of a sentence. */
export type CellReader = (cell: Cell) => unknown;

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
  const alike = type.names.filter((name) => name.toLowerCase() === text.toLowerCase());
  if (alike.length === 1) return alike[0];
  throw new RangeError(`is not ${describeEnum(type)}`);
}

function leafReader(type: Leaf, notation: Notation): CellReader {
  const marks = new ColumnMarks(notation.marks);
  switch (type.kind) {
    case 'integer':
      return (cell) => readInteger(filled(cell), type, marks);
    case 'bigint':
      return (cell) => readBigInt(filled(cell), type, marks);
    case 'float':
      return (cell) => readFloat(filled(cell), type, marks);
    case 'bool':
      return (cell) => readBoolean(filled(cell));
    case 'date':
      return (cell) => readDate(filled(cell), notation.dateOrder);
    case 'enum':
      return (cell) => readName(unescapeFormula(cell ?? ''), type);
    default:
      return (cell) => checkText(unescapeFormula(cell ?? ''), type);
  }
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
export function cellReader(column: Column, notation: Notation, layer: Description = column.type): CellReader {
  const type = resolve(layer);
  if (type.kind !== 'optional' && type.kind !== 'convert') return leafReader(column.leaf, notation);
  const read = cellReader(column, notation, type.type);
  if (type.kind === 'convert') return (cell) => convert(type.decode, read(cell));
  const isText = column.leaf.kind === 'string';
  return (cell) => (cell === null || (cell === '' && (!isText || notation.quotesGaps)) ? null : read(cell));
}

/** Whether `cell` could be a value of `column` under some options. Runs no code of the user's. */
export function resembles(column: Column, cell: Cell): boolean {
  if (!cell) return takesEmpty(column);
  if (isNumeric(column)) return isNumber(cell);
  return (['dmy', 'mdy'] as const).some((dateOrder) => {
    try {
      leafReader(column.leaf, { marks: new TableMarks('auto'), dateOrder, quotesGaps: false })(cell);
      return true;
    } catch {
      return false;
    }
  });
}
