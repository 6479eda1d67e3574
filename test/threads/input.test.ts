import { expect } from 'chai';
import { once } from 'node:events';
import { MessageChannel } from 'node:worker_threads';
import * as m from 'millrace';
import { EndianInput, t } from 'millrace/data';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { inputContract, TEXT } from '../support/contract.js';
import { collect, failsWith, isPending, rejection, runModule } from '../support/helpers.js';
import { scriptedBytes, scriptedChars } from '../support/streams.js';
import { startWorker } from '../support/workers.js';

const share = (text, options) => SharedInput.make(m.StringSource.make(text), options);
const attach = (shared) => SharedInput.attach(shared.ticket());

inputContract('SharedInput', (source) => SharedInput.make(source));
inputContract('SharedInput of characters, attached', (source) => attach(SharedInput.make(source, { capacity: 3 })), {
  given: TEXT,
  expected: TEXT,
});

describe('SharedInput', () => {
  it('gives a reader only what it returns', async () => {
    const shared = share('one\ntwo\nthree\n');
    const first = startWorker(async ({ input }) => [await input.peek(9), await input.readLine()], { input: shared });
    expect(await first.result).to.deep.equal(['one\ntwo\nt', 'one']);
    await first.exited;
    expect(await shared.readLine()).to.equal('two');
    expect(await startWorker(({ input }) => input.readAll(), { input: shared }).result).to.equal('three\n');
    expect(await shared.readLine()).to.equal(null);
    await shared.close();
  });

  it('reads a line longer than the capacity, also after a call that gave up on it', async () => {
    const long = 'é😀0123456789'.repeat(2000);
    const shared = share(`${long}\nend`, { capacity: 64 });
    const job = ({ input }) => input.readLine({ limit: 10_000 }).catch((error) => error.code);
    expect(await startWorker(job, { input: shared }).result).to.equal('LIMIT');
    expect(await shared.readExactly(1)).to.equal('é');
    expect(await startWorker(({ input }) => input.readLine(), { input: shared }).result).to.equal(long.slice(1));
    expect(await shared.readAll()).to.equal('end');
  });

  it('shows other threads what one has unread', async () => {
    const shared = share('abcdef', { capacity: 4 });
    expect(await shared.peek(6)).to.equal('abcdef');
    const job = ({ input }) =>
      input.withLock(async (turn) => {
        await turn.readExactly(2);
        await turn.unread('WXYZ');
        return turn.readChar();
      });
    expect(await startWorker(job, { input: shared }).result).to.equal('W');
    expect(await shared.readAll()).to.equal('XYZcdef');
  });

  it('shows other threads nothing of an attempt until it has succeeded', async () => {
    const shared = share('one\ntwo\nthree\nfour\n', { capacity: 3 });
    const job = async ({ input }) => {
      const fail = async (turn) => {
        await turn.skip(9);
        await turn.unread('??');
        throw new Error('no');
      };
      await input.attempt(fail).catch(() => {});
      await input.withLock((guard) => guard.attempt(fail).catch(() => {}));
      return input.attempt(async (turn) => {
        const first = await turn.readLine();
        await turn.attempt(fail).catch(() => {});
        await turn.skip(3);
        await turn.unread('2');
        return first;
      });
    };
    expect(await startWorker(job, { input: shared }).result).to.equal('one');
    expect(await shared.readAll()).to.equal('2\nthree\nfour\n');
  });

  it('gives back what an attempt had read when that is cancelled', async () => {
    const source = scriptedChars(['head\nbo']);
    const shared = SharedInput.make(source);
    const both = async (turn) => [await turn.readLine(), await turn.readLine()];
    const cancel = new AbortController();
    const cancelled = attach(shared).attempt(
      async (turn) => [await turn.readLine(), await Promise.all([turn.readLine(), cancel.abort()])],
      { signal: cancel.signal },
    );
    expect((await rejection(cancelled)).name).to.equal('AbortError');
    source.script.send('dy\n');
    expect(await shared.attempt(both)).to.deep.equal(['head', 'body']);
    await shared.close();
  });

  it('gives back what a filter on a guard had taken', async () => {
    const shared = SharedInput.make(m.MemorySource.make(Buffer.from('é\nü\n')));
    expect(await attach(shared).withLock((guard) => m.DecodingInput.make(guard).readLine())).to.equal('é');
    expect(String(await shared.readAll())).to.equal('ü\n');
  });

  it('shares a slow source among waiting readers of every kind, with the right offsets in their errors', async () => {
    const pipe = m.Pipe.make();
    const shared = SharedInput.make(pipe.input);
    const pair = t.struct({ first: t.uint8, second: t.uint8 });
    const readValue = () =>
      EndianInput.make(attach(shared))
        .read(pair)
        .then(Object.values, (error) => error.message);
    const readBytes = () =>
      attach(shared)
        .readExactly(2)
        .then(Array.from, (error) => error.message);
    const reads = Promise.all([readBytes, readValue, readBytes, readValue, readValue].map((read) => read()));
    for (const byte of [1, 2, 1, 2]) {
      await isPending(reads);
      await pipe.output.writeByte(byte);
    }
    await pipe.output.close();
    const outcomes = await reads;
    expect(outcomes.filter(Array.isArray).map(String)).to.deep.equal(['1,2', '1,2']);
    expect(new Set(outcomes.join().match(/offset \d+/g))).to.deep.equal(new Set(['offset 4']));
    await shared.close();
  });

  it('carries filters on an attached handle', async () => {
    const shared = SharedInput.make(m.MemorySource.make(Buffer.from('\ufeffé\nü', 'utf16le')), { capacity: 3 });
    const job = ({ input, m }) => input.through(m.DecodingInput.make).readAll();
    expect(await startWorker(job, { input: shared }).result).to.equal('é\nü');
    await shared.close();
  });

  it('takes no more from its source than fits, and nothing before the first read', async () => {
    const source = scriptedBytes(Array.from({ length: 100 }, () => Buffer.alloc(100)));
    const shared = SharedInput.make(source, { capacity: 250 });
    // The source never waits, so the owner takes what it will within a few turns of the event loop.
    const settle = () => isPending(new Promise(() => {}));
    await settle();
    expect(source.position).to.equal(0);
    await shared.readByte();
    await settle();
    expect(source.position).to.equal(300);
    await shared.close();
    expect(source.script.closes).to.equal(1);
  });

  it('gives every reader the good data and then the failure, even once the owner has closed', async () => {
    const cause = Object.assign(new Error('disk on fire'), { code: 'EIO' });
    const shared = SharedInput.make(scriptedChars(['a\nb\npart', cause]));
    const job = async ({ input, tell, hear }) => {
      tell(await input.readLine());
      await hear();
      return input.readLine().catch((error) => [error.code, error.cause.code, error.cause.message]);
    };
    const worker = startWorker(job, { input: shared });
    expect(await worker.heard()).to.equal('a');
    expect(await shared.readLine()).to.equal('b');
    expect((await failsWith('IO', shared.readLine())).cause).to.equal(cause);
    const late = attach(shared);
    expect(await late.read()).to.equal('part');
    await failsWith('IO', late.read(), /disk on fire/);
    await shared.close();
    worker.postMessage('go');
    expect(await worker.result).to.deep.equal(['IO', 'EIO', 'disk on fire']);
  });

  it('gives every reader the end, even once the owner has closed', async () => {
    const shared = share('a\nb\n');
    const other = attach(shared);
    expect(await collect(shared.lines())).to.deep.equal(['a', 'b']);
    expect(await other.readLine()).to.equal(null);
  });

  it('gives waiting and later readers CLOSED when the owner closes', async () => {
    const shared = SharedInput.make(scriptedChars(['half a line']));
    const job = ({ input, tell }) => (tell(), input.readLine().catch((error) => error.code));
    const workers = [1, 2].map(() => startWorker(job, { input: shared }));
    await Promise.all(workers.map((worker) => worker.heard()));
    const unused = shared.ticket();
    const portClosed = once(unused.port, 'close');
    await shared.close();
    expect(await Promise.all(workers.map((worker) => worker.result))).to.deep.equal(['CLOSED', 'CLOSED']);
    await portClosed;
    await failsWith('CLOSED', SharedInput.attach(unused).read(), /owner has closed/);
    expect(() => shared.ticket()).to.throw(/is closed/);
  });

  it('gives readers CLOSED when the owner dies', async () => {
    const owner = startWorker(async ({ m, SharedInput, tell, hear }) => {
      const { input, output } = m.Pipe.make();
      await output.write('a\n');
      const ticket = SharedInput.make(input).ticket();
      tell(ticket, [ticket.port]);
      await hear();
    });
    const input = SharedInput.attach(await owner.heard());
    expect(await input.readLine()).to.equal('a');
    const reading = failsWith('CLOSED', input.readLine(), /thread that owned it has ended/);
    await owner.terminate();
    await reading;
  });

  for (const [how, end] of Object.entries({
    'is terminated': (worker) => worker.terminate(),
    throws: (worker) => worker.postMessage('throw'),
    exits: (worker) => worker.postMessage('exit'),
    'runs out of work': (worker) => worker.postMessage('return'),
  })) {
    it(`gives ABANDONED once when a thread ${how} while it holds the lock`, async () => {
      const shared = share('a\nb\nc\n');
      const job = async ({ input, tell, hear }) => {
        tell(await (await input.acquire()).readLine());
        const order = await hear();
        if (order === 'throw') throw new Error('crashed');
        if (order === 'exit') process.exit(1);
      };
      const worker = startWorker(job, { input: shared });
      expect(await worker.heard()).to.equal('a');
      const calls = [failsWith('ABANDONED', shared.readLine()), shared.readLine()];
      end(worker);
      expect((await Promise.all(calls))[1]).to.equal('b');
      expect([shared.isFail(), shared.isBad()]).to.deep.equal([true, false]);
      await shared.close();
    });
  }

  it('loses nothing when a thread is terminated in the middle of a line', async () => {
    const source = scriptedChars(['half']);
    const shared = SharedInput.make(source);
    const job = async ({ input, tell }) => {
      await input.peek(4);
      await Promise.all([input.readLine(), tell()]);
    };
    const worker = startWorker(job, { input: shared });
    await worker.heard();
    await worker.terminate();
    source.script.send(' and half\n');
    await failsWith('ABANDONED', shared.readLine());
    expect(await shared.readLine()).to.equal('half and half');
    await shared.close();
  });

  it('obeys signals and timeouts while another thread holds the lock', async () => {
    const shared = share('a\nb\n');
    const guard = await shared.acquire();
    const job = async ({ input, tell }) => {
      tell([
        await input.acquire({ timeout: 5 }).catch((error) => error.code),
        await input.readLine({ signal: AbortSignal.timeout(5) }).catch((error) => error.name),
      ]);
      return input.readLine();
    };
    const worker = startWorker(job, { input: shared });
    expect(await worker.heard()).to.deep.equal(['TIMEOUT', 'TimeoutError']);
    expect(await guard.readLine()).to.equal('a');
    guard.release();
    expect(await worker.result).to.equal('b');
    await shared.close();
  });

  it("passes on the source's timeouts, and goes on afterwards", async () => {
    const source = scriptedChars(['o']);
    const shared = SharedInput.make(m.TimedInput.make(source, 10));
    const other = attach(shared);
    await failsWith('TIMEOUT', other.readLine());
    await failsWith('TIMEOUT', shared.readLine());
    source.script.send('ne\n');
    expect(await other.readLine()).to.equal('one');
    await shared.close();
  });

  it('catches a call that would wait for its own guard', async () => {
    const shared = share('a');
    await failsWith(
      'DEADLOCK',
      shared.withLock(() => shared.readLine()),
    );
    await shared.close();
  });

  it('lets a thread in while others take the lock again and again', async () => {
    const shared = share('a\n');
    const stop = new Int32Array(new SharedArrayBuffer(4));
    const hog = async ({ input, data: stop, tell }) => {
      tell();
      while (Atomics.load(stop, 0) === 0) await input.withLock(() => Atomics.wait(stop, 0, 0, 2));
    };
    const hogs = [1, 2, 3].map(() => startWorker(hog, { input: shared, data: stop }));
    await Promise.all(hogs.map((worker) => worker.heard()));
    for (let turn = 0; turn < 20; turn++) expect(await shared.peek(1)).to.equal('a');
    Atomics.store(stop, 0, 1);
    await Promise.all(hogs.map((worker) => worker.result));
    await shared.close();
  });

  it('keeps a thread alive while it waits', async () => {
    const source = scriptedChars();
    const shared = SharedInput.make(source);
    // A timer that is not referenced fires only in a thread that something else keeps alive.
    const job = ({ input, tell }) => (setTimeout(tell, 50).unref(), input.readLine());
    const workers = [1, 2].map(() => startWorker(job, { input: shared }));
    await Promise.all(workers.map((worker) => Promise.race([worker.heard(), worker.result])));
    for (const worker of workers) expect(await isPending(worker.exited)).to.equal(true);
    source.script.send('a\nb\n');
    expect(await Promise.all(workers.map((worker) => worker.result))).to.have.members(['a', 'b']);
    await Promise.all(workers.map((worker) => worker.exited));
    await shared.close();
  });

  it('lets a process with nothing left to do exit, closed or not', async () => {
    const { stdout, status } = await runModule(`
      import { Pipe, StringSource, WritableSink } from 'millrace';
      import { SharedInput, SharedOutput } from 'millrace/threads';
      const input = SharedInput.make(StringSource.make('a\\nb\\n'));
      input.ticket();
      await SharedInput.make(Pipe.make().input).read(1, { signal: AbortSignal.timeout(5) }).catch(() => {});
      const line = await SharedInput.attach(input.ticket()).readLine();
      await SharedOutput.make(WritableSink.make(process.stdout)).writeLine(line);
    `);
    expect([stdout, status]).to.deep.equal(['a\n', 0]);
  });

  it('refuses a ticket that is used, of the other kind, or without its port', async () => {
    const shared = share('a');
    const ticket = shared.ticket();
    expect(() => SharedInput.attach({ ...ticket, port: undefined })).to.throw(TypeError, /without its port/);
    expect(() => SharedOutput.attach(ticket)).to.throw(TypeError, /for SharedInput/);
    expect(() => SharedInput.attach({})).to.throw(TypeError, /result of ticket\(\)/);
    expect(() => new MessageChannel().port1.postMessage(ticket)).to.throw(/transfer/);
    expect(await startWorker(({ input }) => input.read(), { input: { ticket: () => ticket } }).result).to.equal('a');
    expect(() => SharedInput.attach(ticket)).to.throw(TypeError, /has been used/);
    await shared.close();
  });
});
