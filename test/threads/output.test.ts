import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as m from 'millrace';
import { sync } from 'millrace/sync';
import { FailingSink } from 'millrace/testing';
import { SharedOutput } from 'millrace/threads';
import { outputContract, TEXT } from '../support/contract.js';
import { failsWith, isPending, rejection, tempPath } from '../support/helpers.js';
import { recordingBytes, recordingChars } from '../support/streams.js';
import { startWorker } from '../support/workers.js';

const attach = (shared) => SharedOutput.attach(shared.ticket());

outputContract('SharedOutput', (sink) => SharedOutput.make(sink));
outputContract(
  'SharedOutput of characters',
  (sink) => SharedOutput.make(m.EncodingOutput.make(sink), { capacity: 3 }),
  {
    given: TEXT,
  },
);

describe('SharedOutput', () => {
  for (const [whose, handleOf] of [
    ['the owner', (shared) => shared],
    ['an attached handle', attach],
  ]) {
    for (const when of ['before', 'during']) {
      it(`ends a pipe from an idle feed to ${whose}, if the sink's reader leaves ${when} it`, async () => {
        const { input, output } = m.Pipe.make();
        if (when === 'before') await input.close();
        const shared = SharedOutput.make(output);
        await isPending(new Promise(() => {}));
        const piping = failsWith('IO', m.Pipe.make().input.pipeTo(handleOf(shared)), /EPIPE/);
        await Promise.all([input.close(), piping]);
      });
    }
  }

  it('breaks when its sink does, without another write', async () => {
    const sink = m.MemorySink.make();
    const shared = SharedOutput.make(sink);
    const piping = failsWith('CLOSED', m.Pipe.make().input.pipeTo(attach(shared)), /as asked/);
    await Promise.all([sink.abort(new Error('as asked')), piping]);
    expect(shared.isBad()).to.equal(true);
  });

  it('closes well after a reader that had everything has left', async () => {
    const { input, output } = m.Pipe.make();
    const shared = SharedOutput.make(output);
    await shared.writeLine('all');
    expect(await input.readLine()).to.equal('all');
    await input.close();
    await isPending(new Promise(() => {}));
    await shared.close();
  });

  it("resolves a worker's flush when its data has reached the sink", async () => {
    const sink = recordingChars();
    const resume = sink.record.stall();
    const shared = SharedOutput.make(m.BufferedOutput.make(sink));
    const job = async ({ output, tell }) => {
      await output.write('data');
      tell();
      await output.flush();
    };
    const worker = startWorker(job, { output: shared });
    await worker.heard();
    await sleep(30);
    expect(await isPending(worker.result)).to.equal(true);
    resume();
    await worker.result;
    expect([sink.record.text(), sink.record.events]).to.deep.equal(['data', ['flush']]);
    await shared.close();
  });

  it('takes writes through millrace/sync, whose flush cannot wait for the owner', async () => {
    const sink = m.StringSink.make();
    const shared = SharedOutput.make(sink);
    const view = sync(attach(shared));
    expect(view.write('at once')).to.equal(undefined);
    expect(() => view.flush()).to.throw(TypeError, /wait/);
    await shared.close();
    expect(sink.text()).to.equal('at once');
  });

  it("lets the owner's encoder append without a second byte order mark", async () => {
    const path = tempPath();
    for (const text of ['a', 'b']) {
      const output = m.Utf16Output.make(SharedOutput.make(m.FileSink.make(path, { mode: 'append' })));
      await output.write(text);
      await output.close();
    }
    expect(await m.DecodingInput.make(m.FileSource.make(path)).readAll()).to.equal('ab');
  });

  it('delivers a write that has resolved, though its thread exits at once', async () => {
    const sink = m.StringSink.make();
    const shared = SharedOutput.make(sink);
    await startWorker(({ output }) => output.write('last words').then(() => process.exit()), { output: shared }).exited;
    await shared.close();
    expect(sink.text()).to.equal('last words');
  });

  it('keeps writes larger than the capacity whole', async () => {
    const sink = m.StringSink.make();
    const shared = SharedOutput.make(sink, { capacity: 100 });
    const job = async ({ output, data }) => {
      for (let count = 0; count < 5; count++) await output.writeLine(data.repeat(5000));
      await output.close();
    };
    await Promise.all(['a', 'é', '😀'].map((data) => startWorker(job, { output: shared, data }).result));
    await shared.close();
    const lines = ['a', 'é', '😀'].flatMap((char) => Array(5).fill(char.repeat(5000)));
    expect(sink.text().split('\n').sort()).to.deep.equal(['', ...lines]);
  });

  it('keeps writes whole through filters on an attached handle', async () => {
    const sink = m.MemorySink.make();
    const shared = SharedOutput.make(sink, { capacity: 1000 });
    const job = async ({ m, output, data }) => {
      const text = output
        .through(m.TimedOutput.make, 60_000)
        .through(m.ThrottledOutput.make, 1e9)
        .through(m.EncodingOutput.make);
      for (let count = 0; count < 10; count++) await text.writeLine(data.repeat(70_000));
      await text.close();
    };
    await Promise.all(['a', 'b'].map((data) => startWorker(job, { output: shared, data }).result));
    await shared.close();
    const lines = String(sink.bytes()).trim().split('\n');
    expect([lines.length, lines.filter((line) => /^(a+|b+)$/.test(line)).length]).to.deep.equal([20, 20]);
  });

  it('leaves ABANDONED to a direct call, so that a filter does not break', async () => {
    const sink = m.MemorySink.make();
    const shared = SharedOutput.make(sink);
    await startWorker(async ({ output }) => void (await output.acquire()), { output: shared }).exited;
    await m.StringSource.make('filtered').pipeTo(m.EncodingOutput.make(attach(shared)));
    await failsWith('ABANDONED', shared.acquire());
    await shared.close();
    expect(String(sink.bytes())).to.equal('filtered');
  });

  it('drops the unfinished writes of a guard whose thread dies, and keeps what it had flushed', async () => {
    const sink = m.StringSink.make();
    const shared = SharedOutput.make(sink, { capacity: 16 });
    const job = async ({ output, tell, hear }) => {
      await output.write('before;');
      const guard = await output.acquire();
      await guard.write('flushed;');
      await guard.flush();
      await guard.write('dropped'.repeat(20));
      tell();
      await hear();
    };
    const worker = startWorker(job, { output: shared });
    await worker.heard();
    const refused = failsWith('ABANDONED', shared.write('refused'));
    await worker.terminate();
    await refused;
    await shared.write('after');
    await shared.close();
    expect(sink.text()).to.equal('before;flushed;after');
  });

  it('finishes a write that is cancelled half-way before anyone else writes', async () => {
    const sink = recordingBytes();
    const resume = sink.record.stall();
    const shared = SharedOutput.make(sink, { capacity: 1000 });
    const other = attach(shared);
    await shared.write(Buffer.alloc(70_000, 'a'));
    const cancelled = await rejection(other.write('b'.repeat(5000), { signal: AbortSignal.timeout(20) }));
    expect(cancelled.name).to.equal('TimeoutError');
    await rejection(shared.write('never', { signal: AbortSignal.timeout(5) }));
    const writing = shared.write('c');
    resume();
    await writing;
    await shared.close();
    expect(sink.record.text()).to.equal(`${'a'.repeat(70_000)}${'b'.repeat(5000)}c`);
  });

  it("closes only after another thread's guard, and then refuses its writes", async () => {
    const sink = m.StringSink.make();
    const shared = SharedOutput.make(sink);
    const other = attach(shared);
    const guard = await other.acquire();
    const closing = shared.close();
    expect(await isPending(closing)).to.equal(true);
    await guard.write('whole');
    guard.release();
    await closing;
    expect(sink.text()).to.equal('whole');
    await failsWith('CLOSED', other.write('late'), /owner has closed/);
    await other.close();
  });

  it("brings the sink's failure to every thread", async () => {
    const cause = Object.assign(new Error('no space'), { code: 'ENOSPC' });
    const shared = SharedOutput.make(FailingSink.make(3, cause));
    const job = ({ output }) => output.write('too much').then(() => output.close().catch((error) => error.cause.code));
    expect(await startWorker(job, { output: shared }).result).to.equal('ENOSPC');
    expect((await failsWith('IO', shared.write('x'))).cause).to.equal(cause);
    await failsWith('IO', shared.close());
  });

  it('fails the stream for all when a worker aborts it', async () => {
    const path = tempPath();
    const shared = SharedOutput.make(m.FileSink.make(path, { atomic: true }));
    await shared.write('data');
    await startWorker(({ output }) => output.abort(new Error('bad record')), { output: shared }).result;
    await failsWith('CLOSED', shared.close(), /aborted: bad record/);
    expect(existsSync(path)).to.equal(false);
  });

  it('aborts an atomic file when the owner is disposed of', async () => {
    const path = tempPath();
    const shared = SharedOutput.make(m.FileSink.make(path, { atomic: true }));
    const other = attach(shared);
    await other.write('data');
    await shared[Symbol.asyncDispose]();
    await failsWith('CLOSED', other.close());
    expect(existsSync(path)).to.equal(false);
  });

  it('gives writers CLOSED when the owner dies', async () => {
    const owner = startWorker(async ({ m, SharedOutput, tell, hear }) => {
      const ticket = SharedOutput.make(m.Pipe.make({ capacity: 1 }).output, { capacity: 4 }).ticket();
      tell(ticket, [ticket.port]);
      await hear();
    });
    const output = SharedOutput.attach(await owner.heard());
    await output.write('stalls the sink');
    const writing = failsWith('CLOSED', output.write('waits for room'));
    await owner.terminate();
    await writing;
    await failsWith('CLOSED', output.close());
  });
});
