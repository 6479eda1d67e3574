import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { serialize } from 'node:v8';
import { LockedInput, LockedOutput } from 'millrace';
import { BTreeMap } from 'millrace/btree';
import { t } from 'millrace/data';
import { ObjectInput, ObjectOutput, persistent, ref } from 'millrace/objects';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { ENDIAN, hex, sourceOf, TEXT } from '../data/formats.js';
import { collect, failsWith, rejection } from '../support/helpers.js';
import {
  BINARY_OBJECTS,
  byId,
  Disc,
  disc,
  DiscType,
  make,
  OBJECT_FORMATS,
  Point,
  PointType,
  Ring,
  Shape,
  ShapeRef,
  ShapeType,
  TEXT_OBJECTS,
} from './streams.js';

const roundTrip = async (type, value) => BINARY_OBJECTS.decode(type, await BINARY_OBJECTS.encode(type, value));
const ring = make(Ring, { ...disc(7), label: 'seven' });

async function failsToWrite(type, value, message) {
  const error = await rejection(BINARY_OBJECTS.encode(type, value));
  expect(error).to.be.instanceOf(TypeError).with.property('message').that.matches(message);
}

describe('object streams', () => {
  it('store the mark and each class once, and no field name', async () => {
    const text = await TEXT_OBJECTS.encode(t.array(ShapeRef), [ring, ring], [disc(1)]);
    expect(text.replace(/\d{6,}/g, '#')).to.equal(
      '1 MROB 1 {0 Shape 1 # 0 0 Disc 1 # 1 0 Ring 1 # 2 8 7 {} 0 Point 1 # 0 10 7 -1 seven,3}\n0 # {5 1 {} 10 1 -1}\n',
    );
  });

  it('are less than half the size of what v8.serialize makes', async () => {
    const shapes = [];
    for (let id = 0; id < 2000; id++) shapes.push(disc(id, shapes[id >> 1]));
    expect((await BINARY_OBJECTS.encode(t.array(ShapeRef), shapes)).length).to.be.below(serialize(shapes).length / 2);
  });

  it('share an instance within one write only, and only by reference', async () => {
    const type = t.tuple(ShapeRef, ref(DiscType), DiscType, DiscType);
    const one = disc(1);
    const stored = await BINARY_OBJECTS.encode(type, Array(4).fill(one), Array(4).fill(one));
    const copies = (await collect(BINARY_OBJECTS.input(sourceOf(stored)).values(type))).flat();
    deepStrictEqual(copies, Array(8).fill(one));
    expect(copies.map((copy) => copies.indexOf(copy))).to.eql([0, 0, 2, 3, 4, 4, 6, 7]);
  });

  it('run no constructor, unless they are given create', async () => {
    let constructed = 0;
    class Account {
      #balance = constructed++;
      get balance() {
        return this.#balance;
      }
      set balance(amount) {
        this.#balance = amount;
      }
    }
    const account = Object.assign(new Account(), { balance: 42 });
    const fields = { balance: t.int32 };
    const copy = await roundTrip(
      persistent(Account, { name: 'Account', fields, create: () => new Account() }),
      account,
    );
    expect([copy.balance, constructed]).to.eql([42, 2]);
    await failsWith(
      'FORMAT',
      roundTrip(persistent(Account, { name: 'Account', fields }), account),
      /class "Account".*private/,
    );
    await failsWith(
      'FORMAT',
      roundTrip(persistent(Account, { name: 'Account', fields, create: () => ({}) }), account),
      /create\(\)/,
    );
    expect(constructed).to.equal(2);
  });

  it('take any field name, and a field that a subclass lists again', async () => {
    class Base {}
    class Derived extends Base {}
    const names = ['__proto__', 'constructor', '"];throw 1;["'];
    const base = persistent(Base, {
      name: '__proto__',
      fields: Object.fromEntries(names.map((name) => [name, t.int8])),
    });
    persistent(Derived, { name: 'é "', base, fields: { constructor: t.string() } });
    const fields = Object.fromEntries(names.map((name) => [name, name === 'constructor' ? 'text' : 1]));
    const copy = await roundTrip(ref(base), Object.create(Derived.prototype, Object.getOwnPropertyDescriptors(fields)));
    expect(Object.getPrototypeOf(copy)).to.equal(Derived.prototype);
    expect(Object.entries(copy)).to.eql(Object.entries(fields));
  });

  it('fill a tree whose keys lie on a cycle through it', async () => {
    class Town {}
    const TownRef = ref(() => TownType);
    const TownType = persistent(Town, {
      name: 'Town',
      fields: { roads: BTreeMap.type(TownRef, t.int8, byId), id: t.int8 },
    });
    const towns = [2, 0, 1].map((id) => make(Town, { id }));
    for (const town of towns)
      town.roads = new BTreeMap(
        towns.map((other) => [other, other.id - town.id]),
        byId,
      );
    const first = await roundTrip(TownRef, towns[0]);
    expect([...first.roads.keys()].map((town) => [town.id, [...town.roads.values()], town.roads.get(first)])).to.eql([
      [0, [0, 1, 2], 2],
      [1, [-1, 0, 1], 1],
      [2, [-2, -1, 0], 0],
    ]);
  });

  it('give a converter instances that have their fields', async () => {
    const index = t.convert(t.array(ShapeRef), {
      decode: (shapes) => shapes.map(({ next }) => next.id),
      encode: (ids) => ids.map((id) => disc(0, disc(id))),
    });
    expect(await roundTrip(index, [4, 5])).to.eql([4, 5]);
  });

  it('refuse to lose the fields of a subclass', async () => {
    class Oval extends Disc {}
    await failsToWrite(t.array(ShapeRef), [make(Oval, disc(1))], /\[0\].*Oval.*Declare its class/);
    await failsToWrite(DiscType, ring, /Ring.*ref\(\)/);
    for (const value of [null, { ...ring }, make(Point, {})])
      await failsToWrite(ShapeRef, value, /must be an instance of class "Shape"/);
  });

  it('point to ref for an instance that contains itself by value', async () => {
    class Box {}
    const BoxType = persistent(Box, { name: 'Box', fields: { inner: t.optional(t.lazy(() => BoxType)) } });
    const box = new Box();
    box.inner = box;
    await failsWith('LIMIT', BINARY_OBJECTS.encode(BoxType, box), /ref\(\)/);
  });

  it('make only what the type declares', async () => {
    const stored = await BINARY_OBJECTS.encode(ShapeRef, make(Shape, { id: 1 }));
    await failsWith(
      'FORMAT',
      BINARY_OBJECTS.decode(ref(DiscType), stored),
      /expected class "Disc" or a declared subclass, but found class "Shape"/,
    );
    await failsWith('FORMAT', BINARY_OBJECTS.decode(ShapeType, stored), /by value, but found a reference/);
    const point = make(Point, { x: 1, y: 2 });
    const twice = await BINARY_OBJECTS.encode(t.tuple(ref(PointType), ref(PointType)), [point, point]);
    await failsWith(
      'FORMAT',
      BINARY_OBJECTS.decode(t.tuple(ref(PointType), ShapeRef), twice),
      /no instance of class "Shape"/,
    );
  });

  it('refuse what is not a stream of a known format', async () => {
    await failsWith('FORMAT', BINARY_OBJECTS.decode(t.int8, hex('00 05')), /not the start of an object stream/);
    await failsWith('FORMAT', TEXT_OBJECTS.decode(t.int8, '1 MRXX 1 5'), /not the start of an object stream/);
    await failsWith('FORMAT', TEXT_OBJECTS.decode(t.int8, '1 MROB 2 5'), /format version 2/);
    await failsWith('FORMAT', TEXT_OBJECTS.decode(ShapeRef, '1 MROB 1 2 5'), /not been described/);
    await failsWith('LIMIT', TEXT_OBJECTS.decode(ShapeRef, `1 MROB 1 ${'0 A 1 1 0 '.repeat(70_000)}`), /65536 classes/);
  });

  it('are needed for instances', async () => {
    for (const call of [ENDIAN.encode(ShapeRef, ring), ENDIAN.decode(PointType, hex(''))]) {
      expect(await rejection(call))
        .to.be.instanceOf(TypeError)
        .with.property('message')
        .that.matches(/need an object stream/);
    }
    expect(() => ObjectInput.make(sourceOf(''))).to.throw(TypeError, /DataInput/);
    expect(() => ObjectOutput.make(TEXT.collector().sink)).to.throw(TypeError, /DataOutput/);
  });

  it('refuse a wrong declaration', () => {
    const old = { fields: {}, upgrade: (values) => values };
    for (const [kind, layout, error, message] of [
      [() => {}, {}, TypeError, /kind must be a class/],
      [Point, { name: '' }, RangeError, /name/],
      [Point, { fields: { x: Number } }, TypeError, /field "x"/],
      [Point, { base: ShapeType }, TypeError, /does not extend/],
      [Point, { base: t.int8 }, TypeError, /base must be/],
      [Disc, { base: ShapeType }, TypeError, /already/],
      [class extends Disc {}, { name: 'Group', base: DiscType }, TypeError, /already/],
      [Point, { version: 0 }, RangeError, /version/],
      [Point, { previous: { 1: old } }, RangeError, /previous/],
      [Point, { version: 3, previous: { 1: old } }, RangeError, /no gaps/],
      [Point, { version: 2, previous: { 1: { fields: {} } } }, TypeError, /upgrade/],
    ]) {
      expect(() => persistent(kind, { name: 'New', fields: {}, ...layout })).to.throw(error, message);
    }
    for (const builtIn of [Array, Map, Set, Date, Uint8Array]) {
      const kind = class extends builtIn {};
      expect(() => persistent(kind, { name: 'New', fields: {} })).to.throw(TypeError, /needs the create option/);
      expect(persistent(kind, { name: 'New', fields: {}, create: () => new kind() }).name).to.equal('New');
    }
    class Fixed extends Point {
      get x() {
        return 1;
      }
    }
    for (const layout of [{ fields: { x: t.int8 } }, { base: PointType, fields: {} }])
      expect(() => persistent(Fixed, { name: 'Fixed', ...layout })).to.throw(TypeError, /"x" is read-only/);
    expect(() => ref(t.int8)).to.throw(TypeError, /persistent\(\)/);
  });
});

