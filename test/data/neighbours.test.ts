// Data handles beside the library's other entry points.
import { expect } from 'chai';
import { FileSink, FileSource, MemorySink, MemorySource } from 'millrace';
import { EndianInput, EndianOutput, t } from 'millrace/data';
import { ObjectInput, ObjectOutput, persistent, ref } from 'millrace/objects';
import { sync } from 'millrace/sync';
import { collect, failsWith, tempPath } from '../support/helpers.js';
import { FORMATS, sourceOf } from './formats.js';

describe('data without promises', () => {
  for (const format of FORMATS) {
    it(`has every call: ${format.name}`, () => {
      const { output, stored } = format.collector();
      const writer = sync(output);
      expect(writer.write(t.int16, 1)).to.equal(undefined);
      writer.writeAll(t.int16, [2, 3, 4]);
      expect(() => writer.write(t.int16, 'a')).to.throw(TypeError, /must be a number/);
      writer.close();

      const open = () => sync(format.input(sourceOf(stored(), { sizes: [3] })));
      const reader = open();
      expect(() => reader.read('int16')).to.throw(TypeError, /^type must be/);
      expect(() =>
        reader.attempt((turn) => [turn.read(t.int16), turn.read(t.array(t.int16, { length: 9 }))]),
      ).to.throw();
      expect([reader.read(t.int16), reader.tryRead(t.int16), ...reader.values(t.int16)]).to.eql([1, 2, 3, 4]);
      const visited = [];
      open().forEach(t.int16, (value) => void visited.push(value));
      expect(visited).to.eql([1, 2, 3, 4]);
    });
  }

  it('writes and reads a blocking file of many chunks', () => {
    const file = tempPath();
    const numbers = Array.from({ length: 100_000 }, (_, index) => index);
    const output = sync(EndianOutput.make(FileSink.make(file, { blocking: true })));
    output.writeAll(t.uint24, numbers);
    output.close();
    const visited = [];
    sync(EndianInput.make(FileSource.make(file, { blocking: true }))).forEach(t.uint24, (n) => void visited.push(n));
    expect(visited.join()).to.equal(numbers.join());
  });
});

describe('a loop over values in memory', () => {
  it('gives timers their turn', async () => {
    const stop = new AbortController();
    setTimeout(() => stop.abort(new Error('The timer ran')));
    const slowly = () => {
      for (const end = performance.now() + 0.01; performance.now() < end;);
    };
    const input = EndianInput.make(MemorySource.make(Buffer.alloc(60_000)));
    const error = await input.forEach(t.uint8, slowly, { signal: stop.signal }).catch((reason) => reason);
    expect(error?.message).to.equal('The timer ran');
  });
});

describe("objects with the types for other people's formats", () => {
  async function store(type, values) {
    const sink = MemorySink.make();
    await ObjectOutput.make(EndianOutput.make(sink)).writeAll(type, values);
    return sink.bytes();
  }
  const open = (bytes) => ObjectInput.make(EndianInput.make(MemorySource.make(bytes)));

  it('keep their references, although a count makes the write start again', async () => {
    class Link {}
    const LinkType = persistent(Link, {
      name: 'Link',
      fields: { next: t.within({ prefix: t.uvarint }, t.optional(ref(() => LinkType))) },
    });
    const ring = new Link();
    ring.next = Object.assign(new Link(), { next: ring });
    const copies = await collect(open(await store(ref(LinkType), [ring, ring])).values(ref(LinkType)));
    expect(copies.map((copy) => copy.next !== copy && copy.next.next === copy)).to.eql([true, true]);
  });

  it('notice a change to any of them', async () => {
    const classOf = (field) => {
      const Holder = class {};
      return [persistent(Holder, { name: 'Holder', fields: { field } }), Holder];
    };
    const staged = (make) => t.struct({ a: t.uint8, b: t.uint8 }, (earlier) => ({ c: make(earlier) }));
    const zeros = { a: 0, b: 0 };
    for (const [before, after, field] of [
      [t.within(2, t.uint8), t.within(2, t.int8), 1],
      [t.bits(t.uint8, { a: 1, b: 7 }), t.bits(t.uint8, { a: 1, b: 7 }, { from: 'low' }), zeros],
      [t.enum({ a: 1 }, { as: t.uint32 }), t.enum({ a: 1 }), 'a'],
      [t.string({ encoding: 'latin1' }), t.string(), ''],
      [t.endian('big', t.int16), t.endian('little', t.int16), 1],
      [t.literal('a'), t.literal('b')],
      [t.padding(1), t.padding(2)],
      [t.align(1), t.align(2)],
      [t.bytes({ rest: true }), t.bytes(), Buffer.of()],
      [...['a', 'b'].map((name) => staged((earlier) => t.when(earlier(name), t.int8))), zeros],
      [
        ...[t.int8, t.uint8].map((arm) => staged((earlier) => t.choose(earlier('a'), { 0: arm }))),
        { ...zeros, c: { kind: 0, value: 1 } },
      ],
    ]) {
      const [type, Holder] = classOf(before);
      const bytes = await store(type, [Object.assign(new Holder(), { field })]);
      await open(bytes).read(classOf(before)[0]);
      await failsWith('FORMAT', open(bytes).read(classOf(after)[0]), /with other fields/);
    }
  });
});
