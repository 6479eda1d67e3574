import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { DecodingInput, FileSource } from '../../dist/index.js';
import { SharedInput } from '../../dist/threads/index.js';
import { linesFixture, lineTally } from '../fixtures.js';

const file = linesFixture('ascii', 'utf8');
const BATCH = 1000;

const hearAll = (use) =>
  new Promise((resolve) => parentPort.on('message', (message) => (message === null ? resolve() : use(message))));

/** What a worker does, by name. */
const WORK = {
  async readLine(visit, input) {
    for (let line; (line = await input.readLine()) !== null;) visit(line);
  },
  async readLines(visit, input) {
    for (let lines; (lines = await input.readLines(BATCH)) !== null;) lines.forEach(visit);
  },
  async readSlowly(visit, input) {
    for (let lines; (lines = await input.readLines(BATCH)) !== null; await sleep(1)) lines.forEach(visit);
  },
  hearLines: (visit) => hearAll(visit),
  hearBatches: (visit) => hearAll((lines) => lines.forEach(visit)),
};

if (!isMainThread) {
  const { tally, visit } = lineTally();
  const input = workerData.ticket && SharedInput.attach(workerData.ticket);
  parentPort.postMessage('ready');
  await once(parentPort, 'message');
  await WORK[workerData.work](visit, input);
  parentPort.postMessage(tally);
  parentPort.close();
}

/** Starts two workers before the clock does. `feed` gets them once they run. */
async function withWorkers(work, shared, feed = () => {}) {
  const workers = [0, 1].map(() => {
    const ticket = shared?.ticket();
    return new Worker(new URL(import.meta.url), {
      workerData: { work, ticket },
      transferList: ticket ? [ticket.port] : [],
    });
  });
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  return async () => {
    const reports = workers.map((worker) => once(worker, 'message'));
    for (const worker of workers) worker.postMessage('go');
    await feed(workers);
    const [[first], [second]] = await Promise.all(reports);
    return { lines: first.lines + second.lines, chars: first.chars + second.chars };
  };
}

const sharing = (work, { path }) =>
  withWorkers(work, FileSource.make(path).through(DecodingInput.make).through(SharedInput.make));

async function post(workers, size) {
  let batch = [];
  let turn = 0;
  const lines = createInterface({ input: createReadStream(file.path), crlfDelay: Infinity });
  lines.on('line', (line) => {
    if (size === 1) return workers[turn++ % 2].postMessage(line);
    if (batch.push(line) < size) return;
    workers[turn++ % 2].postMessage(batch);
    batch = [];
  });
  await once(lines, 'close');
  if (batch.length > 0) workers[0].postMessage(batch);
  for (const worker of workers) worker.postMessage(null);
}

const large = linesFixture('ascii', 'utf8', 1000);

export default [
  {
    name: 'Two workers, `readLine`',
    needs: [file],
    sides: {
      millrace: () => sharing('readLine', file),
      'readline + a `postMessage` a line': () => withWorkers('hearLines', undefined, (workers) => post(workers, 1)),
    },
    atLeast: { 'readline + a `postMessage` a line': 5 },
  },
  {
    name: 'Two workers, `readLines`',
    needs: [file],
    sides: {
      millrace: () => sharing('readLines', file),
      'readline + batches of 1,000': () => withWorkers('hearBatches', undefined, (workers) => post(workers, BATCH)),
    },
    atLeast: { 'readline + batches of 1,000': 1.2 },
  },
  {
    name: 'Two slow workers, 100 MB and 1 GB',
    needs: [file, large],
    sizes: { small: () => sharing('readSlowly', file), large: () => sharing('readSlowly', large) },
  },
];
