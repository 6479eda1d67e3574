import { expect } from 'chai';
import fc from 'fast-check';
import { deepStrictEqual } from 'node:assert';
import { inspect } from 'node:util';
import { BTreeMap, BTreeSet } from 'millrace/btree';
import { t } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { FORMATS, sourceOf, TEXT } from '../data/formats.js';
import { failsWith, fuzzRuns, rejection, runModule } from '../support/helpers.js';
import { seeded } from '../support/streams.js';

const byId = (a, b) => a.id - b.id;
const descending = (a, b) => b - a;
const range = (length) => Array.from({ length }, (_, index) => index);

/** A sorted array of `[key, value]`. */
class Model {
  constructor(public entries = []) {}
  get = (key) => this.entries.find(([other]) => other === key);
  after = (key) => this.entries.find(([other]) => other > key);
  delete = (key) => (this.entries = this.entries.filter(([other]) => other !== key));
  set(key, value) {
    this.delete(key);
    const index = this.entries.findIndex(([other]) => other > key);
    this.entries.splice(index < 0 ? this.entries.length : index, 0, [key, value]);
  }
}

describe('BTreeSet', () => {
  it('fuzz: it and its clones agree with a sorted array', () =>
    fc.assert(
      fc.property(fc.nat(), fc.constantFrom(20, 200, 3000), (seed, keys) => {
        const random = seeded(seed);
        const pairs = [[new BTreeSet([], byId), new Model()]];
        for (let step = 0; step < 2000; step++) {
          const [set, model] = pairs[Math.floor(random() * pairs.length)];
          const item = { id: Math.floor(random() * keys) };
          const stored = model.get(item.id)?.[1];
          expect(set.find(item)).to.equal(stored);
          expect(set.has(item)).to.equal(stored !== undefined);
          const choice = random();
          if (choice < (step < 1200 ? 0.8 : 0.3)) {
            expect(set.insert(item)).to.equal(stored ?? item);
            model.set(item.id, stored ?? item);
          } else if (choice < 0.998) {
            expect(set.remove(item)).to.equal(stored);
            model.delete(item.id);
          } else pairs.push([set.clone(), new Model([...model.entries])]);
          expect(set.size).to.equal(model.entries.length);
        }
        for (const [set, model] of pairs)
          deepStrictEqual(
            [...set],
            model.entries.map(([, item]) => item),
          );
      }),
      fuzzRuns(10),
    ));

  it('grows in height with its size', () => {
    expect([0, 10, 100, 5000].map((size) => new BTreeSet(range(size)).height)).to.eql([0, 0, 1, 2]);
  });

  it('compares sets', () => {
    const [small, large] = [new BTreeSet([2, 1]), new BTreeSet([1, 2, 3], descending)];
    expect([small.isSubsetOf(large), large.isSubsetOf(small), small.equals(large)]).to.eql([true, false, false]);
    small.insert(3);
    expect(small.equals(large)).to.be.true;
    expect(() => small.equals(new Set())).to.throw(TypeError, /BTreeSet/);
  });

  it('orders numbers, strings, booleans and dates by itself', () => {
    expect([...new BTreeSet([10, 9n, -Infinity, 10n, 0, -0, Infinity])]).to.eql([-Infinity, 0, 9n, 10, Infinity]);
    expect([...new BTreeSet(['b', 'B', '', 'b'])]).to.eql(['', 'B', 'b']);
    expect([...new BTreeSet([true, false])]).to.eql([false, true]);
    expect([...new BTreeSet([2, 1, 2].map((time) => new Date(time)))].map(Number)).to.eql([1, 2]);
  });

  it('refuses what has no order, as its first item too, and stays as it was', () => {
    for (const items of [[], range(100)]) {
      const set = new BTreeSet(items);
      for (const bad of [NaN, {}, null, undefined, new Date(NaN)]) {
        expect(() => set.insert(bad)).to.throw(TypeError, /no natural order/);
      }
      expect([...set]).to.eql(items);
    }
    expect(() => new BTreeSet([1, '2'])).to.throw(TypeError);
    expect(() => new BTreeSet([{}], byId)).to.throw(TypeError, /compare as NaN/);
    expect(() => new BTreeSet([{ id: 1 }], byId).has({})).to.throw(TypeError, /compare as NaN/);
    expect(() => new BTreeSet([1], (a, b) => a > b)).to.throw(TypeError, /compare as false/);
    expect(() => BTreeSet.type(t.int8, 'id')).to.throw(TypeError, /compare must be a function/);
  });

  it('holds and removes NaN under a comparison that orders it', () => {
    const set = new BTreeSet([NaN, ...range(100)], (a, b) => String(a).localeCompare(String(b)));
    expect([set.has(NaN), [...set].at(-1), set.remove(NaN), set.has(NaN), set.size]).to.eql([
      true,
      NaN,
      NaN,
      false,
      100,
    ]);
  });

  it('is shown with its items', () => {
    expect(inspect({ set: new BTreeSet([2, 1]) })).to.equal('{ set: BTreeSet(2) { 1, 2 } }');
    expect(inspect(new BTreeMap([['a', 1]]))).to.equal("BTreeMap(1) { 'a' => 1 }");
  });
});

