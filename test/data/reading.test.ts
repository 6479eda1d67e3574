import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { FileSource, IncompleteError, LockedInput } from 'millrace';
import { EndianInput, t, TextDataInput, XdrInput } from 'millrace/data';
import { collect, failsWith, isPending, rejection, tempPath } from '../support/helpers.js';
import { chopped, CHUNKINGS, scriptedBytes, scriptedChars } from '../support/streams.js';
import { ENDIAN, FORMATS, hex, sourceOf, TEXT, XDR } from './formats.js';

const Film = t.struct({ frames: t.array(t.struct({ name: t.string() })) });
const film = { frames: ['a', 'b', 'c', 'the last'].map((name) => ({ name })) };
const List = t.struct({ next: t.optional(t.lazy(() => List)) });

function listOf(length) {
  let list = null;
  for (let count = 0; count < length; count++) list = { next: list };
  return list;
}

for (const format of FORMATS) {
  describe(`DataInput, ${format.name}`, () => {
    it('gives the path of a truncation, and counts the items that were there', async () => {
      const stored = (await format.encode(Film, film)).slice(0, -5);
      for (const chunking of CHUNKINGS) {
        const source = sourceOf(stored, chunking);
        const error = await failsWith(
          'INCOMPLETE',
          format.input(source).tryRead(Film),
          /frames\[3\]\.name at offset \d+/,
        );
        expect(error).to.be.instanceOf(IncompleteError).and.include({ elementsProcessed: 3, position: 0 });
        deepStrictEqual(await source.readAll(), stored);
      }
    });

    it('consumes nothing when it is cancelled', async () => {
      const stored = await format.encode(Film, film);
      const source = (format.isText ? scriptedChars : scriptedBytes)([stored.slice(0, -5)]);
      const input = format.input(source);
      const controller = new AbortController();
      const reading = input.read(Film, { signal: controller.signal });
      expect(await isPending(reading)).to.be.true;
      controller.abort('enough');
      expect([await rejection(reading), input.isFail()]).to.eql(['enough', true]);
      source.script.send(stored.slice(-5));
      expect(await input.read(Film)).to.eql(film);
    });

    it('allows a value of exactly its limit', async () => {
      for (const [type, value] of [
        [Film, film],
        [t.string({ terminator: 0 }), 'word'],
        [t.tuple(t.int32, t.int32), [1, 2]],
      ]) {
        const stored = await format.encode(type, value);
        const limit = stored.length - Number(format.isText);
        for (const chunking of CHUNKINGS) {
          const source = sourceOf(stored, chunking);
          const strict = format.input(source, { limit: limit - 1 });
          for (const attempt of [strict.read(type), strict.read(type)])
            await failsWith('LIMIT', attempt, /Raise the limit option/);
          expect(await format.input(source, { limit }).read(type)).to.eql(value);
        }
      }
    });

    it('allows 1,000 levels, or as many as it is told to', async () => {
      const { output, stored } = format.collector({ depth: 30_000 });
      await output.write(List, listOf(30_000));
      await failsWith('LIMIT', format.decode(List, stored()), /next\.next…next\.next.*more than 1000 deep/);
      let length = 0;
      for (let list = await format.decode(List, stored(), { depth: 30_000 }); list !== null; list = list.next) length++;
      expect(length).to.equal(30_000);
      await format.input(sourceOf(await format.encode(List, listOf(1000)), { sizes: [1] })).read(List);
      const Nested = t.tuple(t.tuple(t.int32));
      await failsWith(
        'LIMIT',
        format.input(sourceOf(await format.encode(Nested, [[1]])), { depth: 1 }).forEach(Nested, () => {}),
      );
    });

    it('parses each part of a slowly arriving value once', async () => {
      let decoded = 0;
      const item = t.convert(t.string(), { decode: (text) => (decoded++, text), encode: (text) => text });
      const type = t.struct({ first: t.array(item), second: t.array(t.optional(item)) });
      const value = { first: Array(2000).fill('a b'), second: Array(2000).fill('c') };
      expect(await format.input(sourceOf(await format.encode(type, value), { async: true })).read(type)).to.eql(value);
      expect(decoded).to.equal(4000);
    });

    it('lets locked tasks take several values each', async () => {
      const numbers = Array.from({ length: 60 }, (_, index) => index);
      const input = LockedInput.make(format.input(sourceOf(await format.encode(t.int16, ...numbers), { async: true })));
      const takePair = () => input.withLock(async (turn) => [await turn.read(t.int16), await turn.read(t.int16)]);
      expect((await Promise.all(numbers.slice(30).map(takePair))).flat()).to.eql(numbers);
    });
  });
}

