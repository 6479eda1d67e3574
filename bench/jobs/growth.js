// Inputs on which a careless reader takes quadratic time, or keeps what it has passed.
import { strictEqual } from 'node:assert';
import { DecodingInput, FileSource, IterableSource, LockedInput, StringSource } from '../../dist/index.js';
import { linesFixture, lineTally, MB } from '../fixtures.js';

const [small, large] = [100, 1000].map((megabytes) => linesFixture('ascii', 'utf8', megabytes));
const tenfold = (size, work) => ({ small: () => () => work(size), large: () => () => work(size * 10) });

/** `size` bytes of one letter, a kilobyte at a time, and then `end`. */
function letters(size, end) {
  const chunk = Buffer.alloc(1000, 'a');
  function* chunks() {
    for (let sent = 0; sent < size; sent += chunk.length) yield chunk;
    yield end;
  }
  return IterableSource.make(chunks());
}

const readLines = (file) => () => async () => {
  const { tally, visit } = lineTally();
  await FileSource.make(file.path).through(DecodingInput.make).forEachLine(visit);
  return tally;
};

export default [
  {
    name: 'Lines, 100 MB and 1 GB',
    needs: [small, large],
    sizes: { small: readLines(small), large: readLines(large) },
  },
  {
    name: 'One line, 6 MB and 60 MB, in 1 kB chunks',
    sizes: tenfold(6 * MB, async (size) => (await letters(size, '\n').through(DecodingInput.make).readLine()).length),
  },
  {
    name: 'A delimiter that nearly matches everywhere, 6 MB and 60 MB',
    sizes: tenfold(6 * MB, async (size) => (await letters(size, 'b').readUntil(`${'a'.repeat(500)}b`)).length),
  },
  {
    name: 'Waiters on one lock, 10,000 and 100,000',
    sizes: tenfold(10_000, async (count) => {
      const input = StringSource.make('line\n'.repeat(count)).through(LockedInput.make);
      const waiters = Array.from({ length: count }, () => input.withLock((turn) => turn.readLine()));
      return (await Promise.all(waiters)).length;
    }),
  },
  {
    name: 'An endless line up to LIMIT, at a tenth of the default and at the default, in a heap of 512 MB',
    flags: ['--max-old-space-size=512'],
    sizes: tenfold(6.4, async (size) => {
      const reading = letters(Infinity)
        .through(DecodingInput.make)
        .readLine({ limit: Math.round(size * 2 ** 20) });
      strictEqual(await reading.catch((error) => error.code), 'LIMIT');
    }),
  },
];
