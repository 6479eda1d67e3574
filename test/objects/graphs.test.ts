import { expect } from 'chai';
import fc from 'fast-check';
import { deepStrictEqual } from 'node:assert';
import { StreamError } from 'millrace';
import { BTreeSet } from 'millrace/btree';
import { t } from 'millrace/data';
import { chunkings, mutations } from '../data/arbitraries.js';
import { sourceOf } from '../data/formats.js';
import { collect, failsWith, fuzzRuns, runModule } from '../support/helpers.js';
import { seeded } from '../support/streams.js';
import { byId, disc, Group, make, OBJECT_FORMATS, Ring, Shape, ShapeRef } from './streams.js';

const Shapes = t.array(ShapeRef);

function randomGraph(seed, size) {
  const random = seeded(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const makers = [
    disc,
    (id) => make(Ring, { ...disc(id), label: `ring ${id}` }),
    (id) => make(Group, { id, next: null }),
  ];
  const shapes = Array.from({ length: size }, (_, id) => pick(makers)(id));
  const some = () => Array.from({ length: Math.floor(random() * 4) }, () => pick(shapes));
  for (const shape of shapes) {
    if (random() < 0.9) shape.next = pick(shapes);
    if (!(shape instanceof Group)) continue;
    shape.set = new Set(some());
    shape.map = new Map(some().map((key) => [key, pick(shapes)]));
    shape.tree = new BTreeSet(some(), byId);
  }
  return [pick(shapes), ...some()];
}

/** All that can be reached, with each shape replaced by the order in which it was first met. */
function outline(roots) {
  const numbers = new Map();
  const flatten = (value) => {
    if (value instanceof Shape) return { shape: numbers.get(value) ?? numbers.set(value, numbers.size).size - 1 };
    return typeof value === 'object' && value?.[Symbol.iterator] ? [value.constructor, [...value].map(flatten)] : value;
  };
  const rows = [flatten(roots)];
  for (const shape of numbers.keys()) rows.push([shape.constructor, flatten(Object.entries(shape))]);
  return rows;
}

const graphs = (...sizes) => fc.tuple(fc.nat(), fc.constantFrom(...sizes));

for (const format of OBJECT_FORMATS) {
  describe(`graphs of objects, ${format.name}`, () => {
    it('fuzz: come back with the same shape under any chunking', () =>
      fc.assert(
        fc.asyncProperty(
          fc.array(graphs(1, 5, 30, 200), { minLength: 1, maxLength: 3 }),
          chunkings,
          async (plans, chunking) => {
            const values = plans.map((plan) => randomGraph(...plan));
            const stored = await format.encode(Shapes, ...values);
            for (const how of [undefined, chunking]) {
              deepStrictEqual(
                (await collect(format.input(sourceOf(stored, how)).values(Shapes))).map(outline),
                values.map(outline),
              );
            }
          },
        ),
        fuzzRuns(15),
      ));

    it('are INCOMPLETE at every truncation', async () => {
      const stored = await format.encode(Shapes, randomGraph(3, 8));
      expect(stored.length).to.be.above(100);
      for (let length = 0; length < stored.length - Number(format.isText); length++) {
        const source = sourceOf(stored.slice(0, length));
        // In text, a word that is cut short can also be a wrong word.
        const error = await format
          .input(source)
          .read(Shapes)
          .catch((error) => error);
        expect(error.code, error.message).to.be.oneOf(format.isText ? ['INCOMPLETE', 'FORMAT'] : ['INCOMPLETE']);
        expect(source.position).to.equal(0);
      }
    });

    it('fuzz: give values or a StreamError when damaged', () =>
      fc.assert(
        fc.asyncProperty(graphs(2, 8), mutations, chunkings, async (plan, mutate, chunking) => {
          const stored = mutate(await format.encode(Shapes, randomGraph(...plan), randomGraph(...plan)));
          await format
            .input(sourceOf(stored, chunking))
            .forEach(Shapes, (shapes) => shapes.forEach((shape) => expect(shape).to.be.instanceOf(Shape)))
            .catch((error) => expect(error).to.be.instanceOf(StreamError));
        }),
        fuzzRuns(200),
      ));
  });
}

describe('a ring of 100,000 references', () => {
  const size = 100_000;
  const shapes = Array.from({ length: size }, (_, id) => make(Shape, { id }));
  shapes.forEach((shape, id) => (shape.next = shapes[(id + 1) % size]));

  for (const format of OBJECT_FORMATS.slice(2)) {
    it(`is written and read: ${format.name}`, async () => {
      const stored = await format.encode(ShapeRef, shapes[0]);
      const first = await format.input(sourceOf(stored, { sizes: [4099] })).read(ShapeRef);
      let [shape, count] = [first, 0];
      while (count < size && shape.id === count) [shape, count] = [shape.next, count + 1];
      expect([count, shape === first]).to.eql([size, true]);
    });
  }

  it('gives a short message when it is cut', async () => {
    const [format] = OBJECT_FORMATS;
    const stored = await format.encode(ShapeRef, shapes[0]);
    const { message } = await failsWith('INCOMPLETE', format.decode(ShapeRef, stored.subarray(0, 50_000)));
    expect(message.length).to.be.below(300);
  });
});

describe('a ring of 250,000 references', () => {
  const program = `
    import { MemorySink, MemorySource } from 'millrace';
    import { EndianInput, EndianOutput, t } from 'millrace/data';
    import { ObjectInput, ObjectOutput, persistent, ref } from 'millrace/objects';
    class Link {
      constructor(id) { this.id = id; this.next = null; }
    }
    const LinkRef = ref(() => LinkType);
    const LinkType = persistent(Link, { name: 'Link', fields: { id: t.uint32, next: t.optional(LinkRef) } });
    const first = new Link(0);
    let last = first;
    for (let id = 1; id < 250_000; id++) last = last.next = new Link(id);
    last.next = first;

    const sink = MemorySink.make();
    await ObjectOutput.make(EndianOutput.make(sink)).write(LinkRef, first);
    let copy = await ObjectInput.make(EndianInput.make(MemorySource.make(sink.bytes()))).read(LinkRef);
    let same = 0;
    for (let link = first; same < 300_000 && link.id === copy.id; link = link.next, copy = copy.next) same++;
    console.log(same);`;

  for (const flags of [[], ['--disallow-code-generation-from-strings']]) {
    it(`fits a heap of 64 MB together with its copy, ${flags.length > 0 ? 'without' : 'with'} generated code`, async () => {
      const { stdout, stderr } = await runModule(program, { flags: [...flags, '--max-old-space-size=64'] });
      expect(stdout, stderr).to.equal('300000\n');
    });
  }
});