describe('DataInput', () => {
  it('answers a huge count at once, also nested, also of empty items', async () => {
    const empty = t.struct({ nothing: t.void });
    for (const [type, digits] of [
      ...[t.string(), t.bytes(), t.array(t.int8), t.typedArray(Float64Array), t.set(t.bool), t.array(t.void)].map(
        (type) => [type, 'ee6b2800'],
      ),
      [t.array(t.array(t.int8)), '00000001 ee6b2800'],
      [t.array(empty), '01000000'],
      [t.array(t.lazy(() => t.bytes({ length: 0 }))), '01000000'],
      [t.array(t.array(empty)), '00000003 00008000 00008000 00008000'],
    ]) {
      for (const format of [ENDIAN, XDR])
        await failsWith('LIMIT', format.input(scriptedBytes([hex(digits)])).read(type));
    }
  });

  it('allocates for what has come, not for a count within the limit', async () => {
    const used = () => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
    const before = used();
    for (const type of [t.bytes(), t.array(t.int8), t.typedArray(Int8Array)]) {
      expect(await isPending(ENDIAN.input(scriptedBytes([hex('03000000 01')])).read(type))).to.be.true;
    }
    expect(used() - before).to.be.below(10e6);
  });

  it('counts whole items of a truncated array, and otherwise bytes', async () => {
    for (const [type, digits, count] of [
      [t.typedArray(Int16Array), '00000009 0001 0002 00', 2],
      [t.array(t.typedArray(Int8Array)), '00000009 00000000 00000005 010203', 1],
      [t.array(t.int8), '0000', 0],
      [t.float64, '000000', 3],
    ]) {
      for (const chunking of CHUNKINGS) {
        const error = await failsWith('INCOMPLETE', ENDIAN.input(sourceOf(hex(digits), chunking)).read(type));
        expect(error.elementsProcessed).to.equal(count);
      }
    }
  });

  it('delivers the values before a failure of its source', async () => {
    const values = [];
    const input = ENDIAN.input(chopped(hex('0001 0002 00'), { sizes: [9] }, new Error('lost')));
    await failsWith(
      'IO',
      input.forEach(t.int16, (value) => values.push(value)),
      /lost/,
    );
    expect(values).to.eql([1, 2]);
  });

  it('reports what a converter throws as FORMAT, with its place', async () => {
    const cause = new Error('odd');
    const Even = t.convert(t.int8, {
      encode: (n) => n,
      decode(n) {
        if (n % 2) throw cause;
        return n;
      },
    });
    const error = await failsWith(
      'FORMAT',
      ENDIAN.decode(t.struct({ 'a b': t.tuple(Even, Even) }), hex('0203')),
      /\["a b"\]\[1\].*odd/,
    );
    expect(error).to.include({ cause, position: 1 });
  });

  for (const [name, type] of Object.entries({ 'fixed width': t.int8, 'varying width': t.uvarint })) {
    describe(`forEach over values of ${name}`, () => {
      const open = () => {
        const source = sourceOf(hex('01020304 05060708'));
        return { source, input: ENDIAN.input(source), seen: [] };
      };

      it('waits for a visit, and lets it read too', async () => {
        const { source, input, seen } = open();
        await input.forEach(type, (value) => {
          seen.push([value, source.position]);
          if (value === 2) void source.skip(2);
          if (value === 6) return new Promise(setImmediate).then(() => source.readByte());
        });
        expect(seen).to.eql([1, 2, 5, 6, 8].map((value) => [value, value]));
        expect(input.isEof()).to.be.true;
      });

      it('stops at once when it is cancelled, and closes the handle', async () => {
        const { input, seen } = open();
        const controller = new AbortController();
        const visit = (value) => seen.push(value) === 3 && controller.abort('enough');
        expect([await rejection(input.forEach(type, visit, { signal: controller.signal })), seen]).to.eql([
          'enough',
          [1, 2, 3],
        ]);
        await failsWith('CLOSED', input.read(type));
      });
    });
  }

  it('never overwrites what its source has returned from a file', async () => {
    const file = tempPath();
    const bytes = Buffer.from(Uint32Array.from({ length: 300_000 }, (_, index) => index).buffer);
    writeFileSync(file, bytes);
    const source = FileSource.make(file);
    const input = ENDIAN.input(source);
    const type = t.bytes({ length: 999 });
    const parts = [];
    while (bytes.length - source.position > 1100)
      parts.push(await (parts.length % 150 === 149 ? source.readExactly(50) : input.read(type)));
    expect(Buffer.concat([...parts, await source.readAll()]).equals(bytes)).to.be.true;
  });

  it('rejects wrong arguments, and a loop that would never end', async () => {
    const input = ENDIAN.input(sourceOf(hex('00')));
    expect(await input.read(t.void)).to.be.undefined;
    for (const call of [
      input.read(t.string),
      input.tryRead(),
      input.share().forEach(t.int8),
      collect(input.values(t.struct({}))),
    ]) {
      expect(await rejection(call)).to.be.instanceOf(TypeError);
    }
    expect(() => XdrInput.make(sourceOf(''))).to.throw(TypeError, /ByteInput/);
    expect(() => TextDataInput.make(sourceOf(hex('')))).to.throw(TypeError, /CharInput/);
    for (const options of [{ endian: 'middle' }, { limit: -1 }, { depth: Infinity }]) {
      expect(() => EndianInput.make(sourceOf(hex('')), options)).to.throw(RangeError);
    }
    expect(String(TEXT.input(sourceOf('')))).to.match(/^TextData\(String/);
  });
});
