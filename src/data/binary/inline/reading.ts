// The shortcut for reading a value that lies whole in the cursor's piece. `program.ts` has the idea.
// The generated code keeps `data`, `at` and `end` of the cursor in variables of the same names.
import { WAIT } from '../../../core/schedule/call.js';
import { copyTransferable } from '../../../core/support/bytes.js';
import { assemble } from '../../codec/assembly.js';
import { extractSource } from '../../codec/bits.js';
import type { Codec } from '../../codec/codec.js';
import { armName } from '../../codec/dependent.js';
import { asCount } from '../../codec/earlier.js';
import { literal } from '../../codec/generate.js';
import type {
  ArrayDescription,
  BytesDescription,
  Described,
  Description,
  EarlierValue,
  EnumDescription,
  Extent,
  NumberDescription,
  Stages,
  StringDescription,
  StructDescription,
  UnionDescription,
} from '../../types/description.js';
import { mayBeEmpty } from '../../types/emptiness.js';
import { bitsOf } from '../../types/numbers.js';
import { storedBool, storedEnum, isWidened, type Layout } from '../layout.js';
import { viewName } from '../scalars.js';
import { readUtf8 } from '../utf8.js';
import { Program } from './program.js';

/** The engine keeps a longer array that is allocated at once as a hash table. */
const MOST_PREALLOCATED = 2 ** 24;

/** An integer of up to four bytes. It needs no `DataView`, which takes longer to make than a small value to read. */
function integerSource(size: number, isSigned: boolean, isLittle: boolean): string {
  const bytes = Array.from(
    { length: size },
    (_, rank) => `data[at + ${isLittle ? rank : size - 1 - rank}] << ${rank * 8}`,
  );
  const spare = 32 - size * 8;
  return isSigned ? `(${bytes.join(' | ')}) << ${spare} >> ${spare}` : `(${bytes.join(' | ')}) >>> 0`;
}

/** Each method adds the statements that read a part, and returns the expression for its value. */
export class ReadingProgram extends Program<Codec['read'], Pick<Codec, 'read' | 'readShortcut'>> {
  /** The variables of the fields of each struct with stages that is open. */
  readonly #fields = new Map<Stages, string[]>();
  #needsView = false;

  protected source(type: Description, layout: Layout, ordinary: string): string {
    this.add(`const value = ${this.#read(type, layout)}; cursor.at = at; return value;`);
    const missed = this.constant(WAIT);
    // What users' code throws is a miss too.
    return `function readShortcut(cursor) {
      try {
        ${this.block(`const { data, end${this.#needsView ? ', view' : ''} } = cursor; let { at } = cursor;`)}
      } catch {}
      return ${missed};
    }
    function read(cursor) {
      const start = cursor.at;
      const value = readShortcut(cursor);
      if (value !== ${missed}) return value;
      cursor.at = start;
      return ${ordinary}(cursor);
    }
    return { read, readShortcut };`;
  }

  #read(type: Description, layout: Layout): string {
    this.countPart();
    switch (type.kind) {
      case 'void':
        return 'undefined';
      case 'integer':
      case 'bigint':
      case 'float':
        return this.#number(type, layout);
      case 'bool':
        return this.#bool(layout);
      case 'enum':
        return this.#enum(type, layout);
      case 'bits':
        return this.#bits(type, layout);
      case 'char':
      case 'date':
      case 'literal':
        return this.#withCodec(type, layout);
      case 'padding':
        return typeof type.count === 'number' ? this.#withCodec(type, layout) : this.decline();
      case 'string':
      case 'bytes':
        return this.#run(type, layout);
      case 'array':
        return this.#array(type, layout);
      case 'struct':
      case 'tuple':
        return this.#struct(type, layout);
      case 'optional':
        return this.#onlyIf(this.#bool(layout), type.type, layout);
      case 'when':
        return this.#onlyIf(this.#earlier(type.condition), type.type, layout);
      case 'union':
        return this.#union(type, layout);
      case 'choose':
        return this.#choice(type, layout);
      case 'auto':
        return this.#read(type.type, layout);
      case 'endian':
        return typeof type.order === 'string' ? this.#read(type.type, layout.inOrder(type.order)) : this.decline();
      case 'convert':
        if (type.collection?.stages !== undefined) return this.decline();
        return this.variable(`${this.constant(type.decode)}(${this.#read(type.type, layout)})`);
      default:
        return this.decline();
    }
  }

  /** Calls the ordinary codec, for a type that has no parts. */
  #withCodec(type: Description, layout: Layout): string {
    this.add('cursor.at = at;');
    const value = this.variable(`${this.constant(layout.compile(type).read)}(cursor)`);
    this.missIfStopped();
    this.add('at = cursor.at;');
    return value;
  }

