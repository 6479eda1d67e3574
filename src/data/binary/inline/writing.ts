// The shortcut for writing a value. `program.ts` has the idea. It misses only where the write is going to fail.
// The generated code keeps `bytes`, `view` and `at` of the cursor in variables of the same names.
import type { Codec } from '../../codec/codec.js';
import { literal } from '../../codec/generate.js';
import { fieldOf, fieldSource } from '../../codec/structs.js';
import { SHORT } from '../../types/checks.js';
import type {
  ArrayDescription,
  Description,
  EnumDescription,
  NumberDescription,
  StringDescription,
  StructDescription,
  UnionDescription,
} from '../../types/description.js';
import { bitsOf, numberTest } from '../../types/numbers.js';
import { isWidened, storedBool, storedEnum, type Layout } from '../layout.js';
import { viewName } from '../scalars.js';
import { Program } from './program.js';

const RELOAD = '({ bytes, view, at } = cursor);';

/** Each method adds the statements that write a part, whose value is in the variable `value`. */
export class WritingProgram extends Program<Codec['write'], Pick<Codec, 'write' | 'writeShortcut'>> {
  protected source(type: Description, layout: Layout, ordinary: string): string {
    this.#write(type, layout, 'value');
    this.add('cursor.at = at; return true;');
    return `function writeShortcut(cursor, value) {
      ${this.block('let { bytes, view, at } = cursor;')}
      return false;
    }
    function write(cursor, value) {
      const start = cursor.offset;
      if (writeShortcut(cursor, value)) return;
      cursor.rewind(start);
      return ${ordinary}(cursor, value);
    }
    return { write, writeShortcut };`;
  }

