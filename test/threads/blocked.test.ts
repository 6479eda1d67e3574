// Threads that block, or die, at the worst moment.
import { expect } from 'chai';
import { existsSync } from 'node:fs';
import * as m from 'millrace';
import { EndianOutput, t } from 'millrace/data';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { collect, failsWith, isPending, tempPath } from '../support/helpers.js';
import { recordingChars, scriptedChars } from '../support/streams.js';
import { startWorker } from '../support/workers.js';

const workers = [];

/** Runs `job` in a worker, which then blocks for good. */
async function thenBlock(job, shared) {
  const worker = startWorker(
    `async (context) => {
      await (${job})(context);
      context.tell();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    }`,
    shared,
  );
  workers.push(worker);
  await Promise.race([worker.heard(), worker.result]);
  return worker;
}

describe('a thread that blocks', () => {
  afterEach(() => Promise.all(workers.splice(0).map((worker) => worker.terminate())));

  it('delivers the writes that it made while the lock was held', async () => {
    const sink = m.MemorySink.make();
    const output = SharedOutput.make(sink);
    const guard = await output.acquire();
    const job = ({ output, m }) => {
      const text = m.EncodingOutput.make(output.share());
      void [output.write('a'), output.flush(), text.write('b'), text.write('c'), output.write('d')];
    };
    await thenBlock(job, { output });
    await guard.write('guard ');
    guard.release();
    await output.close();
    expect(String(sink.bytes())).to.equal('guard abcd');
  });

  it('delivers the writes of a guard that found no room, and frees the lock', async () => {
    const sink = m.StringSink.make();
    const output = SharedOutput.make(sink, { capacity: 4 });
    const job = ({ output }) =>
      output.withLock((turn) => void [turn.write('ab'), turn.write('cdefg'), turn.flush(), turn.write('h')]);
    await thenBlock(job, { output });
    await output.write('!');
    await output.close();
    expect(sink.text()).to.equal('abcdefgh!');
  });

  it('delivers what the filters on a released guard held, though it found no room, and frees the lock', async () => {
    const sink = m.MemorySink.make();
    const output = SharedOutput.make(sink, { capacity: 4 });
    const job = async ({ output, m }) => {
      const guard = await output.acquire();
      await m.EncodingOutput.make(m.BufferedOutput.make(m.BufferedOutput.make(guard))).write('abcdefgh');
      guard.release();
    };
    await thenBlock(job, { output });
    await output.write('!');
    await output.close();
    expect(String(sink.bytes())).to.equal('abcdefgh!');
  });

  it('delivers a long writeAll of a guard, and frees the lock', async () => {
    const sink = m.MemorySink.make();
    const output = SharedOutput.make(sink);
    const job = async ({ output }) => {
      const { EndianOutput, t } = await import('millrace/data');
      await output.withLock((turn) => void EndianOutput.make(turn).writeAll(t.uint32, Array(100_000).fill(1)));
    };
    await thenBlock(job, { output });
    await output.close();
    expect(sink.bytes()).to.have.length(400_000);
  });

  it('does not keep the lock in the middle of a long writeAll, whose rest is reported as lost', async () => {
    const sink = m.MemorySink.make();
    const output = SharedOutput.make(sink);
    const job = async ({ output }) => {
      const { EndianOutput, t } = await import('millrace/data');
      void EndianOutput.make(output).writeAll(t.uint32, Array(1_000_000).fill(1));
    };
    await thenBlock(job, { output });
    await output.write('!');
    await failsWith('ABANDONED', output.close(), /are lost/);
    expect(sink.bytes().length % 4).to.equal(1);
  });

  it('loses its place among those who wait for the lock', async () => {
    const input = SharedInput.make(m.StringSource.make('a\nb\n'));
    const guard = await input.acquire();
    await thenBlock(({ input }) => void input.readLine(), { input });
    guard.release();
    expect(await input.readAll()).to.equal('a\nb\n');
  });

  it('keeps no reader out while it waits for input', async () => {
    const source = scriptedChars();
    const input = SharedInput.make(source);
    await thenBlock(({ input }) => void input.readLine(), { input });
    source.script.send('a\n');
    expect(await input.readLine()).to.equal('a');
    await input.close();
  });

  for (const [what, job] of Object.entries({
    'a filter holds': ({ output, m }) => m.BufferedOutput.make(output).write('held'),
    'waits behind a guard of its own': ({ output }) => void [output.acquire(), output.write('waits')],
    'has failed unseen': ({ output }) => void output.write(42),
  })) {
    it(`makes the owner's close() report a write that ${what}, and leave no atomic file`, async () => {
      const path = tempPath();
      const output = SharedOutput.make(m.FileSink.make(path, { atomic: true }));
      const guard = await output.acquire();
      await (await thenBlock(job, { output })).terminate();
      guard.release();
      await failsWith('ABANDONED', output.close(), /Writes to Shared\(File.* are lost/);
      expect(existsSync(path)).to.equal(false);
    });
  }

  describe('and is killed', () => {
    const loops = {
      lines: (input) => collect(input.lines()).then((lines) => `${lines}\n`),
      forEachLine: async (input, text = '') => (await input.forEachLine((line) => (text += `${line}\n`)), text),
      chunks: async (input) => (await collect(input)).join(''),
      pipeTo: async (input, sink = m.StringSink.make()) => (await input.pipeTo(sink), sink.text()),
      'a filter': (input) =>
        m.BufferedInput.make(input)
          .readLine()
          .then((line) => `${line}\n`),
    };
    for (const [name, loop] of Object.entries(loops)) {
      it(`does not break ${name}, if it had consumed nothing`, async () => {
        const input = SharedInput.make(m.StringSource.make('whole\n'));
        await (await thenBlock(async ({ input }) => (await input.acquire()).peek(2), { input })).terminate();
        expect(await loop(input)).to.equal('whole\n');
        await input.close();
      });
    }

    it('breaks a loop, if it had consumed a part of a record', async () => {
      const input = SharedInput.make(m.StringSource.make('whole\n'));
      await (await thenBlock(async ({ input }) => (await input.acquire()).skip(2), { input })).terminate();
      await failsWith('ABANDONED', collect(input.lines()));
    });

    it("does not break another thread's writeAll, between whose values it took the lock", async () => {
      const sink = m.MemorySink.make();
      const output = SharedOutput.make(sink);
      let isDead = false;
      let count = 0;
      function* values() {
        for (; !isDead; count++) yield 1;
      }
      const writing = EndianOutput.make(output).writeAll(t.uint8, values());
      const worker = await thenBlock(({ output }) => output.acquire(), { output });
      isDead = true;
      await Promise.all([worker.terminate(), writing]);
      await failsWith('ABANDONED', output.write('!'), /did nothing/);
      await output.close();
      expect(sink.bytes()).to.have.length(count);
    });

    it('consumes nothing in an attempt', async () => {
      const input = SharedInput.make(m.StringSource.make('one\ntwo\nthree\n'), { capacity: 2 });
      const job = ({ input }) =>
        new Promise((resolve) => input.attempt(async (turn) => new Promise(() => turn.skip(9).then(resolve))));
      await (await thenBlock(job, { input })).terminate();
      expect(await input.readAll()).to.equal('one\ntwo\nthree\n');
    });

    it("has the dropped writes of its guard reported by the owner's close(), after the rest is delivered", async () => {
      const sink = m.StringSink.make();
      const output = SharedOutput.make(sink);
      await output.write('kept');
      await (await thenBlock(async ({ output }) => (await output.acquire()).write('dropped'), { output })).terminate();
      await failsWith('ABANDONED', output.close(), /unfinished writes were dropped/);
      expect(sink.text()).to.equal('kept');
    });

    it('has an un-awaited write that meets ABANDONED reported by close()', async () => {
      const sink = m.StringSink.make();
      const output = SharedOutput.make(sink);
      await (await thenBlock(({ output }) => output.acquire(), { output })).terminate();
      void [output.write('1'), output.write('2')];
      await failsWith('ABANDONED', output.close(), /did nothing/);
      expect(sink.text()).to.equal('2');
    });

    it('has that reported too if close() was called before the death', async () => {
      const sink = m.StringSink.make();
      const output = SharedOutput.make(sink);
      const worker = await thenBlock(({ output }) => output.acquire(), { output });
      void [output.write('1'), output.write('2')];
      await Promise.all([failsWith('ABANDONED', output.close(), /did nothing/), worker.terminate()]);
      expect(sink.text()).to.equal('2');
    });
  });
});

describe("a worker's write while another thread holds the lock", () => {
  it('resolves only in its turn, and is not made if it is cancelled', async () => {
    const sink = m.StringSink.make();
    const output = SharedOutput.make(sink);
    const guard = await output.acquire();
    const job = async ({ output, tell }) => {
      await output.write('never', { signal: AbortSignal.timeout(5) }).catch(() => {});
      await Promise.all([output.write('second'), tell()]);
    };
    const worker = startWorker(job, { output });
    await worker.heard();
    await guard.write('first ');
    await guard.flush();
    expect([sink.text(), await isPending(worker.result)]).to.deep.equal(['first ', true]);
    guard.release();
    await worker.result;
    await output.write(' third');
    await output.close();
    expect(sink.text()).to.equal('first second third');
  });

  it('is timed by a TimedOutput', async () => {
    const output = SharedOutput.make(recordingChars());
    await output.acquire();
    const job = ({ output, m }) =>
      m.TimedOutput.make(output, 5)
        .write('late')
        .catch((error) => error.code);
    expect(await startWorker(job, { output }).result).to.equal('TIMEOUT');
    await output.abort();
  });
});
