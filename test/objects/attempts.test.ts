import { deepStrictEqual, rejects, strictEqual } from 'node:assert';
import { t } from 'millrace/data';
import { ObjectOutput, persistent, ref } from 'millrace/objects';
import { FORMATS, sourceOf } from '../data/formats.js';
import { failsWith } from '../support/helpers.js';
import { BINARY_OBJECTS, make, objectsOver } from './streams.js';

class Entry {}
class Deposit extends Entry {}
class Withdrawal extends Entry {}
const base = persistent(Entry, { name: 'Entry', fields: { amount: t.int32 } });
for (const kind of [Deposit, Withdrawal]) persistent(kind, { name: kind.name, base, fields: {} });
const EntryRef = ref(base);
const [deposit, withdrawal] = [Deposit, Withdrawal].map((kind, amount) => make(kind, { amount }));

/** Reads `count` values of `type` in an attempt that then fails. */
function giveUpAfter(input, count, type = EntryRef) {
  const attempt = input.attempt(async (turn) => {
    for (let done = 0; done < count; done++) await turn.read(type);
    throw new Error('given up');
  });
  return rejects(attempt, /given up/);
}

describe('objects in an attempt', () => {
  for (const dataFormat of FORMATS) {
    const format = objectsOver(dataFormat);

    /** What two outputs wrote, one after the other. They number the classes differently. */
    async function twoStreams() {
      const { output, stored } = dataFormat.collector();
      await ObjectOutput.make(output.share()).writeAll(EntryRef, [deposit, deposit, withdrawal]);
      await ObjectOutput.make(output.share()).writeAll(EntryRef, [withdrawal, deposit]);
      return sourceOf(stored());
    }

    it(`gets its classes back when the attempt has passed the start of another stream: ${format.name}`, async () => {
      const input = format.input(await twoStreams());
      const values = [deposit, deposit, withdrawal, withdrawal, deposit];
      for (const [index, value] of values.entries()) {
        await giveUpAfter(input, values.length - index);
        deepStrictEqual(await input.read(EntryRef), value);
      }
    });

    it(`keeps the classes of an attempt that succeeds, but not of one inside it that fails: ${format.name}`, async () => {
      const input = format.input(await twoStreams());
      await input.attempt(async (turn) => {
        await turn.read(EntryRef);
        await giveUpAfter(turn, 4);
      });
      deepStrictEqual([await input.read(EntryRef), await input.read(EntryRef)], [deposit, withdrawal]);
    });
  }

  it('makes new instances the second time, with the same sharing', async () => {
    const Pair = t.array(EntryRef);
    const input = BINARY_OBJECTS.input(sourceOf(await BINARY_OBJECTS.encode(Pair, [deposit, deposit])));
    await giveUpAfter(input, 1, Pair);
    const [first, second] = await input.read(Pair);
    deepStrictEqual(first, deposit);
    strictEqual(second, first);
  });

  it('forgets the start of a stream that was read only in a failed attempt on the bytes', async () => {
    const source = sourceOf(await BINARY_OBJECTS.encode(EntryRef, deposit, deposit));
    const attempt = source.attempt(async (turn) => {
      await BINARY_OBJECTS.input(turn).read(EntryRef);
      throw new Error('given up');
    });
    await rejects(attempt, /given up/);
    await source.skip((await BINARY_OBJECTS.encode(EntryRef, deposit)).length);
    await failsWith('FORMAT', BINARY_OBJECTS.input(source).read(EntryRef), /not the start/);
  });
});
