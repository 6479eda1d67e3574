// Random types, each with a generator of its values, and random damage.
import fc from 'fast-check';
import { t } from 'millrace/data';

const text = (constraints = {}) =>
  fc.oneof(
    fc.string({ unit: 'binary', ...constraints }),
    fc.string({ unit: fc.constantFrom(...'ab_ \n"\\{},\ufeff\ufffd'), ...constraints }),
  );
const integer = (name, min, max) => [name, fc.integer({ min, max })];
const bytes = (constraints = {}) => fc.uint8Array(constraints).map((array) => Buffer.from(array));
const shape = (name, type, values) => ({ type, values, [fc.toStringMethod]: () => name, name });
const withoutNul = (values) => values.map((value) => value.replaceAll('\0', ''));
const NAMES = ['a', 'b c', '__proto__', 'constructor', '', '7', '"\\\n', '${x}`', '}; throw 1; {', '\u2028', 'é'];

const SCALARS = [
  ['void', fc.constant(undefined)],
  ['bool', fc.boolean()],
  ['char', text({ minLength: 1, maxLength: 1 })],
  ['date', fc.date({ noInvalidDate: true })],
  integer('int8', -128, 127),
  integer('int16', -32768, 32767),
  integer('int24', -(2 ** 23), 2 ** 23 - 1),
  integer('int32', -(2 ** 31), 2 ** 31 - 1),
  integer('uint8', 0, 255),
  integer('uint16', 0, 65535),
  integer('uint24', 0, 2 ** 24 - 1),
  integer('uint32', 0, 2 ** 32 - 1),
  ['int64', fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
  ['uint64', fc.bigInt({ min: 0n, max: 2n ** 64n - 1n })],
  ['varint', fc.maxSafeInteger()],
  ['uvarint', fc.maxSafeNat()],
  ['float32', fc.float()],
  ['float64', fc.double()],
].map(([name, values]) => shape(name, t[name], values));

const RUNS = [
  shape('string', t.string(), text({ maxLength: 40, size: 'max' })),
  shape('string<uint8>', t.string({ prefix: t.uint8, max: 40 }), text({ maxLength: 10 })),
  shape('string[3]', t.string({ length: 3 }), fc.constantFrom('abc', '€', 'é ', '\0\0\0')),
  shape('C string', t.string({ terminator: 0 }), withoutNul(text())),
  shape('C field', t.string({ terminator: 0, length: 9 }), withoutNul(text({ maxLength: 2 }))),
  shape('bytes', t.bytes(), bytes()),
  shape('bytes[0]', t.bytes({ length: 0 }), bytes({ maxLength: 0 })),
  shape('bytes[5]', t.bytes({ length: 5 }), bytes({ minLength: 5, maxLength: 5 })),
  shape('enum', t.enum(Object.fromEntries(NAMES.map((name, index) => [name, index - 3]))), fc.constantFrom(...NAMES)),
  shape('narrow enum', t.enum({ low: 0, high: 255 }, { as: t.uint8 }), fc.constantFrom('low', 'high')),
  shape('open enum', t.enum({ one: 1 }, { as: t.int16, open: true }), fc.constantFrom('one', 0, -300)),
  shape(
    'bits',
    t.bits(t.uint32, { a: 1, b: 31 }),
    fc.tuple(fc.nat(1), fc.nat()).map(([a, b]) => ({ a, b })),
  ),
  shape(
    'low bits',
    t.bits(t.uint64, { a: 53, b: 11 }, { from: 'low' }),
    fc.tuple(fc.maxSafeNat(), fc.nat(2047)).map(([a, b]) => ({ a, b })),
  ),
  shape(
    'counted runs',
    t.struct({ size: t.auto(t.uvarint), half: t.uint8 }, (earlier) => ({
      text: t.string({ length: earlier('size') }),
      bytes: t.bytes({ length: earlier(({ half }) => half * 2) }),
    })),
    fc.tuple(text(), bytes()).map(([text, part]) => ({
      size: Buffer.byteLength(text),
      half: part.length,
      text,
      bytes: Buffer.concat([part, part]),
    })),
  ),
  shape(
    'set',
    t.set(t.string()),
    fc.array(text()).map((items) => new Set(items)),
  ),
  ...Object.entries({
    Int8Array: fc.int8Array(),
    Uint8ClampedArray: fc.uint8ClampedArray(),
    Uint16Array: fc.uint16Array(),
    Int32Array: fc.int32Array(),
    BigUint64Array: fc.bigUint64Array(),
    Float32Array: fc.float32Array(),
    Float64Array: fc.float64Array(),
  }).map(([name, values]) => shape(name, t.typedArray(globalThis[name]), values)),
];

const valuesOf = (parts) => fc.tuple(...parts.map((part) => part.values));
const namesOf = (parts) => parts.map((part) => part.name).join(', ');
const named = (names, items) => Object.fromEntries(items.map((item, index) => [names[index], item]));
const typesOf = (parts) => parts.map((part) => part.type);
const few = { maxLength: 3 };

const WRAPPERS = [
  ({ name, type, values }) => shape(`${name}<>`, t.array(type), fc.array(values, few)),
  ({ name, type, values }) => shape(`${name}[2]`, t.array(type, { length: 2 }), fc.tuple(values, values)),
  ({ name, type, values }) =>
    shape(
      `${name}?`,
      t.optional(type),
      fc.option(values).map((value) => value ?? null),
    ),
  ({ name, type, values }) =>
    shape(
      `lazy(${name})`,
      t.lazy(() => type),
      values,
    ),
  ({ name, type, values }) =>
    shape(
      `boxed(${name})`,
      t.convert(type, { decode: (box) => ({ box }), encode: ({ box }) => box }),
      values.map((box) => ({ box })),
    ),
  ({ name, type, values }) =>
    shape(
      `map(${name})`,
      t.map(t.int8, type),
      fc.array(fc.tuple(fc.nat(9), values), few).map((entries) => new Map(entries)),
    ),
];

/** A struct with stages whose values are just those of its field `body`, so that a write has to fill in the rest. */
const onlyBody = (type) => t.convert(type, { decode: ({ body }) => body, encode: (body) => ({ body }) });

WRAPPERS.push(
  ({ name, type, values }) =>
    shape(
      `${name}[count]`,
      onlyBody(
        t.struct({ count: t.auto(t.uint8) }, (earlier) => ({ body: t.array(type, { length: earlier('count') }) })),
      ),
      fc.array(values, few),
    ),
  ({ name, type, values }) =>
    shape(
      `when(${name})`,
      t.struct({ flag: t.bool }, (outer) => ({
        inner: t.struct({ other: t.void }, () => ({ body: t.when(outer('flag'), t.tuple(type)) })),
      })),
      fc.option(fc.tuple(values)).map((body) => ({ flag: body !== null, inner: { other: undefined, body } })),
    ),
);

/** What only the endian format can hold. */
const ENDIAN_RUNS = [
  shape('literal', t.literal('\x89P'), fc.constant(undefined)),
  shape('padding', t.padding(3), fc.constant(undefined)),
  shape('align', t.align(4), fc.constant(undefined)),
  shape('UTF-16', t.string({ encoding: 'utf-16be' }), text()),
  shape('UTF-16 C string', t.string({ encoding: 'utf-16le', terminator: 0 }), withoutNul(text())),
  shape('Shift JIS', t.string({ encoding: 'shift_jis', prefix: t.uint8 }), fc.constantFrom('', 'a', '水車 mill')),
  shape('rest of text', t.within({ prefix: t.uvarint }, t.string({ rest: true })), text()),
  shape('rest of numbers', t.within({ prefix: t.uint16 }, t.typedArray(Uint16Array, { rest: true })), fc.uint16Array()),
  shape('roomy region', t.within(5, t.int8), fc.nat(99)),
];

const ENDIAN_WRAPPERS = [
  ({ name, type, values }) => shape(`within(${name})`, t.within({ prefix: t.uvarint }, type), values),
  ({ name, type, values }) => shape(`little(${name})`, t.endian('little', type), values),
  ({ name, type, values }) =>
    shape(
      `sized(${name})`,
      onlyBody(t.struct({ size: t.auto(t.uvarint) }, (earlier) => ({ body: t.within(earlier('size'), type) }))),
      values,
    ),
  ({ name, type, values }) =>
    shape(
      `ordered(${name})`,
      t.struct({ order: t.enum({ big: 0, little: 1 }, { as: t.uint8 }) }, (earlier) => ({
        body: t.endian(earlier('order'), type),
      })),
      fc.tuple(fc.constantFrom('big', 'little'), values).map(([order, body]) => ({ order, body })),
    ),
  ({ name, type, values }) =>
    shape(
      `${name}[rest]`,
      t.within({ prefix: t.uint24 }, t.array(t.tuple(t.bool, type), { rest: true })),
      fc.array(fc.tuple(fc.boolean(), values), few),
    ),
  ({ name, type, values }) =>
    shape(
      `${name}[until]`,
      t.array(t.tuple(t.bool, type), { until: ([isLast]) => isLast }),
      fc
        .array(values, { ...few, minLength: 1 })
        .map((items) => items.map((item, at) => [at === items.length - 1, item])),
    ),
];

const COMBINERS = [
  (parts, names) => {
    const type = t.struct({ key: t.string() }, (earlier) => ({
      body: t.choose(earlier('key'), named(names, typesOf(parts)), t.int8),
    }));
    const arms = parts.map(({ values }, at) =>
      values.map((value) => ({ key: names[at], body: { kind: names[at], value } })),
    );
    const other = fc.constant({ key: 'other', body: { kind: null, value: 7 } });
    return shape(`choose(${namesOf(parts)})`, type, fc.oneof(other, ...arms));
  },
  (parts) => shape(`[${namesOf(parts)}]`, t.tuple(...typesOf(parts)), valuesOf(parts)),
  (parts, names) =>
    shape(
      `{${namesOf(parts)}}`,
      t.struct(named(names, typesOf(parts))),
      valuesOf(parts).map((items) => named(names, items)),
    ),
  (others, names) => {
    const parts = [SCALARS[0], ...others];
    const type = t.union(
      t.enum(
        named(
          names,
          parts.map((_, index) => index * 7),
        ),
      ),
      named(names, typesOf(parts)),
    );
    const arms = parts.map(({ values }, index) => values.map((value) => ({ kind: names[index], value })));
    return shape(`union(${namesOf(parts)})`, type, fc.oneof(...arms));
  },
];

function shapes(depth, runs, wrappers) {
  const leaves = fc.constantFrom(...SCALARS, ...runs);
  if (depth === 0) return leaves;
  const inner = shapes(depth - 1, runs, wrappers);
  const names = fc.shuffledSubarray(NAMES, { minLength: 4 });
  return fc.oneof(
    leaves,
    fc.tuple(fc.constantFrom(...wrappers), inner).map(([wrap, part]) => wrap(part)),
    fc.tuple(fc.constantFrom(...COMBINERS), fc.array(inner, few), names).map(([combine, ...rest]) => combine(...rest)),
  );
}

const samplesOf = (parts) =>
  parts.chain((part) =>
    fc.record({
      name: fc.constant(part.name),
      type: fc.constant(t.tuple(t.bool, part.type)),
      values: fc.array(fc.tuple(fc.boolean(), part.values), { minLength: 1, maxLength: 3 }),
    }),
  );

/** A type that every format can hold, and some of its values. The type always takes some room. */
export const samples = samplesOf(shapes(3, RUNS, WRAPPERS));

/** The same for the endian format, with the types that only it has. */
export const endianSamples = samplesOf(shapes(3, [...RUNS, ...ENDIAN_RUNS], [...WRAPPERS, ...ENDIAN_WRAPPERS]));

export const chunkings = fc.record({
  sizes: fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.constant(Infinity)), { minLength: 1, maxLength: 4 }),
  async: fc.boolean(),
});

/** Functions that change, insert or remove a few elements of bytes or text. */
export const mutations = fc
  .array(
    fc.tuple(
      fc.nat(),
      fc.nat(2),
      fc.array(fc.oneof(fc.nat(255), fc.nat(4), fc.constantFrom(0xff, ...Buffer.from('{},"\\ -e9'))), few),
    ),
    {
      minLength: 1,
      maxLength: 3,
    },
  )
  .map((edits) => (stored) => {
    const elements = [...Buffer.from(stored)];
    for (const [at, removed, added] of edits)
      elements.splice(at % (elements.length + 1), removed ? added.length : 0, ...added.slice(removed === 2 ? 1 : 0));
    return typeof stored === 'string' ? String.fromCharCode(...elements) : Buffer.from(elements);
  });
