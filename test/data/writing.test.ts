import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { existsSync } from 'node:fs';
import { FileSink, LockedOutput } from 'millrace';
import { t } from 'millrace/data';
import { failsWith, isPending, rejection, tempPath } from '../support/helpers.js';
import { recordingBytes } from '../support/streams.js';
import { ENDIAN, FORMATS, hex, sourceOf, XDR } from './formats.js';

const Choice = t.union(t.enum({ a: 1 }), { a: t.int8 });

/** A type, values of the right kind that it refuses, and values of the wrong kind. */
const MISFITS = [
  [t.uint32, [-1, 1.9, NaN, 2 ** 32, Infinity], ['1', 1n, null, undefined, true]],
  [t.int8, [128, -129], []],
  [t.varint, [2 ** 53, 0.5], [1n]],
  [t.uvarint, [-1], []],
  [t.int64, [2n ** 63n], [1]],
  [t.uint64, [-1n], []],
  [t.float32, [1e39], ['1']],
  [t.float64, [], [null, 1n]],
  [t.bool, [], [0, 'true']],
  [t.void, [], [0]],
  [t.char, ['', 'ab', '\ud800'], [65]],
  [t.date, [new Date(NaN)], [0, '2025-01-01']],
  [t.string({ max: 2 }), ['éé', '\ud800'], [1, hex('61')]],
  [t.string({ length: 2 }), ['a'], []],
  [t.string({ terminator: 0, length: 3 }), ['a\0', 'abcd'], []],
  [t.bytes({ length: 1 }), [hex('')], ['a', [1], Int8Array.of(1)]],
  [
    t.array(t.int8, { max: 2 }),
    [
      [1, 2, 3],
      [1, 300],
    ],
    [new Set(), 'ab', Array(1)],
  ],
  [t.typedArray(Int16Array, { max: 0 }), [Int16Array.of(1)], [[], new Uint16Array()]],
  [t.set(t.int8), [new Set([300])], [[], new Map()]],
  [t.map(t.int8, t.int8), [], [{}]],
  [t.tuple(t.int8), [[], [1, 2]], [{ 0: 1 }]],
  [t.struct({ a: t.int8 }), [], [{}, null, 5]],
  [t.enum({ a: 1 }), ['b', 'toString'], [1]],
  [Choice, [{ kind: 'b' }, { kind: 'a', value: 300 }], [null, { kind: 'a' }]],
];

for (const format of FORMATS) {
  describe(`DataOutput, ${format.name}`, () => {
    it('writes nothing of a value that does not fit, and names the place', async () => {
      const { output, stored } = format.collector();
      await output.write(t.int8, 1);
      for (const [type, outOfRange, wrongKind] of MISFITS) {
        const outer = t.struct({ before: t.string(), list: t.array(type) });
        for (const [values, kind] of [
          [outOfRange, RangeError],
          [wrongKind, TypeError],
        ]) {
          for (const value of values) {
            const error = await rejection(output.write(outer, { before: 'x'.repeat(5000), list: [value] }));
            expect(error, error.message).to.be.instanceOf(kind);
            expect(error.message).to.match(/^Cannot write list\[0\]\S* at offset \d+ of /);
          }
        }
      }
      expect([output.isFail(), output.isBad()]).to.eql([true, false]);
      await output.write(t.int8, 2);
      deepStrictEqual(stored(), await format.encode(t.int8, 1, 2));
    });

    it('points to ref for an object that contains itself', async () => {
      const Node = t.struct({ children: t.array(t.lazy(() => Node)) });
      const node = { children: [] };
      node.children.push(node);
      await failsWith('LIMIT', format.encode(Node, node), /contains itself.*ref\(\)/);
    });

    it('lets locked tasks write several values each', async () => {
      const { output, stored } = format.collector();
      const locked = LockedOutput.make(output);
      const writeTwice = (value) =>
        locked.withLock(async (turn) => {
          await turn.write(t.int8, value);
          await new Promise(setImmediate);
          await turn.writeAll(t.int8, [value]);
        });
      await Promise.all([1, 2, 3].map(writeTwice));
      deepStrictEqual(stored(), await format.encode(t.int8, 1, 1, 2, 2, 3, 3));
    });
  });
}

