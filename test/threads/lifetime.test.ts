// What becomes of shared streams that are closed from beneath, dropped, or still open when the program ends.
import { expect } from 'chai';
import * as m from 'millrace';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { failsWith, fileWith, needFile, runModule } from '../support/helpers.js';

const IMPORTS = `
  import { once } from 'node:events';
  import { readdirSync } from 'node:fs';
  import { setImmediate as nextTurn } from 'node:timers/promises';
  import * as m from 'millrace';
  import { SharedInput, SharedOutput } from 'millrace/threads';
  const collectUntil = async (isDone) => { do gc(), await nextTurn(); while (!isDone()); };`;

const runProgram = (source) => runModule(IMPORTS + source, { flags: ['--expose-gc'], timeout: 30_000 });

async function outputOf(source) {
  const { stdout, stderr, status } = await runProgram(source);
  expect([stderr, status]).to.deep.equal(['', 0]);
  return stdout;
}

describe('the lifetime of a shared stream', () => {
  it('ends, after the writes that were made, when the sink beneath is closed', async () => {
    const sink = m.MemorySink.make();
    const shared = SharedOutput.make(m.EncodingOutput.make(sink));
    const other = SharedOutput.attach(shared.ticket());
    await shared.write('owner ');
    await other.write('other');
    await sink.close();
    expect(String(sink.bytes())).to.equal('owner other');
    await failsWith('CLOSED', other.write('late'));
  });

  it("passes its ring on to the next stream, of which the first one's readers see nothing", async () => {
    const options = { capacity: 77 };
    const first = SharedInput.make(m.StringSource.make('first'.repeat(100)), options);
    const ticket = first.ticket();
    const reader = SharedInput.attach(ticket);
    await reader.peek(1);
    await first.close();
    const second = SharedInput.make(m.StringSource.make('second'), options);
    expect(second.ticket().ring).to.equal(ticket.ring);
    expect(await second.peek(6)).to.equal('second');
    await failsWith('CLOSED', reader.readExactly(200));
    await second.close();
  });

  it('frees the descriptors of streams that are dropped, with their handles and tickets', async function () {
    needFile(this, '/proc/self/fd');
    const path = JSON.stringify(fileWith('line\n'.repeat(500_000)));
    await outputOf(`
      const count = () => readdirSync('/proc/self/fd').length;
      await m.FileSource.make(${path}).readAll();
      const before = count();
      async function use() {
        const input = SharedInput.make(m.FileSource.make(${path}), { capacity: 100 });
        input.ticket();
        await input.readLine();
        await SharedInput.attach(input.ticket()).readLine();
        const output = SharedOutput.make(m.FileSink.make(${path} + '.out'));
        await SharedOutput.attach(output.ticket()).write('x');
        await output.flush();
      }
      for (let round = 0; round < 5; round++) await use();
      await collectUntil(() => count() <= before);`);
  });

  it('keeps a dropped handle for as long as its call waits, and takes the lock from a dropped guard', async () => {
    const stdout = await outputOf(`
      const pipe = m.Pipe.make();
      const input = SharedInput.make(pipe.input);
      const reading = SharedInput.attach(input.ticket()).readLine();
      let rounds = 5;
      await collectUntil(() => --rounds === 0);
      await pipe.output.write('line\\n');
      console.log(await reading);

      const output = SharedOutput.make(m.StringSink.make());
      await SharedOutput.attach(output.ticket()).acquire().then(() => {});
      let code;
      output.acquire().catch((error) => ({ code } = error));
      await collectUntil(() => code);
      console.log(code);`);
    expect(stdout).to.equal('line\nABANDONED\n');
  });

  it('fails calls that wait for a guard of their own thread with DEADLOCK, and stays usable', async () => {
    const stdout = await outputOf(`
      const sink = m.MemorySink.make();
      const owner = SharedOutput.make(sink);
      const other = SharedOutput.attach(owner.ticket());
      const text = m.EncodingOutput.make(SharedOutput.attach(owner.ticket()));
      const input = SharedInput.make(m.StringSource.make('line'));
      const reader = SharedInput.attach(input.ticket());
      for (const [holder, call] of [
        [owner, () => owner.write('x')],
        [owner, () => other.write('x')],
        [other, () => owner.acquire()],
        [other, () => owner.close()],
        [owner, () => text.write('filtered')],
        [input, () => reader.readLine()],
      ]) console.log(await holder.withLock(() => nextTurn().then(call)).catch((error) => error.code));
      await text.close();
      await other.write(' ' + (await reader.readLine()));
      await owner.close();
      console.log(String(sink.bytes()));`);
    expect(stdout).to.equal(`${'DEADLOCK\n'.repeat(6)}filtered line\n`);
  });

  it('fails the owner with DEADLOCK when an idle pool worker has a guard, but waits for a worker that runs', async () => {
    const inWorker = (hold) => `
      const output = SharedOutput.make(m.StringSink.make());
      const ticket = output.ticket();
      const source = \`import('millrace/threads').then(async ({ SharedOutput }) => {
        const { parentPort, workerData } = require('node:worker_threads');
        const guard = await SharedOutput.attach(workerData).acquire();
        parentPort.postMessage('holding');
        ${hold}
      })\`;
      const { Worker } = await import('node:worker_threads');
      const worker = new Worker(source, { eval: true, execArgv: [], workerData: ticket, transferList: [ticket.port] });
      await once(worker, 'message');
      worker.unref();
      console.log(await output.close().then(() => 'closed', (error) => error.code));`;
    const holds = ['Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)', 'setTimeout(guard.release, 2500)'];
    expect(await Promise.all(holds.map((hold) => outputOf(inWorker(hold))))).to.deep.equal(['DEADLOCK\n', 'closed\n']);
  });

  for (const [fault, source, warning] of [
    [
      'a guard that holds output',
      `await (globalThis.guard = await output.acquire()).write('x');`,
      /Shared\(String\) still held/,
    ],
    [
      'a sink that has failed',
      `await SharedOutput.make(m.FileSink.make('/no/such/folder')).write('x');`,
      /File.*ENOENT/,
    ],
    [
      "a dead thread's dropped writes",
      `const ticket = output.ticket();
       const source = \`import('millrace/threads').then(async ({ SharedOutput }) => {
         await (await SharedOutput.attach(require('node:worker_threads').workerData).acquire()).write('x');
         process.exit();
       })\`;
       const { Worker } = await import('node:worker_threads');
       new Worker(source, { eval: true, execArgv: [], workerData: ticket, transferList: [ticket.port] });`,
      /Shared\(String\).*unfinished writes were dropped/,
    ],
  ]) {
    it(`warns at exit of ${fault}`, async () => {
      const { stderr, status } = await runProgram(`const output = SharedOutput.make(m.StringSink.make()); ${source}`);
      expect(stderr).to.match(warning);
      expect([stderr.match(/MillraceWarning/g).length, status]).to.deep.equal([1, 0]);
    });
  }
});