  #write(type: Description, layout: Layout, value: string): void {
    this.countPart();
    if ('size' in type && (type.size.earlier || type.size.isRest || type.size.until)) return this.decline();
    switch (type.kind) {
      case 'integer':
      case 'bigint':
      case 'float':
        return this.#number(type, layout, value);
      case 'bool':
        this.missIf(`typeof ${value} !== 'boolean'`);
        return this.#write(storedBool(layout), layout, this.variable(`${value} ? 1 : 0`));
      case 'enum':
        return this.#enum(type, layout, value);
      case 'void':
      case 'char':
      case 'date':
      case 'bits':
      case 'literal':
        return this.#withCodec(type, layout, value);
      case 'bytes':
        this.prefix(type.size, layout);
        return this.#withCodec(type, layout, value);
      case 'string':
        return this.#string(type, layout, value);
      case 'array':
        return this.#array(type, layout, value);
      case 'struct':
      case 'tuple':
        return this.#struct(type, layout, value);
      case 'optional':
        return this.#optional(type.type, layout, value);
      case 'union':
        return this.#union(type, layout, value);
      case 'endian':
        return typeof type.order === 'string'
          ? this.#write(type.type, layout.inOrder(type.order), value)
          : this.decline();
      default:
        // So a `t.convert` has none, and users' `encode` runs once even in a write that fails.
        return this.decline();
    }
  }

  /** Calls the ordinary codec, for a type that has no parts. */
  #withCodec(type: Description, layout: Layout, value: string): void {
    this.add(`cursor.at = at; ${this.constant(layout.compile(type).write)}(cursor, ${value});`);
    this.missIfStopped();
    this.add(RELOAD);
  }

  #makeRoom(count: number): void {
    this.add(`if (at + ${count} > bytes.length) { cursor.at = at; cursor.grow(${count}); ${RELOAD} }`);
  }

  #number(type: NumberDescription, layout: Layout, value: string): void {
    const bits = bitsOf(type);
    if (isWidened(type, layout) || bits === 24) return this.#withCodec(type, layout, value);
    if (bits === undefined) return this.#varint(type, layout, value);
    if (type.kind === 'integer')
      this.missIf(`!(Number.isInteger(${value}) && ${value} >= ${type.min} && ${value} <= ${type.max})`);
    else if (type.name === 'float64') this.missIf(`typeof ${value} !== 'number'`);
    else this.missIf(`!${this.constant(numberTest(type))}(${value})`);
    this.#makeRoom(bits / 8);
    this.add(`view.set${viewName(type)}(at, ${value}, ${layout.isLittle}); at += ${bits / 8};`);
  }

  /** Those that fit the engine's small integers are written here. */
  #varint(type: NumberDescription, layout: Layout, value: string): void {
    const isSigned = type.name === 'varint';
    const spare = isSigned ? `${value} << 2 >> 2` : `${value} << 1 >>> 1`;
    this.add(`if (typeof ${value} === 'number' && ${spare} === ${value}) {`);
    this.#makeRoom(5);
    this.add(`let rest = ${isSigned ? `(${value} << 1) ^ (${value} >> 31)` : `${value} | 0`};
      for (; rest >= 0x80; rest >>= 7) bytes[at++] = rest | 0x80;
      bytes[at++] = rest;
    } else {`);
    this.#withCodec(type, layout, value);
    this.add('}');
  }

  #enum(type: EnumDescription, layout: Layout, value: string): void {
    // The stored type refuses whatever is neither a name nor one of its numbers.
    const number = `${this.constant(type.numberOf)}.get(${value})${type.isOpen ? ` ?? ${value}` : ''}`;
    this.#write(storedEnum(type, layout), layout, this.variable(number));
  }

  /** Short ASCII is written here, in one pass. At any other character the ordinary codec starts again. */
  #string(type: StringDescription, layout: Layout, value: string): void {
    const { size } = type;
    const prefix = this.prefix(size, layout);
    if (type.terminator !== undefined || type.encoding !== undefined || size.length !== undefined)
      return this.#withCodec(type, layout, value);
    const bits = this.variable('0x80');
    this.add(`if (typeof ${value} === 'string' && ${value}.length <= ${Math.min(SHORT, size.max)}) {`);
    // Enough for the count and the padding too, so that `first` stays true.
    this.#makeRoom(SHORT + 16);
    this.add(`const first = at; ${bits} = 0;`);
    const length = this.variable(`${value}.length`);
    this.#write(prefix, layout, length);
    this.add(`for (let index = 0; index < ${length}; index++) ${bits} |= bytes[at++] = ${value}.charCodeAt(index);`);
    if (layout.unit > 1)
      this.add(`for (let left = -${length} & ${layout.unit - 1}; left > 0; left--) bytes[at++] = 0;`);
    this.add(`if (${bits} >= 0x80) at = first; } if (${bits} >= 0x80) {`);
    this.#withCodec(type, layout, value);
    this.add('}');
  }

  #array({ item, size }: ArrayDescription, layout: Layout, value: string): void {
    this.missIf(`!Array.isArray(${value})`);
    const length = this.variable(`${value}.length`);
    if (size.max < Infinity) this.missIf(`${length} ${size.length === undefined ? '>' : '!=='} ${size.max}`);
    if (size.length === undefined) this.#write(this.prefix(size, layout), layout, length);
    const index = this.variable('0');
    this.add(`for (; ${index} < ${length}; ${index}++) {`);
    this.nested(() => this.#write(item, layout, this.variable(`${value}[${index}]`)));
    this.add('}');
  }

  #struct({ kind, fields, stages }: StructDescription, layout: Layout, value: string): void {
    if (stages !== undefined) return this.decline();
    if (kind === 'struct') this.missIf(`typeof ${value} !== 'object' || ${value} === null`);
    else this.missIf(`!Array.isArray(${value}) || ${value}.length !== ${fields.length}`);
    this.nested(() => {
      for (const { name, type } of fields)
        this.#write(type, layout, this.variable(fieldSource(value, name, this.constant(fieldOf))));
    });
  }

  #optional(type: Description, layout: Layout, value: string): void {
    const flag = this.variable(`${value} === null || ${value} === undefined ? 0 : 1`);
    this.#write(storedBool(layout), layout, flag);
    this.add(`if (${flag} === 1) {`);
    this.#write(type, layout, value);
    this.add('}');
  }

  #union({ tag, arms }: UnionDescription, layout: Layout, union: string): void {
    this.missIf(`typeof ${union} !== 'object' || ${union} === null`);
    const kind = this.variable(`${union}.kind`);
    const value = this.variable(`${union}.value`);
    this.#enum(tag, layout, kind);
    this.add(`switch (${kind}) {`);
    this.nested(() => {
      for (const [name, type] of arms) {
        this.add(`case ${literal(name)}: {`);
        this.#write(type, layout, value);
        this.add('break; }');
      }
    });
    this.add('}');
  }
}