describe('DataOutput', () => {
  /** Counts up for ever, and notes how far it got and whether it was ended. */
  function counter() {
    const state = { count: 0, isEnded: false };
    function* numbers() {
      try {
        for (;;) yield state.count++;
      } finally {
        state.isEnded = true;
      }
    }
    return { state, numbers: numbers() };
  }

  it('passes on what a converter throws, and writes nothing', async () => {
    const { output, stored } = ENDIAN.collector();
    const cause = new Error('no');
    const type = t.tuple(
      t.int8,
      t.convert(t.int8, {
        decode: Number,
        encode() {
          throw cause;
        },
      }),
    );
    expect(await rejection(output.write(type, [1, 2]))).to.equal(cause);
    await output.write(t.int8, 3);
    deepStrictEqual(stored(), hex('03'));
  });

  it('keeps calls that nobody awaits in order, with those on its sink', async () => {
    const sink = recordingBytes({ async: true });
    const output = ENDIAN.output(sink);
    void output.writeAll(t.uint8, new Uint8Array(200_000).fill(1));
    void sink.write(hex('02'));
    void output.write(t.uint8, 3);
    await output.close();
    expect(sink.record.bytes().equals(Buffer.concat([Buffer.alloc(200_000, 1), hex('0203')]))).to.be.true;
  });

  it('takes values from an iterable only as fast as the sink does, and ends it when cancelled', async () => {
    const sink = recordingBytes();
    const resume = sink.record.stall();
    const { state, numbers } = counter();
    const controller = new AbortController();
    const writing = ENDIAN.output(sink).writeAll(t.uint32, numbers, { signal: controller.signal });
    expect(await isPending(writing)).to.be.true;
    controller.abort('enough');
    expect([await rejection(writing), state.isEnded]).to.eql(['enough', true]);
    resume();
    await sink.close();
    expect(sink.record.bytes().length)
      .to.equal(state.count * 4)
      .and.be.below(200_000);
  });

  it('keeps the values before one that does not fit', async () => {
    const { output, stored } = ENDIAN.collector();
    const { state, numbers } = counter();
    expect(await rejection(output.writeAll(t.int8, numbers))).to.be.instanceOf(RangeError);
    expect([stored().length, state.isEnded]).to.eql([128, true]);
    expect(await rejection(output.writeAll(t.int8, 5))).to.be.instanceOf(TypeError);
  });

  it('writes asynchronous values, and can be cancelled while it waits for one', async () => {
    const { output, stored } = ENDIAN.collector();
    const controller = new AbortController();
    async function* values() {
      yield 1;
      await output.flush();
      yield 2;
      await new Promise(() => controller.abort('enough'));
    }
    expect(await rejection(output.writeAll(t.int8, values(), { signal: controller.signal }))).to.equal('enough');
    await output.writeAll(t.int8, ENDIAN.input(sourceOf(hex('0304'))).values(t.int8));
    deepStrictEqual(stored(), hex('01020304'));
  });

  it('leaves no atomic file when it is disposed of without close()', async () => {
    const file = tempPath();
    {
      await using output = XDR.output(FileSink.make(file, { atomic: true }));
      await output.write(t.int8, 1);
      await output.flush();
    }
    expect(existsSync(file)).to.be.false;
  });
});

describe('the edges of writing', () => {
  it('writeAll stops waiting for an idle iterable when the output is aborted', async () => {
    const { output } = ENDIAN.collector();
    const idle = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
    const writing = failsWith('CLOSED', output.writeAll(t.int8, idle), /aborted/);
    await output.abort();
    await writing;
  });

  it('keys that round to the same float32 are refused', async () => {
    const keys = [2 ** 24, 2 ** 24 + 1];
    for (const [type, value] of [
      [t.set(t.float32), new Set(keys)],
      [t.map(t.optional(t.float32), t.int8), new Map(keys.map((key) => [key, 0]))],
    ]) {
      expect(await rejection(ENDIAN.encode(type, value)))
        .to.be.instanceOf(RangeError)
        .with.property('message')
        .that.matches(/same as float32/);
    }
  });

  it('an optional field can be left out whatever its name', async () => {
    for (const name of ['constructor', 'valueOf', '__proto__']) {
      const type = t.struct({ [name]: t.optional(t.int8) });
      deepStrictEqual(await ENDIAN.encode(type, {}, new (class {})(), { [name]: 7 }), hex('00 00 0107'));
    }
  });

  it('a size with an unknown key is refused', () => {
    expect(() => t.bytes({ len: 2 })).to.throw(TypeError, /"len"/);
    expect(() => t.string({ maximum: 2 })).to.throw(TypeError, /"maximum"/);
    expect(() => t.array(t.int8, { terminator: 0 })).to.throw(TypeError, /"terminator"/);
  });
});
