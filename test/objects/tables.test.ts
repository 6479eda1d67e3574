import { deepStrictEqual } from 'node:assert';
import { BufferedOutput, FileSink, FileSource, MemorySink } from 'millrace';
import { t } from 'millrace/data';
import { persistent, ref } from 'millrace/objects';
import { sourceOf } from '../data/formats.js';
import { failsWith, tempPath } from '../support/helpers.js';
import { BINARY_OBJECTS, make, OBJECT_FORMATS } from './streams.js';

class Entry {}
class Open extends Entry {}
class Deposit extends Entry {}
class Withdrawal extends Entry {}
const base = persistent(Entry, { name: 'Entry', fields: { amount: t.int32 } });
for (const kind of [Open, Deposit, Withdrawal]) persistent(kind, { name: kind.name, base, fields: {} });
const EntryRef = ref(base);
const [open, deposit, withdrawal] = [Open, Deposit, Withdrawal].map((kind, amount) => make(kind, { amount }));

describe('the check of the class table', () => {
  for (const format of OBJECT_FORMATS.filter(({ isText }) => !isText)) {
    it(`lets a reader seek to any record that it has passed: ${format.name}`, async () => {
      const values = [open, deposit, withdrawal, deposit, open];
      const source = sourceOf(await format.encode(EntryRef, ...values));
      const input = format.input(source);
      const starts = [0];
      for (const index of [0, 1, 1, 2, 0, 3, 1, 4, 2, 3]) {
        await source.seek(starts[index]);
        deepStrictEqual(await input.read(EntryRef), values[index]);
        starts[index + 1] = source.position;
      }
    });

    it(`refuses a record after a seek past a class: ${format.name}`, async () => {
      const source = sourceOf(await format.encode(EntryRef, open, deposit, withdrawal));
      const input = format.input(source);
      await input.read(EntryRef);
      await source.seek((await format.encode(EntryRef, open, deposit)).length);
      await failsWith('FORMAT', input.read(EntryRef), /a seek/);
    });
  }

  async function writeInTurns(openSink) {
    const [first, second] = [0, 1].map(() => BINARY_OBJECTS.output(openSink()));
    await first.write(EntryRef, deposit);
    await first.flush();
    await second.write(EntryRef, withdrawal);
    await second.close();
    await first.write(EntryRef, deposit);
    await first.close();
  }

  it('refuses a record of an output that another has interrupted', async () => {
    const sink = MemorySink.make();
    await writeInTurns(() => BufferedOutput.make(sink.share()));
    const input = BINARY_OBJECTS.input(sourceOf(sink.bytes()));
    deepStrictEqual([await input.read(EntryRef), await input.read(EntryRef)], [deposit, withdrawal]);
    await failsWith('FORMAT', input.read(EntryRef), /Two outputs/);
  });

  it('lets two appenders to a file write in turns', async () => {
    const file = tempPath();
    await writeInTurns(() => FileSink.make(file, { mode: 'append' }));
    const values = [];
    await BINARY_OBJECTS.input(FileSource.make(file)).forEach(EntryRef, (value) => values.push(value));
    deepStrictEqual(values, [deposit, withdrawal, deposit]);
  });
});
