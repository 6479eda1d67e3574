import { expect } from 'chai';
import { t } from 'millrace/data';
import { collect, failsWith, isPending, rejection } from '../support/helpers.js';
import { scriptedBytes } from '../support/streams.js';
import { ENDIAN, FORMATS, hex, MARKED, sourceOf } from './formats.js';

const REFUSAL = new Error('Not this one');

async function readTwoAndFail(input) {
  await input.read(t.int16);
  await input.read(t.int16);
  throw REFUSAL;
}

describe('attempts on typed data', () => {
  for (const format of FORMATS) {
    for (const chunking of [undefined, { sizes: [1], async: true }]) {
      const open = async () => sourceOf(await format.encode(t.int16, 1, 2, 3), chunking);
      const how = `${format.name}, ${chunking ? 'an element at a time' : 'whole'}`;

      it(`consume all or nothing, and nest: ${how}`, async () => {
        const input = format.input(await open());
        expect(await rejection(input.attempt(readTwoAndFail))).to.equal(REFUSAL);
        const pair = await input.attempt(async (turn) => {
          const first = await turn.read(t.int16);
          expect(await rejection(turn.attempt(readTwoAndFail))).to.equal(REFUSAL);
          return [first, await turn.tryRead(t.int16)];
        });
        expect([pair, await collect(input.values(t.int16))]).to.eql([[1, 2], [3]]);
      });

      it(`rewind a data handle that was made on the turn: ${how}`, async () => {
        const source = await open();
        expect(await rejection(source.attempt((turn) => readTwoAndFail(format.input(turn))))).to.equal(REFUSAL);
        expect(source.position).to.equal(0);
        expect(await source.attempt((turn) => collect(format.input(turn).values(t.int16)))).to.eql([1, 2, 3]);
      });
    }
  }

  it('forget a mark that they put back', async () => {
    // What the attempt takes for a mark is a header here, and the true mark follows.
    const source = sourceOf(hex('4d52454e0142 0000 0000 4d52454e014c 0100'));
    const input = MARKED.input(source);
    await rejection(input.attempt(readTwoAndFail));
    await source.skip(10);
    expect(await input.read(t.int16)).to.equal(1);
  });

  it('leave the mark to calls and loops that were begun meanwhile', async () => {
    for (const begin of [(input) => input.read(t.int16), (input) => input.values(t.int16)]) {
      const input = MARKED.input(sourceOf(await MARKED.encode(t.int16, 1, 2)));
      let begun;
      await rejection(
        input.attempt(async (turn) => {
          await turn.read(t.int16);
          begun = begin(input);
          throw REFUSAL;
        }),
      );
      expect(begun.next ? (await begun.next()).value : await begun).to.equal(1);
    }
  });

  it('consume nothing when they are cancelled inside a value, or pass their limit', async () => {
    const input = ENDIAN.input(scriptedBytes([hex('0001 0002 00')]));
    const readThree = async (turn) => [await turn.read(t.int16), await turn.read(t.array(t.int16, { length: 2 }))];
    const stop = new AbortController();
    const attempt = input.attempt(readThree, { signal: stop.signal });
    expect(await isPending(attempt)).to.be.true;
    stop.abort(REFUSAL);
    expect(await rejection(attempt)).to.equal(REFUSAL);
    await failsWith(
      'LIMIT',
      input.attempt((turn) => turn.read(t.int32), { limit: 3 }),
    );
    expect(await input.read(t.int32)).to.equal(0x10002);
  });

  it('reject a wrong argument by name', async () => {
    expect((await rejection(ENDIAN.input(sourceOf(hex(''))).attempt(t.int8))).message).to.match(/^read must be/);
  });
});