  #number(type: NumberDescription, layout: Layout): string {
    if (isWidened(type, layout)) return this.#withCodec(type, layout);
    const bits = bitsOf(type);
    if (bits === undefined) return this.#varint(type, layout);
    this.missIf(`at + ${bits / 8} > end`);
    this.#needsView ||= type.kind !== 'integer';
    const value = this.variable(
      type.kind === 'integer'
        ? integerSource(bits / 8, type.min < 0, layout.isLittle)
        : `view.get${viewName(type)}(at, ${layout.isLittle})`,
    );
    this.add(`at += ${bits / 8};`);
    return value;
  }

  /** Up to four bytes are read here, as they fit the engine's small integers. */
  #varint(type: NumberDescription, layout: Layout): string {
    this.missIf('at >= end');
    const value = this.variable('data[at++]');
    this.add(`if (${value} >= 0x80) {
      const first = at - 1;
      ${value} &= 0x7f;
      for (let shift = 7, byte = 0x80; byte >= 0x80; shift += 7) {
        if (at >= end) break miss;
        if (shift === 28) { at = first; ${value} = -1; break; }
        ${value} |= ((byte = data[at++]) & 0x7f) << shift;
      }
    }
    if (${value} < 0) {`);
    this.add(`${value} = ${this.#withCodec(type, layout)}; }`);
    if (type.name === 'varint') this.add(`else ${value} = (${value} >> 1) ^ -(${value} & 1);`);
    return value;
  }

  #bool(layout: Layout): string {
    const number = this.#read(storedBool(layout), layout);
    this.missIf(`${number} !== 0 && ${number} !== 1`);
    return `${number} === 1`;
  }

  #enum(type: EnumDescription, layout: Layout): string {
    const number = this.#read(storedEnum(type, layout), layout);
    const value = this.variable(`${this.constant(type.nameOf)}.get(${number})${type.isOpen ? ` ?? ${number}` : ''}`);
    this.missIf(`${value} === undefined || ${value} === null`);
    return value;
  }

  #bits({ integer, parts }: Described<'bits'>, layout: Layout): string {
    const number = this.#read(integer, layout);
    const values = parts.map((part) => extractSource(number, integer.kind === 'bigint', part));
    return this.variable(assemble({ kind: 'struct', fields: parts }, values));
  }

  #earlier({ owner, fields, index, compute }: EarlierValue): string {
    const values = this.#fields.get(owner) ?? this.decline();
    if (compute === undefined) return values[index!];
    return this.variable(`${this.constant(compute)}(${assemble({ kind: 'struct', fields }, values)})`);
  }

  /** The length of a run. As each of its items takes a byte at least, one that is beyond the piece is a miss. */
  #count(size: Extent, layout: Layout): string {
    if (size.isRest || size.until) return this.decline();
    let count = String(size.length);
    if (size.earlier !== undefined) count = this.variable(`${this.constant(asCount)}(${this.#earlier(size.earlier)})`);
    else if (size.length === undefined) count = this.#read(this.prefix(size, layout), layout);
    this.missIf(`!(${count} >= 0 && ${count} <= end - at${size.max < Infinity ? ` && ${count} <= ${size.max}` : ''})`);
    return count;
  }

  #run(type: StringDescription | BytesDescription, layout: Layout): string {
    const { size } = type;
    if (type.kind === 'string' && (type.terminator !== undefined || type.encoding !== undefined)) {
      this.prefix(size, layout);
      return size.earlier || size.isRest ? this.decline() : this.#withCodec(type, layout);
    }
    const count = this.#count(size, layout);
    const value = this.variable(
      type.kind === 'bytes'
        ? `${this.constant(copyTransferable)}(data, at, at + ${count})`
        : `${this.constant(readUtf8)}(cursor, data, at, at + ${count}, 0)`,
    );
    if (type.kind === 'string') this.missIfStopped();
    this.add(`at += ${count};`);
    if (layout.unit > 1) {
      this.add(`for (let left = -${count} & ${layout.unit - 1}; left > 0; left--)`);
      this.missIf('at >= end || data[at++] !== 0');
    }
    return value;
  }

  #array({ item, size }: ArrayDescription, layout: Layout): string {
    const count = this.#count(size, layout);
    const items = this.variable(`${count} <= ${MOST_PREALLOCATED} ? new Array(${count}) : []`);
    const index = this.variable('0');
    this.add(`for (; ${index} < ${count}; ${index}++) {`);
    this.add(`${items}[${index}] = ${this.nested(() => this.#read(item, layout))}; }`);
    return mayBeEmpty(item, true) ? this.decline() : items;
  }

  #struct(type: StructDescription, layout: Layout): string {
    const values: string[] = [];
    if (type.stages !== undefined) this.#fields.set(type.stages, values);
    this.nested(() => type.fields.forEach((field) => values.push(this.variable(this.#read(field.type, layout)))));
    if (type.stages !== undefined) this.#fields.delete(type.stages);
    return this.variable(assemble(type, values));
  }

  #onlyIf(condition: string, type: Description, layout: Layout): string {
    const value = this.variable('null');
    this.add(`if (${condition}) {`);
    this.add(`${value} = ${this.#read(type, layout)}; }`);
    return value;
  }

  #union({ tag, arms }: UnionDescription, layout: Layout): string {
    const kind = this.#enum(tag, layout);
    return this.#arms(kind, kind, arms, undefined, layout);
  }

  #choice({ key, arms, otherwise }: Described<'choose'>, layout: Layout): string {
    const kind = this.#earlier(key);
    return this.#arms(`${this.constant(armName)}(${kind})`, kind, arms, otherwise, layout);
  }

  #arms(
    name: string,
    kind: string,
    arms: ReadonlyMap<string, Description>,
    otherwise: Description | undefined,
    layout: Layout,
  ): string {
    const result = this.variable();
    const addArm = (label: string, shown: string, type: Description): void => {
      this.add(`${label}: {`);
      this.add(`${result} = { kind: ${shown}, value: ${this.#read(type, layout)} }; break; }`);
    };
    this.add(`switch (${name}) {`);
    this.nested(() => {
      for (const [armsName, type] of arms) addArm(`case ${literal(armsName)}`, kind, type);
      if (otherwise === undefined) this.add('default: break miss;');
      else addArm('default', 'null', otherwise);
    });
    this.add('}');
    return result;
  }
}
