// Fingerprints are stored, so what goes into one can never change. `docs/object-format.md` specifies it.
import { cached } from '../data/codec/codec.js';
import {
  resolve,
  type Description,
  type EarlierValue,
  type EnumDescription,
  type Extent,
} from '../data/types/description.js';
import type { Holding, Version } from './class.js';
import { digest } from './wire.js';

/** A type that nests deeper than this is made anew by each call of a lazy function, and has no end. */
const DEEPEST = 200;

/** The type that decides what is stored for `given`. */
function storedAs(given: Description): Description {
  const type = resolve(given);
  const isWrapper = type.kind === 'auto' || (type.kind === 'convert' && type.collection === undefined);
  return isWrapper ? storedAs(type.type) : type;
}

function membersOf({ numberOf }: EnumDescription): [name: string, number: number][] {
  return [...numberOf].sort(([, a], [, b]) => a - b);
}

/** A fixed value as it is, and one from earlier fields by its field's name. Nothing is known of a function. */
function signEarlier(value: EarlierValue | number | string): unknown {
  if (typeof value !== 'object') return value;
  return ['earlier', value.index === undefined ? null : value.fields[value.index].name];
}

/** What a size has in place of a fixed length. */
function signLength({ length, earlier, isRest, until }: Extent): unknown {
  return isRest ? 'rest' : until ? 'until' : earlier ? signEarlier(earlier) : length;
}

/** The signature of `type`, in which `signPart` gives those of its parts. */
function sign(type: Description, signPart: (part: Description) => unknown): unknown {
  const inner = (part: Description): unknown => signPart(storedAs(part));
  const extent = (size: Extent): unknown[] => [signLength(size), size.max, size.prefix && inner(size.prefix)];
  switch (type.kind) {
    case 'integer':
    case 'bigint':
    case 'float':
      return type.name;
    case 'string':
      return [type.kind, extent(type.size), type.terminator, ...(type.encoding ? [type.encoding] : [])];
    case 'bytes':
      return [type.kind, extent(type.size)];
    case 'array':
    case 'typedArray':
      return [type.kind, extent(type.size), inner(type.item)];
    case 'enum':
      return [
        type.kind,
        ...(type.as || type.isOpen ? [type.as && inner(type.as), type.isOpen] : []),
        ...membersOf(type),
      ];
    case 'struct':
    case 'tuple':
      return [type.kind, ...type.fields.map((field) => [field.name, inner(field.type)])];
    case 'optional':
      return [type.kind, inner(type.type)];
    case 'union':
      return [type.kind, inner(type.tag), ...membersOf(type.tag).map(([name]) => inner(type.arms.get(name)!))];
    case 'convert':
      return [type.collection?.name, inner(type.type)];
    case 'extension': {
      const holding = type as unknown as Holding;
      return [holding.isReference ? 'ref' : 'class', holding.target().name];
    }
    case 'when':
      return [type.kind, signEarlier(type.condition), inner(type.type)];
    case 'choose': {
      const arms = [...type.arms.keys()].sort().map((name) => [name, inner(type.arms.get(name)!)]);
      return [type.kind, signEarlier(type.key), ...arms, type.otherwise && inner(type.otherwise)];
    }
    case 'within':
      return [type.kind, extent(type.size), inner(type.type)];
    case 'at':
      return [type.kind, signEarlier(type.offset), type.from, inner(type.type)];
    case 'literal':
      return [type.kind, ...type.bytes];
    case 'padding':
      return [type.kind, signEarlier(type.count)];
    case 'align':
      return [type.kind, type.multiple];
    case 'bits':
      return [type.kind, inner(type.integer), ...type.parts.map(({ name, width, shift }) => [name, width, shift])];
    case 'endian':
      return [type.kind, signEarlier(type.order), inner(type.type)];
    default:
      return type.kind;
  }
}

/** Numbers `roots` and all their parts, so that types have the same number if they unfold to the same structure. */
function shapesOf(roots: Description[]): Map<Description, number> {
  let shapes = new Map<Description, number>();
  const collect = (type: Description, depth: number): void => {
    if (shapes.has(type)) return;
    if (depth > DEEPEST) throw new TypeError('A t.lazy function must return a type that was made outside it');
    shapes.set(type, 0);
    sign(type, (part) => collect(part, depth + 1));
  };
  for (const root of roots) collect(root, 0);

  // All start alike. Each round tells apart those that differ one level further down, until one finds no more.
  for (let count = 1; ;) {
    const numbers = new Map<string, number>();
    const refined = new Map<Description, number>();
    for (const type of shapes.keys()) {
      const key = JSON.stringify(sign(type, (part) => shapes.get(part)));
      if (!numbers.has(key)) numbers.set(key, numbers.size);
      refined.set(type, numbers.get(key)!);
    }
    if (numbers.size <= count) return refined;
    [shapes, count] = [refined, numbers.size];
  }
}

/** 32 bits that depend on the names, order and types of a version's fields, and not on how the types were put together. */
export const fingerprintOf = cached(({ fields }: Version): number => {
  const types = fields.map(({ type }) => storedAs(type));
  const shapes = shapesOf(types);
  const places = new Map<number | undefined, number>();
  const signOnce = (type: Description): unknown => {
    const shape = shapes.get(type);
    if (places.has(shape)) return places.get(shape);
    places.set(shape, places.size);
    return sign(type, signOnce);
  };
  return digest(fields.map(({ name }, index) => [name, signOnce(types[index])]));
});
