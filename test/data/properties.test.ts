import { expect } from 'chai';
import fc from 'fast-check';
import { deepStrictEqual } from 'node:assert';
import { StreamError } from 'millrace';
import { collect, failsWith, fuzzRuns, isPending } from '../support/helpers.js';
import { cut, scriptedBytes, scriptedChars } from '../support/streams.js';
import { chunkings, mutations, samples } from './arbitraries.js';
import { FORMATS, sourceOf } from './formats.js';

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

for (const format of FORMATS) {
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