for (const format of OBJECT_FORMATS) {
  describe(`the class table, ${format.name}`, () => {
    it('is as it was after a failed write', async () => {
      const { output, stored } = format.collector();
      for (const good of [make(Shape, { id: 1 }), disc(2), ring]) {
        await rejection(output.write(ShapeRef, make(Ring, { ...ring, label: 5 })));
        await output.write(ShapeRef, good);
      }
      deepStrictEqual(stored(), await format.encode(ShapeRef, make(Shape, { id: 1 }), disc(2), ring));
    });

    it('is as it was after a failed read', async () => {
      const values = [make(Shape, { id: 1, next: null }), disc(2), ring, ring];
      const input = format.input(sourceOf(await format.encode(ShapeRef, ...values), { sizes: [5] }));
      for (const value of values) {
        await failsWith('FORMAT', input.read(ref(PointType)));
        deepStrictEqual(await input.read(ShapeRef), value);
      }
    });

    it('is one for all shares and locks', async () => {
      const { output, stored } = format.collector();
      await Promise.all([
        output.share().write(ShapeRef, disc(1)),
        LockedOutput.make(output).withLock((turn) => turn.write(ShapeRef, ring)),
      ]);
      deepStrictEqual(stored(), await format.encode(ShapeRef, disc(1), ring));
      const input = format.input(sourceOf(stored(), { async: true }));
      deepStrictEqual(
        await Promise.all([
          input.share().read(ShapeRef),
          LockedInput.make(input).withLock((turn) => turn.read(ShapeRef)),
        ]),
        [disc(1), ring],
      );
    });
  });
}

