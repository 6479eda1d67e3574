import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { DecodingInput, FileSource, LockedInput } from '../../dist/index.js';
import { linesFixture, lineTally } from '../fixtures.js';

const file = linesFixture('ascii', 'utf8', 20);
const TASKS = 16;

/** Lets the tasks take lines from `next` until it gives null. */
async function shareLines(next) {
  const { tally, visit } = lineTally();
  const task = async () => {
    for (let line; (line = await next()) !== null;) visit(line);
  };
  await Promise.all(Array.from({ length: TASKS }, task));
  return tally;
}

const locked = (read) => () => () => {
  const input = FileSource.make(file.path).through(DecodingInput.make).through(LockedInput.make);
  return shareLines(() => read(input));
};

async function withMutex() {
  const { Mutex } = await import('async-mutex');
  return () => {
    const mutex = new Mutex();
    const lines = createInterface({ input: createReadStream(file.path), crlfDelay: Infinity })[Symbol.asyncIterator]();
    return shareLines(() => mutex.runExclusive(async () => (await lines.next()).value ?? null));
  };
}

const PEER = "async-mutex around readline's iterator";
const job = (name, read, ratio) => ({
  name,
  needs: [file],
  sides: { millrace: locked(read), [PEER]: withMutex },
  atLeast: { [PEER]: ratio },
});

export default [
  job('16 tasks, `readLine` on a `LockedInput`', (input) => input.readLine(), 10),
  job('16 tasks, `withLock`', (input) => input.withLock((turn) => turn.readLine()), 4),
];
