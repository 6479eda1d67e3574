import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { mock } from 'node:test';
import { BTreeSet } from 'millrace/btree';
import { t } from 'millrace/data';
import { persistent, ref } from 'millrace/objects';
import { failsWith } from '../support/helpers.js';
import { BINARY_OBJECTS, byId, disc, make, OBJECT_FORMATS, ShapeRef } from './streams.js';

class Mill {}
class Windmill extends Mill {}

const mill = (layout) => persistent(Mill, { name: 'Mill', ...layout });
const V1 = { fields: { title: t.string() }, upgrade: ({ title }) => ({ name: title }) };
const V2 = { fields: { name: t.string() }, upgrade: (old) => ({ ...old, stones: old.name.length, stray: 1 }) };
const V3 = {
  version: 3,
  fields: { name: t.string(), stones: t.uint8, miller: t.optional(t.string()) },
  previous: { 1: V1, 2: V2 },
};
const storeV1 = (format = BINARY_OBJECTS) => format.encode(mill({ fields: V1.fields }), make(Mill, { title: 'Old' }));

describe('versions of a class', () => {
  for (const format of OBJECT_FORMATS) {
    it(`are brought up to date a step at a time: ${format.name}`, async () => {
      const second = await format.encode(mill({ version: 2, fields: V2.fields }), make(Mill, { name: 'Newer' }));
      deepStrictEqual(
        await format.decode(mill(V3), await storeV1(format)),
        make(Mill, { name: 'Old', stones: 3, miller: null }),
      );
      deepStrictEqual(await format.decode(mill(V3), second), make(Mill, { name: 'Newer', stones: 5, miller: null }));
    });
  }

  it('are separate for a base and its subclass', async () => {
    const family = (baseLayout, layout) => {
      const base = mill(baseLayout);
      persistent(Windmill, { name: 'Windmill', base, ...layout });
      return ref(base);
    };
    const sails = { fields: { sails: t.uint8 } };
    const stored = await BINARY_OBJECTS.encode(
      family({ fields: V1.fields }, sails),
      make(Windmill, { title: 'Old', sails: 4 }),
    );
    const base = { name: 'Old', stones: 3, miller: null };
    deepStrictEqual(await BINARY_OBJECTS.decode(family(V3, sails), stored), make(Windmill, { ...base, sails: 4 }));
    const upgrade = (old) => ({ summary: `${old.name}, ${old.sails} sails` });
    const newer = family(V3, { version: 2, fields: { summary: t.string() }, previous: { 1: { ...sails, upgrade } } });
    deepStrictEqual(await BINARY_OBJECTS.decode(newer, stored), make(Windmill, { ...base, summary: 'Old, 4 sails' }));

    await failsWith(
      'FORMAT',
      BINARY_OBJECTS.decode(family({ fields: V2.fields }, sails), stored),
      /class "Mill".*other fields/,
    );
    await failsWith(
      'FORMAT',
      BINARY_OBJECTS.decode(ref(mill({ fields: V1.fields })), stored),
      /found class "Windmill"/,
    );
    const orphan = ref(persistent(Windmill, { name: 'Windmill', ...sails }));
    await failsWith('FORMAT', BINARY_OBJECTS.decode(orphan, stored), /class "Windmill".*base class "Mill"/);
  });

  it('show an upgrade filled collections, and keep its cycles closed', async () => {
    const fields = (self) => ({ self: ref(self), tree: BTreeSet.type(ShapeRef, byId), set: t.set(ShapeRef) });
    const old = mill({ fields: fields(() => old) });
    const upgrade = ({ self, tree, set }) => ({ again: self, ids: [...tree, ...set].map(({ id }) => id) });
    const current = mill({
      version: 2,
      fields: { again: ref(() => current), ids: t.array(t.int8) },
      previous: { 1: { fields: fields(() => current), upgrade } },
    });
    const value = make(Mill, { tree: new BTreeSet([disc(2), disc(1)], byId), set: new Set([disc(3)]) });
    value.self = value;
    const copy = await BINARY_OBJECTS.decode(ref(current), await BINARY_OBJECTS.encode(ref(old), value));
    expect([copy.again === copy, copy.ids]).to.eql([true, [1, 2, 3]]);
  });

  it('are refused if newer, not listed, or badly upgraded', async () => {
    const third = await BINARY_OBJECTS.encode(mill(V3), make(Mill, { name: '', stones: 1 }));
    await failsWith(
      'FORMAT',
      BINARY_OBJECTS.decode(mill({ fields: V3.fields }), third),
      /class "Mill".*version 3.*newer/,
    );
    const second = (upgrade) => ({ version: 2, fields: V2.fields, previous: { 1: { ...V1, upgrade } } });
    for (const [layout, message] of [
      [{ ...V3, previous: { 2: V2 } }, /class "Mill".*version 1.*previous/],
      [second(() => undefined), /class "Mill".*upgrade from version 1/],
      [second(() => ({})), /class "Mill".*no field "name"/],
      [second((old) => ({ name: old.misspelt })), /class "Mill".*no field "name"/],
      [{ ...V3, previous: { 1: { ...V1, upgrade: () => ({}) }, 2: V2 } }, /class "Mill".*no field "name"/],
      [second(async () => ({ name: '' })), /class "Mill".*promise/],
      [second(() => Promise.reject(new Error('late'))), /class "Mill".*promise/],
      [second((old) => old.missing.name), /class "Mill".*undefined/],
    ]) {
      await failsWith('FORMAT', BINARY_OBJECTS.decode(mill(layout), await storeV1()), message);
    }
  });

  it('warn once of each field that an upgrade gives a value of another type, and keep the value', async () => {
    const Kind = t.enum({ a: 1 });
    const cases = [
      [t.uint8, 255, 256],
      [t.enum({ a: 1 }, { as: t.uint8, open: true }), 7, 256],
      [t.int32, 1, 1.5],
      [t.int64, 1n, 1],
      [t.float64, 1.5, '1.5'],
      [t.bool, true, 1],
      [t.string(), '', null],
      [t.date, new Date(0), 0],
      [t.bytes(), Uint8Array.of(1), [1]],
      [t.typedArray(Int16Array), Int16Array.of(1), Uint16Array.of(1)],
      [Kind, 'a', 'b'],
      [t.optional(t.int8), null, 'x'],
      [t.array(t.int8), [1], [1, 'x']],
      [t.struct({ x: t.int8 }), { x: 1 }, {}],
      [t.union(Kind, { a: t.int8 }), { kind: 'a', value: 1 }, { kind: 'a', value: 'x' }],
      [t.set(t.int8), new Set(), []],
      [ShapeRef, disc(1), { id: 1 }],
    ];
    const column = (place) => Object.fromEntries(cases.map((row, index) => [`field${index}`, row[place]]));
    async function fieldsWarnedOf(values) {
      const type = mill({ version: 2, fields: column(0), previous: { 1: { ...V1, upgrade: () => values } } });
      const warning = mock.method(process, 'emitWarning', () => {});
      try {
        for (let round = 0; round < 2; round++)
          deepStrictEqual(await BINARY_OBJECTS.decode(type, await storeV1()), make(Mill, values));
        return warning.mock.calls.map((call) => /class "Mill" set its field "(\w+)"/.exec(call.arguments[0])[1]);
      } finally {
        warning.mock.restore();
      }
    }
    expect(await fieldsWarnedOf(column(1))).to.deep.equal([]);
    expect(await fieldsWarnedOf(column(2))).to.deep.equal(Object.keys(column(0)));
  });

  it('take undefined from an upgrade as null if optional, and as itself if void', async () => {
    const fields = { note: t.optional(t.string()), nothing: t.void };
    const upgrade = () => ({ note: undefined, nothing: undefined });
    const type = mill({ version: 2, fields, previous: { 1: { ...V1, upgrade } } });
    deepStrictEqual(await BINARY_OBJECTS.decode(type, await storeV1()), make(Mill, { note: null, nothing: undefined }));
  });

  it('sort a tree and its clones again if an upgrade used it inside a cycle', async () => {
    class Miller {
      id = 0;
    }
    const declare = (layoutFor) => {
      const fields = { id: t.int8, mill: ref(() => MillType) };
      const MillerRef = ref(persistent(Miller, { name: 'Miller', fields, create: () => new Miller() }));
      const MillType = mill(layoutFor(BTreeSet.type(MillerRef, byId)));
      return MillerRef;
    };
    const upgrade = ({ crew }) => {
      const founders = crew.clone();
      crew.remove({ id: 2 });
      return { crew, founders };
    };
    const old = declare((crew) => ({ fields: { crew } }));
    const current = declare((crew) => ({
      version: 2,
      fields: { crew, founders: crew },
      previous: { 1: { fields: { crew }, upgrade } },
    }));
    const place = new Mill();
    const millers = [1, 2, 3, 4].map((id) => make(Miller, { id, mill: place }));
    place.crew = new BTreeSet(millers, byId);
    const copy = await BINARY_OBJECTS.decode(current, await BINARY_OBJECTS.encode(old, millers[3]));
    expect([...copy.mill.crew].map(({ id }) => id)).to.eql([1, 3, 4]);
    expect([...copy.mill.founders].map(({ id }) => id)).to.eql([1, 2, 3, 4]);
  });

  it('do not depend on how the same type was put together', async () => {
    const Folder = t.struct({ children: t.array(t.lazy(() => Folder)) });
    const Hoisted = t.array(t.lazy(() => t.struct({ children: Hoisted })));
    const Unrolled = t.array(t.struct({ children: t.array(t.struct({ children: t.lazy(() => Unrolled) })) }));
    const choice = (values) => t.union(t.enum(values), { a: t.int8, b: t.bool });
    const word = t.string();
    for (const types of [
      [t.array(Folder), Hoisted, Unrolled],
      [t.enum({ a: 0, b: 1 }), t.enum({ b: 1, a: 0 })],
      [choice({ a: 0, b: 1 }), choice({ b: 1, a: 0 })],
      [t.tuple(word, word), t.tuple(t.string(), t.string())],
    ]) {
      const [first, ...rest] = await Promise.all(
        types.map((type) => BINARY_OBJECTS.encode(mill({ fields: { part: t.optional(type) } }), new Mill())),
      );
      for (const stored of rest) deepStrictEqual(stored, first);
    }
  });

  it('tell any change of fields, however deep, from none', async () => {
    const chain = (item) => {
      const Link = t.struct({ item, next: t.optional(t.lazy(() => Link)) });
      return Link;
    };
    const makers = [
      ...[t.int32, t.uint32, t.float32, t.void, t.date, ShapeRef].map((type) => () => type),
      ...[{}, { max: 4 }, { length: 4 }, { prefix: t.uint8 }, { terminator: 0 }].map((size) => () => t.string(size)),
      ...[t.array, t.set, t.tuple, t.optional, chain].flatMap((wrap) => [() => wrap(t.int8), () => wrap(t.uint8)]),
      ...[
        { a: 1, b: 2 },
        { a: 2, b: 1 },
      ].map((values) => () => t.enum(values)),
      () => chain(chain(t.int8)),
      ...[t.int8, t.bool].map((a) => () => t.union(t.enum({ a: 1 }), { a })),
      ...['ab', 'ba', 'ac'].map(
        ([x, y]) =>
          () =>
            t.struct({ [x]: t.int8, [y]: t.int8 }),
      ),
    ];
    const holder = (type) => mill({ fields: { part: t.optional(type) } });
    for (const written of makers) {
      const stored = await BINARY_OBJECTS.encode(holder(written()), new Mill());
      for (const declared of makers) {
        const reading = BINARY_OBJECTS.decode(
          holder(t.convert(t.lazy(declared), { decode: String, encode: String })),
          stored,
        );
        if (declared === written) expect(await reading).to.be.instanceOf(Mill);
        else await failsWith('FORMAT', reading, /class "Mill".*other fields/);
      }
    }
  });
});