describe('several object outputs on one stream', () => {
  const type = t.tuple(t.optional(PointType), t.optional(ShapeRef));
  const values = [
    [make(Point, { x: 1, y: 2 }), null],
    [null, ring],
    [make(Point, { x: 3, y: 4 }), null],
  ];

  it('each start afresh when they take over, as one that appends to a file does', async () => {
    const { sink, output, stored } = BINARY_OBJECTS.collector();
    const other = BINARY_OBJECTS.output(sink);
    for (const [index, value] of values.entries()) await (index === 1 ? other : output).write(type, value);
    deepStrictEqual(await collect(BINARY_OBJECTS.input(sourceOf(stored())).values(type)), values);
  });

  it('make every value stand alone where threads share the stream', async () => {
    const { sink, stored } = BINARY_OBJECTS.collector();
    const shared = SharedOutput.make(sink);
    const outputs = [shared, SharedOutput.attach(shared.ticket())].map((each) => BINARY_OBJECTS.output(each));
    for (const [index, value] of values.entries()) await outputs[index % 2].write(type, value);
    for (const output of outputs.reverse()) await output.close();

    const source = SharedInput.make(sourceOf(stored()));
    const inputs = [source, SharedInput.attach(source.ticket())].map((each) => BINARY_OBJECTS.input(each));
    for (const [index, value] of values.entries()) deepStrictEqual(await inputs[index % 2].read(type), value);
    for (const input of inputs.reverse()) await input.close();
  });

  it("are not read with a table that another thread's read has outdated", async () => {
    const parts = [
      await BINARY_OBJECTS.encode(type, values[0]),
      await BINARY_OBJECTS.encode(type, values[1], values[1]),
    ];
    const source = SharedInput.make(sourceOf(Buffer.concat(parts)));
    const [first, second] = [source, SharedInput.attach(source.ticket())].map((each) => BINARY_OBJECTS.input(each));
    deepStrictEqual([await first.read(type), await second.read(type)], values.slice(0, 2));
    await failsWith('FORMAT', first.read(type), /another thread/);
    deepStrictEqual(await second.read(type), values[1]);
    for (const input of [second, first]) await input.close();
  });
});
