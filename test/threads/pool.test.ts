// Piscina with its default settings: a worker blocks in `Atomics.wait` from the moment that its task is over.
import { expect } from 'chai';
import { Piscina } from 'piscina';
import * as m from 'millrace';
import { SharedOutput } from 'millrace/threads';
import { fuzzRuns } from '../support/helpers.js';
import { seeded } from '../support/streams.js';
import { lineOf } from './pool-task.js';

const AT_ONCE = 8;

function makeTasks(seed, count, { filters, endings, deaths = 0 }) {
  const random = seeded(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  return Array.from({ length: count }, (_, id) => ({
    id,
    count: pick([1, 2, 5, 20]),
    width: pick([0, 0, 10, 100, 3000]),
    awaits: random() < 0.5,
    isGuarded: random() < 0.4,
    filter: pick(filters),
    ending: random() < deaths ? pick(['exit', 'exit midway', 'kill']) : pick(endings),
  }));
}

/** Runs the tasks, closes the output while the workers are idle, and checks that lines are whole, single and in order. */
async function runOnPool(tasks, options) {
  const pool = new Piscina({ filename: new URL('pool-task.js', import.meta.url).href, execArgv: [] });
  pool.on('error', () => {});
  const pipe = m.Pipe.make();
  const shared = SharedOutput.make(pipe.output, options);
  const arrived = tasks.map(() => []);
  let previous;
  const reading = m.DecodingInput.make(pipe.input).forEachLine((line) => {
    const [id, number] = line.split(' ').map(Number);
    if (line !== lineOf(tasks[id], number)) throw new Error(`Torn line: ${line}`);
    if (number <= arrived[id].at(-1)) throw new Error(`Repeated or late line: ${line}`);
    if (tasks[id].isGuarded && arrived[id].length > 0 && previous !== id) throw new Error(`Torn guard: ${line}`);
    arrived[(previous = id)].push(number);
  });

  const errors = new Map();
  async function runTask(task) {
    const ticket = shared.ticket();
    const started = new Int32Array(new SharedArrayBuffer(4));
    const killer = new AbortController();
    const signal = task.ending === 'kill' ? killer.signal : undefined;
    if (signal) void Atomics.waitAsync(started, 0, 0).value.then(() => killer.abort());
    await pool
      .run({ ticket, task, started }, { transferList: [ticket.port], signal })
      .catch((error) => errors.set(task, error));
  }
  try {
    const queue = tasks.values();
    await Promise.all(
      Array.from({ length: AT_ONCE }, async () => {
        for (const task of queue) await runTask(task);
      }),
    );
    const closeError = await shared.close().catch((error) => error);
    await reading;
    return { errors, closeError, incomplete: tasks.filter((task) => arrived[task.id].length < task.count) };
  } finally {
    await pool.destroy();
  }
}

describe('a shared output in a pool of workers', function () {
  this.timeout(600_000);
  const { seed, numRuns } = fuzzRuns(1000);
  const endings = ['return', 'return', 'close', 'flush', 'throw'];

  for (const options of [{}, { capacity: 500 }]) {
    it(`delivers every line, awaited or not, with a capacity of ${options.capacity ?? 'the default'}`, async () => {
      const tasks = makeTasks(seed, numRuns, { filters: ['none', 'encoder'], endings });
      const { errors, closeError, incomplete } = await runOnPool(tasks, options);
      expect([closeError, incomplete]).to.deep.equal([undefined, []]);
      expect([...errors.keys()]).to.have.members(tasks.filter((task) => task.ending === 'throw'));
    });
  }

  it('delivers every line or reports its loss, while workers exit and are killed', async () => {
    const tasks = makeTasks(seed, numRuns, { filters: ['none', 'encoder'], endings, deaths: 0.012 });
    const { errors, closeError, incomplete } = await runOnPool(tasks, { capacity: 4096 });
    expect(tasks.map((task) => task.ending)).to.include.members(['exit', 'exit midway', 'kill']);
    // A task's own failure explains its missing lines, unless it is the one that was thrown after all were written.
    const untold = incomplete.filter((task) => !errors.has(task) || errors.get(task).message === 'the task has failed');
    expect(untold.filter((task) => task.awaits)).to.deep.equal([]);
    if (untold.length > 0) expect(closeError?.code).to.equal('ABANDONED');
  });

  it('reports the lines that filters still hold', async () => {
    const tasks = makeTasks(seed, numRuns / 4, { filters: ['timed', 'buffer'], endings });
    const { closeError, incomplete } = await runOnPool(tasks, { capacity: 4096 });
    expect(incomplete.filter((task) => task.ending === 'close' || task.isGuarded)).to.deep.equal([]);
    expect(incomplete).to.not.be.empty;
    expect(closeError.code).to.equal('ABANDONED');
  });
});
