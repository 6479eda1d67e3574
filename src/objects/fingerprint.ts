// Fingerprints are stored, so what goes into one can never change. `docs/object-format.md` specifies it.
import { createHash } from 'node:crypto';
import { cached } from '../data/codec.js';
import { resolve, type Description, type Extent, type Field } from '../data/description.js';
import type { Holding, Version } from './class.js';

/** A type that nests deeper than this is made anew by each call of a lazy function, and has no end. */
const DEEPEST = 200;

function signFields(fields: readonly Field[], enclosing: Description[]): unknown[] {
  return fields.map(({ name, type }) => [name, sign(type, enclosing)]);
}

function sign(given: Description, enclosing: Description[]): unknown {
  const type = resolve(given);
  if (type.kind === 'convert' && type.collection === undefined) return sign(type.type, enclosing);
  if (enclosing.includes(type)) return enclosing.indexOf(type);
  if (enclosing.length > DEEPEST) throw new TypeError('A t.lazy function must return a type that was made outside it');
  const within = [...enclosing, type];
  const inner = (part: Description): unknown => sign(part, within);
  const extent = ({ length, max, prefix }: Extent): unknown[] => [length, max, prefix && inner(prefix)];
  switch (type.kind) {
    case 'integer':
    case 'bigint':
    case 'float':
      return type.name;
    case 'string':
      return [type.kind, extent(type.size), type.terminator];
    case 'bytes':
      return [type.kind, extent(type.size)];
    case 'array':
    case 'typedArray':
      return [type.kind, extent(type.size), inner(type.item)];
    case 'enum':
      return [type.kind, ...type.numberOf];
    case 'struct':
    case 'tuple':
      return [type.kind, ...signFields(type.fields, within)];
    case 'optional':
      return [type.kind, inner(type.type)];
    case 'union':
      return [type.kind, inner(type.tag), ...[...type.arms.values()].map(inner)];
    case 'convert':
      return [type.collection?.name, inner(type.type)];
    case 'extension': {
      const holding = type as unknown as Holding;
      return [holding.isReference ? 'ref' : 'class', holding.target().name];
    }
    default:
      return type.kind;
  }
}

/** 32 bits that depend on the names, order and types of a version's fields. */
export const fingerprintOf = cached(({ fields }: Version): number =>
  createHash('sha256')
    .update(JSON.stringify(signFields(fields, [])))
    .digest()
    .readUInt32BE(),
);
