import { expect } from 'chai';
import fc from 'fast-check';
import { deepStrictEqual } from 'node:assert';
import { StreamError } from 'millrace';
import { t } from 'millrace/data';
import { collect, failsWith, fuzzRuns, isPending, runNode } from '../support/helpers.js';
import { cut, scriptedBytes, scriptedChars } from '../support/streams.js';
import { chunkings, endianSamples, mutations, samples as commonSamples } from './arbitraries.js';
import { ENDIAN, FORMATS, sourceOf } from './formats.js';

/** The values that can be read, and the error that follows them, with no trace of the source's name. */
async function outcome(format, type, stored, chunking) {
  const source = sourceOf(stored, chunking);
  const input = format.input(source, { limit: 4096 });
  const values = [];
  for (;;) {
    const before = source.position;
    try {
      const value = await input.tryRead(type);
      if (value === undefined) return { values };
      values.push(value);
    } catch (error) {
      if (!(error instanceof StreamError)) throw error;
      expect(source.position).to.equal(before);
      const { code, position, elementsProcessed, message } = error;
      return { values, code, position, elementsProcessed, message: message.replace(`${source}`, '') };
    }
  }
}

/** What `work` gives, or the facts of the `StreamError` that it throws. */
async function settled(work) {
  try {
    return { value: await work() };
  } catch (error) {
    if (!(error instanceof StreamError)) throw error;
    const { code, position, elementsProcessed, message } = error;
    return { code, position, elementsProcessed, message };
  }
}

for (const format of FORMATS) {
  const samples = format.isEndian ? endianSamples : commonSamples;
  describe(`data, ${format.name}: random types`, () => {
    it('fuzz: values come back under any chunking', () =>
      fc.assert(
        fc.asyncProperty(samples, chunkings, async ({ type, values }, chunking) => {
          const stored = await format.encode(type, ...values);
          if (format.isText) expect(stored).to.match(/^[ -~\n]*$/);
          if (format.name === 'XDR') expect(stored.length % 4).to.equal(0);
          deepStrictEqual(await collect(format.input(sourceOf(stored)).values(type)), values);
          deepStrictEqual(await collect(format.input(sourceOf(stored, chunking)).values(type)), values);
        }),
        fuzzRuns(200),
      ));

    it('fuzz: a read waits for no more than its value', () =>
      fc.assert(
        fc.asyncProperty(samples, chunkings, async ({ type, values: [value] }, { sizes }) => {
          const open = (format.isText ? scriptedChars : scriptedBytes)(cut(await format.encode(type, value), sizes));
          expect(await isPending(format.input(open).read(type))).to.be.false;
        }),
        fuzzRuns(50),
      ));

    it('fuzz: damaged input gives values or a StreamError, the same under any chunking', () =>
      fc.assert(
        fc.asyncProperty(samples, mutations, chunkings, async ({ type, values }, mutate, chunking) => {
          const stored = mutate(await format.encode(type, ...values));
          deepStrictEqual(await outcome(format, type, stored, chunking), await outcome(format, type, stored));
        }),
        fuzzRuns(200),
      ));

    it('fuzz: encode and decode agree with the streams, on damaged input too', () =>
      fc.assert(
        fc.asyncProperty(samples, mutations, async ({ type, values: [value] }, mutate) => {
          const stored = format.encodeNow(type, value);
          deepStrictEqual(stored, await format.encode(type, value));
          deepStrictEqual(format.decodeNow(type, stored), value);
          deepStrictEqual(format.encodeNow(type, format.decodeNow(type, stored)), stored);
          const damaged = mutate(stored);
          deepStrictEqual(
            await settled(() => format.decodeNow(type, damaged, { limit: 4096, trailing: 'allow' })),
            await settled(() => format.decode(type, damaged, { limit: 4096 })),
          );
        }),
        fuzzRuns(100),
      ));

    if (format.isText) return;
    it('fuzz: every truncation is INCOMPLETE and consumes nothing', () =>
      fc.assert(
        fc.asyncProperty(samples, async ({ type, values: [value] }) => {
          const stored = await format.encode(type, value);
          for (let length = 0; length < stored.length; length++) {
            const source = sourceOf(stored.subarray(0, length));
            await failsWith('INCOMPLETE', format.input(source).read(type));
            expect(source.position).to.equal(0);
          }
        }),
        fuzzRuns(25),
      ));
  });
}

describe('data: random types', () => {
  it('fuzz: offsets find the same values and errors under any chunking', () =>
    fc.assert(
      fc.asyncProperty(endianSamples, mutations, chunkings, async ({ type, values }, mutate, chunking) => {
        // Two offsets, which lead forwards and then back, and a region that holds the values.
        const Pointer = t.struct({ to: t.uint16 }, (earlier) => ({
          target: t.at(earlier('to'), t.within({ prefix: t.uint16 }, type)),
        }));
        const File = t.tuple(Pointer, Pointer, t.array(t.uint8, { rest: true }));
        const [first, last] = [values[0], values.at(-1)].map((value) =>
          ENDIAN.encodeNow(t.within({ prefix: t.uint16 }, type), value),
        );
        const stored = Buffer.concat([
          ENDIAN.encodeNow(t.tuple(t.uint16, t.uint16), [4 + first.length, 4]),
          first,
          last,
        ]);
        const [far, near] = await ENDIAN.input(sourceOf(stored, chunking)).read(File);
        deepStrictEqual([near.target, far.target], [values[0], values.at(-1)]);
        const damaged = mutate(stored);
        deepStrictEqual(await outcome(ENDIAN, File, damaged, chunking), await outcome(ENDIAN, File, damaged));
      }),
      fuzzRuns(150),
    ));

  it('fuzz: results and errors are the same without generated code', async () => {
    const script = ['--import', './scripts/strip-types.js', 'test/data/outcomes.ts'];
    const [generated, plain] = await Promise.all([
      runNode(script),
      runNode(['--disallow-code-generation-from-strings', ...script]),
    ]);
    expect(generated.stderr + plain.stderr).to.equal('');
    const lines = plain.stdout.split('\n');
    expect(lines.length).to.be.above(1000);
    for (const [index, line] of generated.stdout.split('\n').entries()) expect(line).to.equal(lines[index]);
  });
});
