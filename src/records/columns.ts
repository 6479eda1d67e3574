// What a row type means for a table: its columns, and how their values make up a record.
import { utf8Length } from '#platform';
import { describeValue, wrongType } from '../core/support/arguments.js';
import { isChar, sizeProblem, textExtent } from '../data/types/checks.js';
import {
  describe,
  resolve,
  type ConvertDescription,
  type Description,
  type StringDescription,
} from '../data/types/description.js';

const LEAF_KINDS = ['integer', 'bigint', 'float', 'bool', 'date', 'string', 'char', 'enum'] as const;

/** A type that fits in a cell. */
export type Leaf = Extract<Description, { kind: (typeof LEAF_KINDS)[number] }>;

/** One column; in an array, every column. */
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

function columnOf(name: string | number, type: Description): Column {
  let leaf = resolve(type);
  let isOptional = false;
  for (; leaf.kind === 'optional' || leaf.kind === 'convert'; leaf = resolve(leaf.type)) {
    isOptional ||= leaf.kind === 'optional';
  }
  if ((LEAF_KINDS as readonly string[]).includes(leaf.kind)) return { name, type, leaf: leaf as Leaf, isOptional };
  const remedy = 'Use a number, string, char, bool, date or enum, or a t.optional or t.convert of one';
  throw new TypeError(`The column ${describeValue(name)} cannot hold the type ${leaf.kind}. ${remedy}`);
}

/** A checked row type. */
export class Shape {
  readonly kind: 'struct' | 'tuple' | 'array';
  readonly columns: readonly Column[];
  /** How many cells a row has; undefined for an array of any length. */
  readonly length: number | undefined;
  readonly maxLength: number;
  /** The conversions around the row, outermost first. */
  readonly conversions: ConvertDescription[] = [];

  constructor(row: unknown) {
    let type = resolve(describe('row', row));
    for (; type.kind === 'convert'; type = resolve(type.type)) this.conversions.push(type);
    if (type.kind === 'array') {
      this.columns = [columnOf(0, type.item)];
      this.length = type.size.length;
      this.maxLength = type.size.max;
    } else if (type.kind === 'struct' || type.kind === 'tuple') {
      this.columns = type.fields.map((field) => columnOf(field.name, field.type));
      this.length = this.maxLength = this.columns.length;
    } else {
      throw new TypeError(`row must be a t.struct, t.tuple or t.array, but is the type ${type.kind}`);
    }
    if (this.maxLength === 0) throw new RangeError('row must have at least one column');
    this.kind = type.kind;
  }

  /** The names of a struct's fields. */
  get names(): string[] {
    return this.columns.map(({ name }) => String(name));
  }

  /** The column of the value at `index` in a record. */
  column(index: number): Column {
    return this.columns[this.kind === 'array' ? 0 : index];
  }

  /** That column as messages call it. Those without a name count from 1. */
  label(index: number): string {
    return `column ${this.kind === 'struct' ? describeValue(this.columns[index].name) : index + 1}`;
  }

  /** The `header` option, checked, or its default. */
  hasHeader(header: boolean = this.kind === 'struct'): boolean {
    if (typeof header !== 'boolean') throw wrongType('header', 'a boolean', header);
    return header;
  }
}
