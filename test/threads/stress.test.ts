import { expect } from 'chai';
import { setTimeout as sleep } from 'node:timers/promises';
import * as m from 'millrace';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { seeded } from '../support/streams.js';
import { startWorker } from '../support/workers.js';

const WORKERS = 8;
const RECORDS = 1_000_000;
const SMALL = { capacity: 4096 };

/** Numbered two-line records, until there are `count()` of them. */
function recordSource(count) {
  function* batches() {
    for (let number = 0; number < count();) {
      let batch = '';
      for (const end = number + 100; number < end; number++) batch += `head ${number}\nbody ${number}\n`;
      yield batch;
    }
  }
  return m.IterableSource.make(batches()).through(m.DecodingInput.make);
}

async function readRecords({ input, data: seen }) {
  for (let count = 0; ; count++) {
    const [head, body] = await input.withLock(async (turn) => [await turn.readLine(), await turn.readLine()]);
    if (head === null) return count;
    if (body !== head.replace('head', 'body') || body === head) throw new Error(`Torn record: ${head}, ${body}`);
    Atomics.add(seen, Number(head.slice(5)), 1);
  }
}

async function writeRecords({ output, data: { id, count, done }, tell }) {
  tell();
  for (let number = 0; number < count;) {
    try {
      await output.withLock(async (turn) => {
        await turn.writeLine(`head ${id} ${number}`);
        await turn.writeLine(`body ${id} ${number}`);
      });
      done[id] = ++number;
    } catch (error) {
      if (error.code !== 'ABANDONED') throw error;
    }
  }
  await output.close();
}

/** Checks that records are whole and in each writer's order, and returns how many each wrote. */
async function tallyRecords(bytes) {
  const counts = {};
  let head;
  await bytes.through(m.DecodingInput.make).forEachLine((line) => {
    if (head === undefined) return void (head = line);
    const id = head.split(' ')[1];
    const record = `${id} ${(counts[id] ??= 0)}`;
    if (head !== `head ${record}` || line !== `body ${record}`) throw new Error(`Wrong record: ${head}, ${line}`);
    counts[id]++;
    head = undefined;
  });
  expect(head).to.equal(undefined);
  return counts;
}

function sharedPipe() {
  const { input, output } = m.Pipe.make();
  return { output: SharedOutput.make(output, SMALL), tally: tallyRecords(input) };
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe('threads under load', function () {
  this.timeout(300_000);

  it('reads each of a million records exactly once, and whole', async () => {
    const input = SharedInput.make(
      recordSource(() => RECORDS),
      SMALL,
    );
    const seen = new Uint8Array(new SharedArrayBuffer(RECORDS));
    const counts = await Promise.all(times(WORKERS, () => startWorker(readRecords, { input, data: seen }).result));
    await input.close();
    expect(seen.findIndex((count) => count !== 1)).to.equal(-1);
    expect(Math.min(...counts)).to.be.above(0);
  });

  it("writes each of a million records exactly once, whole, and in its writer's order", async () => {
    const { output, tally } = sharedPipe();
    const count = RECORDS / WORKERS;
    await Promise.all(
      times(WORKERS, (id) => startWorker(writeRecords, { output, data: { id, count, done: [] } }).result),
    );
    await output.close();
    expect(Object.values(await tally)).to.deep.equal(Array(WORKERS).fill(count));
  });

  /** Keeps four workers running, and terminates them at seeded moments. Returns how many it started. */
  async function terminateAtRandom(start) {
    const random = seeded(4);
    const delays = times(24, () => random() * 15);
    let started = 0;
    const keepKilling = async () => {
      while (started < delays.length) {
        const id = started++;
        const worker = start(id);
        await worker.heard();
        await Promise.race([sleep(delays[id]), worker.result]);
        await worker.terminate();
      }
    };
    await Promise.all(times(4, keepKilling));
    return started;
  }

  it('goes on reading while workers are terminated, and repeats nothing', async () => {
    let count = 20_000_000;
    const source = recordSource(() => count);
    const input = SharedInput.make(source, SMALL);
    const seen = new Uint8Array(new SharedArrayBuffer(count * 2));
    async function readLines({ input, data: seen, tell }) {
      tell();
      for (let line; (line = await input.readLine().catch((error) => error)) !== null;) {
        if (line.code === 'ABANDONED') continue;
        const [, part, number] = /^(head|body) (\d+)$/.exec(line);
        Atomics.add(seen, number * 2 + (part === 'body'), 1);
      }
    }
    const survivor = startWorker(readLines, { input, data: seen });
    const killed = await terminateAtRandom(() => startWorker(readLines, { input, data: seen }));
    count = 0;
    await survivor.result;
    await input.close();
    const read = seen.subarray(0, seen.findLastIndex((count) => count > 0) + 1);
    expect([read.length % 200, read.findIndex((count) => count > 1)]).to.deep.equal([0, -1]);
    // A worker can die between getting a line and noting it.
    expect(read.filter((count) => count === 0).length).to.be.at.most(killed);
  });

  it('goes on writing while workers are terminated, and tears nothing', async () => {
    const { output, tally } = sharedPipe();
    const done = new Int32Array(new SharedArrayBuffer(4 * 100));
    const killed = await terminateAtRandom((id) =>
      startWorker(writeRecords, { output, data: { id, count: Infinity, done } }),
    );
    // The writes of the last worker's guard may have been dropped, with no other writer left to be told.
    await output.close().catch((error) => expect(error.code).to.equal('ABANDONED'));
    const counts = await tally;
    for (let id = 0; id < killed; id++) expect((counts[id] ?? 0) - done[id]).to.be.oneOf([0, 1]);
  });
});
