import type { StreamError } from '../core/errors.js';
import { checkChoice, checkFunction, wrongType } from '../core/support/arguments.js';
import { describeValue } from '../core/support/describe.js';
import { checkOptions } from '../core/support/options.js';
import type { Shape } from './columns.js';
import type { DateOrder } from './dates.js';
import { checkBoolean, checkSeparator, checkStrings, isMark } from './option-checks.js';
import { Dialect } from './split.js';

/** Options of `RecordInput.make`. */
export interface RecordInputOptions {
  /** One character, or `'whitespace'`. By default it is a comma, semicolon, tab, bar or white space, as the first rows show. */
  separator?: 'auto' | 'whitespace' | (string & {});
  /** Whether a row names the columns. Default true for a struct and a `t.record`; a tuple or an array passes over it. */
  header?: boolean;
  /** The decimal mark. By default either is taken, and a number such as `1,234` that nothing settles is refused. */
  decimal?: 'auto' | '.' | ',';
  /** Which comes first in a date such as 03/04/2025. Without it, such a date is refused until its column has shown the order. */
  dateOrder?: 'dmy' | 'mdy';
  /** The first of the hundred years that two digits stand for. Default 1969. */
  firstYear?: number;
  /** Lines that start with this, after any white space, are passed over. */
  comment?: string;
  /** Another quotation mark, or `false` where quotes are ordinary text. */
  quote?: string | false;
  /** `'backslash'` for `\"`, as MySQL and PostgreSQL write. */
  escape?: 'double' | 'backslash';
  /** Cells that mean null in an optional column. Default, in columns that are not strings: NA, N/A, #N/A, NULL and \N, in any case. */
  nulls?: readonly string[];
  /** `'allow'`: optional columns may be missing from the end of a row, or from the header. */
  missing?: 'refuse' | 'allow';
  /** `'keep'`: a row of empty cells is a record. */
  blankRows?: 'skip' | 'keep';
  /** `false` keeps the spaces around a cell. */
  trim?: boolean;
  /** `false` leaves a leading apostrophe alone. */
  escapeFormulas?: boolean;
  /** For each field whose column has another name: that name, or several. */
  names?: Record<string, string | readonly string[]>;
  /** Told of each bad row in place of the caller, so that `forEach` and `for await` go on. A promise is waited for. */
  onBad?: (error: StreamError) => void;
  /** The most characters in a row; past it a read fails with LIMIT. Default 64 Mi. */
  limit?: number;
}

/** The row type and the options of one reader, checked. */
export interface Settings {
  readonly shape: Shape;
  readonly dialect: Dialect;
  /** Undefined if it is to be found out. */
  readonly separator: string | undefined;
  readonly hasHeader: boolean;
  readonly decimal: 'auto' | '.' | ',';
  readonly dateOrder: DateOrder | undefined;
  readonly firstYear: number;
  readonly comment: string | undefined;
  readonly nulls: ReadonlySet<string> | undefined;
  readonly allowsMissing: boolean;
  readonly keepsBlankRows: boolean;
  readonly unescapesFormulas: boolean;
  /** The `names` option. */
  readonly aliases: ReadonlyMap<string, readonly string[]>;
  readonly onBad: ((error: StreamError) => unknown) | undefined;
}

const KEYS = [
  'separator',
  'header',
  'decimal',
  'dateOrder',
  'firstYear',
  'comment',
  'quote',
  'escape',
  'nulls',
  'missing',
  'blankRows',
  'trim',
  'escapeFormulas',
  'names',
  'onBad',
  'limit',
] as const;

function dialectOf({ quote = '"', escape = 'double', trim = true, separator }: RecordInputOptions): Dialect {
  if (quote !== false && typeof quote !== 'string') throw wrongType('quote', 'one character or false', quote);
  if (quote !== false && (!isMark(quote) || /\s/.test(quote) || quote === separator)) {
    const expected = 'false or one character other than a letter, a digit, white space or the separator';
    throw new RangeError(`quote must be ${expected}, but is ${describeValue(quote)}`);
  }
  const hasBackslashes = checkChoice('escape', escape, ['double', 'backslash']) === 'backslash';
  if (hasBackslashes && (quote === '\\' || separator === '\\'))
    throw new RangeError("escape must be 'double' where the quote or the separator is a backslash");
  return new Dialect(quote || '', hasBackslashes, checkBoolean('trim', trim));
}

function aliasesOf(names: RecordInputOptions['names'], shape: Shape): Map<string, readonly string[]> {
  if (names === undefined) return new Map();
  if (typeof names !== 'object' || names === null || Symbol.iterator in names)
    throw wrongType('names', 'an object that gives the names of columns by field', names);
  const entries = Object.entries(names).map(([field, given]) => {
    if (shape.kind !== 'struct') throw new TypeError('The names option needs the fields of a t.struct');
    if (!shape.names.includes(field)) throw new RangeError(`names has ${describeValue(field)}, which is not a field`);
    return [field, checkStrings(`names.${field}`, typeof given === 'string' ? [given] : given)] as const;
  });
  return new Map(entries);
}

function checkYear(year: number): number {
  if (typeof year !== 'number') throw wrongType('firstYear', 'a number', year);
  if (Number.isInteger(year) && year >= 0 && year <= 9900) return year;
  throw new RangeError(`firstYear must be a whole number from 0 to 9900, but is ${year}`);
}

/** Checks all of the options but `limit`. */
export function settingsOf(shape: Shape, given: RecordInputOptions | undefined): Settings {
  const options = checkOptions('RecordInput.make', given, KEYS);
  const { separator = 'auto', header = shape.isNamed, decimal = 'auto', dateOrder, firstYear = 1969 } = options;
  const { comment, nulls, missing = 'refuse', blankRows = 'skip', escapeFormulas = true, onBad } = options;
  if (comment !== undefined && (typeof comment !== 'string' || !/^\S.*$/.test(comment)))
    throw wrongType('comment', "the text that starts a comment, such as '#'", comment);
  if (header === false && shape.kind === 'record')
    throw new TypeError('A t.record takes its keys from the header. Use t.array for a table that has none');
  if (onBad !== undefined) checkFunction('onBad', onBad);
  return {
    shape,
    separator: separator === 'auto' ? undefined : checkSeparator(separator),
    dialect: dialectOf(options),
    hasHeader: checkBoolean('header', header),
    decimal: checkChoice('decimal', decimal, ['auto', '.', ',']),
    dateOrder: dateOrder === undefined ? undefined : checkChoice<DateOrder>('dateOrder', dateOrder, ['dmy', 'mdy']),
    firstYear: checkYear(firstYear),
    comment,
    nulls: nulls === undefined ? undefined : new Set(checkStrings('nulls', nulls)),
    allowsMissing: checkChoice('missing', missing, ['refuse', 'allow']) === 'allow',
    keepsBlankRows: checkChoice('blankRows', blankRows, ['skip', 'keep']) === 'keep',
    unescapesFormulas: checkBoolean('escapeFormulas', escapeFormulas),
    aliases: aliasesOf(options.names, shape),
    onBad,
  };
}