describe('BTreeMap', () => {
  it('fuzz: agrees with a sorted array, also when changed while iterated', () =>
    fc.assert(
      fc.property(fc.nat(), fc.constantFrom(20, 200, 3000), fc.constantFrom(0, 0.5, 0.97), (seed, keys, blanks) => {
        const random = seeded(seed);
        const [map, model] = [new BTreeMap(), new Model()];
        let [iterator, last] = [map.entries(), -1];
        for (let step = 0; step < 2500; step++) {
          const key = Math.floor(random() * keys);
          deepStrictEqual([map.has(key), map.get(key)], [model.get(key) !== undefined, model.get(key)?.[1]]);
          const choice = random();
          if (choice < (step < 1500 ? 0.6 : 0.1)) {
            const value = random() < blanks ? undefined : step;
            map.set(key, value);
            model.set(key, value);
          } else if (choice < 0.7) {
            expect(map.delete(key)).to.equal(model.get(key) !== undefined);
            model.delete(key);
          } else {
            const { value } = iterator.next();
            deepStrictEqual(value, model.after(last));
            if (value === undefined) iterator = map.entries();
            last = value?.[0] ?? -1;
          }
        }
        deepStrictEqual([...map], model.entries);
      }),
      fuzzRuns(15),
    ));

  it('has the methods of Map', () => {
    const map = new BTreeMap(Object.entries({ b: 2, a: 1 }));
    expect(Reflect.ownKeys(Map.prototype).filter((name) => !(name in map))).to.eql([]);
    expect([map.getOrInsert('a', 5), map.getOrInsertComputed('cc', (key) => key.length + 1)]).to.eql([1, 3]);
    expect([[...map.keys()], [...map.values()], map.size]).to.eql([['a', 'b', 'cc'], [1, 2, 3], 3]);
    const calls = [];
    map.forEach(function (value, key, owner) {
      this.push([key, value, owner === map]);
      map.clear();
    }, calls);
    expect(calls).to.eql([['a', 1, true]]);
  });
});

describe('trees as types', () => {
  for (const format of FORMATS) {
    it(`come back in the order of the type: ${format.name}`, async () => {
      const type = BTreeMap.type(t.string(), BTreeSet.type(t.int16, descending));
      const stored = await format.encode(
        type,
        new BTreeMap(Object.entries({ b: new BTreeSet(range(99)), a: new BTreeSet() })),
      );
      const map = await format.input(sourceOf(stored, { sizes: [3] })).read(type);
      expect(map).to.be.instanceOf(BTreeMap);
      expect([...map].map(([key, set]) => [key, [...set]])).to.eql([
        ['a', []],
        ['b', range(99).reverse()],
      ]);
    });
  }

  it('refuse equal or unordered keys, and consume nothing', async () => {
    for (const text of ['{1,1}', '{NaN}']) {
      const source = sourceOf(text);
      await failsWith('FORMAT', TEXT.input(source).read(BTreeSet.type(t.float64)), /distinct|no natural order/);
      expect(source.position).to.equal(0);
    }
  });

  it('are sorted and checked in a record too', async () => {
    const input = RecordInput.make(sourceOf('2,1\n3,3\n'), BTreeSet.type(t.int8), { separator: ',' });
    expect([...(await input.read())]).to.eql([1, 2]);
    await failsWith('FORMAT', input.read(), /distinct/);
  });

  it('refuse another kind of collection', async () => {
    expect((await rejection(TEXT.encode(BTreeSet.type(t.int8), new Set()))).message).to.match(/must be a BTreeSet/);
  });

  it('load sorted-btree only through their own entry point', async () => {
    const { stdout } = await runModule(`
      import { createRequire } from 'node:module';
      const isLoaded = () => Object.keys(createRequire(process.cwd()).cache).some((file) => file.includes('sorted-btree'));
      for (const name of ['millrace/data', 'millrace/objects', 'millrace/btree']) console.log((await import(name), isLoaded()));`);
    expect(stdout).to.equal('false\nfalse\ntrue\n');
  });
});
