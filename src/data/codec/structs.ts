// Structs and tuples, which are the same in every format: their fields, one after another.
import { assemble, builder } from './assembly.js';
import type { Codec, Compile } from './codec.js';
import type { Flat } from './flat.js';
import type { ReadCursor } from './read-cursor.js';
import type { StructDescription } from '../types/description.js';
import { generate, literal } from './generate.js';
import type { WriteCursor } from './write-cursor.js';

export type Holder = Record<string | number, unknown>;

/** Declares `f0`, `f1`… for the items of `functions`. As constants, the engine can inline them. */
function declareFunctions(count: number): string {
  return Array.from({ length: count }, (_, index) => `const f${index} = functions[${index}];`).join('');
}

function flatStruct(type: StructDescription, parts: (Flat | undefined)[]): Flat | undefined {
  if (parts.length === 0 || !parts.every((part) => part !== undefined)) return undefined;
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  const source = (offset: number): string => {
    let next = offset;
    return assemble(
      type,
      parts.map((part) => part.source((next += part.size) - part.size)),
    );
  };
  // No field is wider than eight bytes, so this bounds the fields of nested structs too.
  const get = generate<Flat['get']>(Math.max(parts.length, size / 8), {}, () => `return (view, at) => (${source(0)});`);
  return get && { size, depth: 1 + Math.max(...parts.map((part) => part.depth)), get, source };
}

function structReader(type: StructDescription, functions: Codec['read'][]): Codec['read'] {
  const { fields } = type;
  const build = builder(type);
  function readRest(cursor: ReadCursor, values: unknown[]): unknown {
    while (values.length < fields.length) {
      const value = functions[values.length](cursor);
      if (cursor.isStopped) return suspend(cursor, values);
      values.push(value);
    }
    cursor.depth--;
    return build(values);
  }
  function suspend(cursor: ReadCursor, values: unknown[]): unknown {
    return cursor.suspend(resume, values, fields[values.length].name);
  }
  function resume(cursor: ReadCursor, value: unknown, values: unknown[]): unknown {
    values.push(value);
    return readRest(cursor, values);
  }

  const generated = generate<Codec['read']>(fields.length, { functions, suspend }, () => {
    const variables = fields.map((_, index) => `v${index}`);
    const steps = fields.map((_, i) => `v${i} = f${i}(cursor); if (cursor.isStopped) { done = ${i}; break fields; }`);
    return `${declareFunctions(fields.length)}
      return function readStruct(cursor) {
        if (!cursor.enter()) return;
        let ${['done', ...variables]};
        fields: {
          ${steps.join('\n')}
          cursor.depth--;
          return ${assemble(type, variables)};
        }
        return suspend(cursor, [${variables}].slice(0, done));
      };`;
  });
  return generated ?? ((cursor) => (cursor.enter() ? readRest(cursor, []) : undefined));
}

/** Whether every object seems to have a field of this name, such as `constructor`. */
function isInherited(name: string | number): boolean {
  return name in Object.prototype;
}

/** A field whose name `isInherited`. What an object has merely by being one does not count. */
function givenField(value: Holder, name: string | number): unknown {
  const field = value[name];
  return Object.hasOwn(value, name) || (name !== '__proto__' && typeof field !== 'function') ? field : undefined;
}

/** The field of a struct that is being written. */
export function fieldOf(value: Holder, name: string | number): unknown {
  return isInherited(name) ? givenField(value, name) : value[name];
}

/** The same as an expression, for generated code that knows `fieldOf` as `getter`. */
export function fieldSource(value: string, name: string | number, getter = 'fieldOf'): string {
  return isInherited(name) ? `${getter}(${value}, ${literal(name)})` : `${value}[${literal(name)}]`;
}

function structWriter({ kind, fields }: StructDescription, functions: Codec['write'][]): Codec['write'] {
  const inherited = fields.map(({ name }) => isInherited(name));
  function open(cursor: WriteCursor, value: unknown): boolean | undefined {
    if (kind === 'struct')
      return typeof value === 'object' && value !== null ? cursor.enter() : cursor.refuse(value, 'an object');
    if (!Array.isArray(value)) return cursor.refuse(value, 'an array');
    if (value.length === fields.length) return cursor.enter();
    return cursor.fail(RangeError, `it must have ${fields.length} items, but has ${value.length}`);
  }
  function writeRest(cursor: WriteCursor, value: Holder, from: number): unknown {
    for (let index = from; index < fields.length; index++) {
      const { name } = fields[index];
      functions[index](cursor, inherited[index] ? givenField(value, name) : value[name]);
      if (cursor.isStopped) return suspend(cursor, value, index);
    }
    return cursor.depth--;
  }
  function suspend(cursor: WriteCursor, value: Holder, index: number): unknown {
    return cursor.suspend(resumers[index], value, fields[index].name);
  }
  const resumers = fields.map(
    (_, index) => (cursor: WriteCursor, _: unknown, value: Holder) => writeRest(cursor, value, index + 1),
  );

  const generated = generate<Codec['write']>(fields.length, { functions, open, suspend, fieldOf }, () => {
    const steps = fields.map(({ name }, i) => {
      const field = fieldSource('value', name);
      return `f${i}(cursor, ${field}); if (cursor.isStopped) return suspend(cursor, value, ${i});`;
    });
    return `${declareFunctions(fields.length)}
      return function writeStruct(cursor, value) {
        if (!open(cursor, value)) return;
        ${steps.join('\n')}
        cursor.depth--;
      };`;
  });
  return generated ?? ((cursor, value) => open(cursor, value) && writeRest(cursor, value as Holder, 0));
}

export function structCodec(type: StructDescription, compile: Compile): Codec {
  const codecs = type.fields.map((field) => compile(field.type));
  const reads = codecs.map(({ read }) => read);
  const writes = codecs.map(({ write }) => write);
  const flats = codecs.map(({ flat }) => flat);
  return { read: structReader(type, reads), write: structWriter(type, writes), flat: flatStruct(type, flats) };
}
