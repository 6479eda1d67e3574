// What a row type means for a table: its columns, and how their values make up a record.
import { utf8Length } from '#platform';
import { describeValue } from '../core/support/describe.js';
import { isChar, sizeProblem, textExtent } from '../data/types/checks.js';
import {
  describe,
  recordValueOf,
  resolve,
  specialName,
  type ConvertDescription,
  type Description,
  type StringDescription,
} from '../data/types/description.js';

const LEAF_KINDS = ['integer', 'bigint', 'float', 'bool', 'date', 'string', 'char', 'enum'] as const;

/** A type that fits in a cell. */
export type Leaf = Extract<Description, { kind: (typeof LEAF_KINDS)[number] }>;

type Use = 'read' | 'write';

/** One column; in an array or a `t.record`, every column. */
export interface Column {
  /** In a tuple or an array, the index. */
  name: string | number;
  type: Description;
  /** `type` without `optional`, `convert` and `lazy`. */
  leaf: Leaf;
  isOptional: boolean;
}

/** Whether a column can be read from an empty cell. */
export function takesEmpty({ leaf, isOptional }: Column): boolean {
  return isOptional || leaf.kind === 'string' || (leaf.kind === 'enum' && leaf.numberOf.has(''));
}

/** Whether a column holds numbers. */
export function isNumeric({ leaf: { kind } }: Column): boolean {
  return kind === 'integer' || kind === 'bigint' || kind === 'float';
}

/** Returns `text` if it fits `type`. Otherwise throws why not, as the rest of a sentence. */
export function checkText(text: string, type: StringDescription | { kind: 'char' }): string {
  if (type.kind === 'char') {
    if (isChar(text)) return text;
    throw new RangeError('is not one character');
  }
  if (type.size.max === Infinity) return text;
  const problem = sizeProblem(textExtent(type), utf8Length(text), 'bytes of UTF-8');
  if (problem === undefined) return text;
  throw new RangeError(`does not fit: ${problem}`);
}

/** Throws unless `type` means something in a table that is used in this way. `subject` starts the message. */
function checkMeaning(subject: string, type: Description, use: Use): void {
  // A cell holds an enum's name, so the integer that it is stored as elsewhere does not matter.
  const name = type.kind === 'enum' && !type.isOpen ? undefined : specialName(type);
  if (name !== undefined) throw new TypeError(`${subject} cannot be ${name}, which means nothing in a table`);
  if (use === 'write' && type.kind === 'convert' && type.isReadOnly)
    throw new TypeError(`${subject} cannot be written, as its t.convert has no encode`);
}

function columnOf(name: string | number, type: Description, use: Use): Column {
  const subject = `The column ${describeValue(name)}`;
  let isOptional = false;
  for (let leaf = resolve(type); ; leaf = resolve(leaf.type)) {
    checkMeaning(subject, leaf, use);
    if ((LEAF_KINDS as readonly string[]).includes(leaf.kind)) return { name, type, leaf: leaf as Leaf, isOptional };
    const collection = leaf.kind === 'convert' ? leaf.collection?.name : undefined;
    if ((leaf.kind !== 'optional' && leaf.kind !== 'convert') || collection !== undefined) {
      const remedy = 'Use a number, string, char, bool, date or enum, or a t.optional or t.convert of one';
      throw new TypeError(`${subject} cannot hold the type ${collection ?? leaf.kind}. ${remedy}`);
    }
    isOptional ||= leaf.kind === 'optional';
  }
}

/** A checked row type. */
export class Shape {
  readonly kind: 'struct' | 'tuple' | 'array' | 'record';
  /** An array and a `t.record` have one, which stands for all. */
  readonly columns: readonly Column[];
  /** How many cells a row has; undefined if the type does not say. */
  readonly length: number | undefined;
  readonly maxLength: number;
  /** The conversions around the row, outermost first. */
  readonly conversions: ConvertDescription[] = [];

  constructor(row: unknown, use: Use) {
    let type = resolve(describe('row', row));
    for (; type.kind === 'convert' && recordValueOf(type) === undefined; type = resolve(type.type)) {
      checkMeaning('row', type, use);
      this.conversions.push(type);
    }
    checkMeaning('row', type, use);
    const value = recordValueOf(type);
    if (value !== undefined) {
      this.kind = 'record';
      this.columns = [columnOf(0, value, use)];
      this.maxLength = Infinity;
    } else if (type.kind === 'array') {
      this.kind = 'array';
      this.columns = [columnOf(0, type.item, use)];
      this.length = type.size.length;
      this.maxLength = type.size.max;
    } else if (type.kind === 'struct' || type.kind === 'tuple') {
      this.kind = type.kind;
      this.columns = type.fields.map((field) => columnOf(field.name, field.type, use));
      this.length = this.maxLength = this.columns.length;
    } else {
      throw new TypeError(`row must be a t.struct, t.tuple or t.array, or a t.record, but is the type ${type.kind}`);
    }
    if (this.maxLength === 0) throw new RangeError('row must have at least one column');
  }

  /** The names of a struct's fields. */
  get names(): string[] {
    return this.columns.map(({ name }) => String(name));
  }

  /** Records are objects, and so the table has a header by default. */
  get isNamed(): boolean {
    return this.kind === 'struct' || this.kind === 'record';
  }

  /** Every column is a string, so that no type shows where a row is to be cut. */
  get isText(): boolean {
    return this.columns.every(({ leaf }) => leaf.kind === 'string');
  }

  /** The column of the value at `index` in a record. */
  column(index: number): Column {
    return this.columns[this.columns.length === 1 ? 0 : index];
  }

  /** How many cells a row without a header has at least. */
  leastLength(allowsMissing: boolean): number {
    if (this.length === undefined || !allowsMissing) return this.length ?? 0;
    let least = this.length;
    while (least > 0 && this.column(least - 1).isOptional) least--;
    return least;
  }
}

/** A column as messages call it. Those without a name count from 1. */
export function columnLabel(index: number, names: readonly string[] | undefined): string {
  return `column ${names === undefined ? index + 1 : describeValue(names[index])}`;
}
