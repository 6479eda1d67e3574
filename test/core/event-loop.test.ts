// The event loop gets its turns, and what is wrong when it runs dry is told.
import { expect } from 'chai';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as m from 'millrace';
import { JsonLinesOutput } from 'millrace/messages';
import { failsWith, rejection, runModule, tempPath } from '../support/helpers.js';
import { recordingBytes } from '../support/streams.js';

const endless = (pull) => new m.ByteInput(Object.assign(new m.InputBody(), { pull }));
const discarding = () => new m.ByteOutput(Object.assign(new m.OutputBody(), { push() {} }));

describe('timers get their turn', () => {
  const line = () => Buffer.from('line\n');
  const loops = {
    forEachLine: (input, signal) => input.forEachLine(() => {}, { signal }),
    'forEachLine through a decoder': (input, signal) => m.DecodingInput.make(input).forEachLine(() => {}, { signal }),
    skip: (input, signal) => input.skip(Infinity, { signal }),
    pipeTo: (input, signal) => input.pipeTo(discarding(), { signal }),
    async lines(input, signal) {
      for await (const item of input.lines({ signal })) void item;
    },
    async readLine(input, signal) {
      for (;;) await input.readLine({ signal });
    },
  };
  for (const [name, loop] of Object.entries(loops)) {
    it(`in ${name}, over a source that never waits or gives only empty chunks`, async () => {
      for (const pull of [line, async () => line(), () => Buffer.alloc(0), async () => Buffer.alloc(0)]) {
        const error = await rejection(loop(endless(pull), AbortSignal.timeout(1)));
        expect((error.cause ?? error).name).to.equal('TimeoutError');
      }
    });
  }

  it('in writeAll, to a sink that never waits', async () => {
    function* ones() {
      for (;;) yield 1;
    }
    async function* awaitedOnes() {
      yield* ones();
    }
    for (const items of [ones(), awaitedOnes()]) {
      const writing = JsonLinesOutput.make(discarding()).writeAll(items, { signal: AbortSignal.timeout(1) });
      expect((await rejection(writing)).name).to.equal('TimeoutError');
    }
  });

  it('after a few slow visits', async () => {
    const turnsAtLine = [];
    let turns = 0;
    await m.StringSource.make('\n'.repeat(300 + 12)).forEachLine(() => {
      void nextTurn().then(() => turns++);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      turnsAtLine.push(turns);
    });
    expect(turnsAtLine.at(-1)).to.be.above(turnsAtLine.at(-12));
  });

  it('in a loop over one large chunk', async () => {
    let hasTurned = false;
    void nextTurn().then(() => (hasTurned = true));
    const stop = new Error('the loop has turned');
    const visit = () => {
      if (hasTurned) throw stop;
    };
    expect(await rejection(m.StringSource.make('\n'.repeat(5e7)).forEachLine(visit))).to.equal(stop);
  });

  it('and a signal ends forEachLine during a visit', async () => {
    const controller = new AbortController();
    const input = m.StringSource.make('a\nb\n');
    const looping = input.forEachLine(() => new Promise(() => {}), { signal: controller.signal });
    controller.abort();
    expect(await rejection(looping)).to.equal(controller.signal.reason);
    await failsWith('CLOSED', input.read());
  });
});

describe('a busy event loop', () => {
  /** Answers after two turns of the event loop, which has been busy for longer than the timeout before them. */
  async function afterBusyLoop(value) {
    await null;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 250);
    await nextTurn();
    await nextTurn();
    return value;
  }

  it("is not a sink's timeout", async () => {
    const sink = recordingBytes();
    sink.record.flush = afterBusyLoop;
    const output = m.TimedOutput.make(sink, 200);
    await output.flush();
    expect(output.isGood()).to.equal(true);
  });

  it("is not a source's timeout", async () => {
    expect(
      await m.TimedInput.make(
        endless(() => afterBusyLoop(Buffer.from('a'))),
        200,
      ).readByte(),
    ).to.equal(97);
  });
});

describe('when the event loop runs dry', () => {
  const run = (code) => runModule(`import * as m from 'millrace'; import { Mutex } from 'async-mutex'; ${code}`);

  it('calls that wait for a lock fail with DEADLOCK, and the streams go on', async () => {
    const { stdout, stderr, status } = await run(`
      const show = (error) => console.log(error.code);
      const sink = m.MemorySink.make();
      const output = m.LockedOutput.make(sink);
      const text = m.EncodingOutput.make(output);
      await output.withLock(async () => { await null; await output.write('x'); }).catch(show);
      await output.withLock(async () => { await null; await text.write('a'); await text.flush(); }).catch(show);
      await text.close();
      const input = m.LockedInput.make(m.MemorySource.make(sink.bytes()));
      const decoded = m.DecodingInput.make(input);
      await input.attempt(async () => { await null; await decoded.read(); }).catch(show);
      console.log(await decoded.readAll());
      const mutex = new Mutex();
      await mutex.acquire();
      await m.LockedInput.make(m.StringSource.make(''), { mutex }).read().catch(show);`);
    expect([status, stderr, stdout]).to.deep.equal([0, '', 'DEADLOCK\nDEADLOCK\nDEADLOCK\na\nDEADLOCK\n']);
  });

  it('each lost write, and each output that is still held, gives one warning that names its chain', async () => {
    const { stderr } = await run(`
      class Broken extends m.OutputBody { push() { throw new Error('no room'); } }
      class Stalled extends m.OutputBody { push() { return new Promise(() => {}); } }
      await m.EncodingOutput.make(new m.ByteOutput(new Broken())).write('a');
      await m.EncodingOutput.make(new m.ByteOutput(new Stalled())).write('a');
      await m.BufferedOutput.make(m.StringSink.make()).write('a');
      void m.StringSink.make().write(5);`);
    const warnings = stderr.match(/MillraceWarning: .*/g).sort();
    expect(warnings).to.have.length(4);
    expect(warnings[0]).to.match(/A write to Encoding\(Broken\) failed.*no room/);
    expect(warnings[1]).to.match(/A write to String failed.*chunk must be a string/);
    expect(warnings[2]).to.match(/Buffered\(String\) still held output/);
    expect(warnings[3]).to.match(/Stalled.* still held output/);
  });

  it('an atomic file that was never closed gives a warning', async () => {
    const { stderr } = await run(`await m.FileSink.make(${JSON.stringify(tempPath())}, { atomic: true }).write('a');`);
    expect(stderr).to.match(/File\(.*\) still held output/);
  });

  it('a correct program says nothing', async () => {
    const { stdout, stderr } = await run(`
      class Broken extends m.OutputBody { push() { throw new Error('no room'); } }
      const broken = m.EncodingOutput.make(new m.ByteOutput(new Broken()));
      await broken.write('a');
      await broken.flush().catch(() => {});
      const [flushed, aborted, late] = [1, 2, 3].map(() => m.BufferedOutput.make(m.StringSink.make()));
      for (const output of [flushed, aborted, late]) await output.write('a');
      await flushed.flush();
      await aborted.abort();
      await m.StringSink.make().write('never closed');
      await m.LockedInput.make(m.StringSource.make('')).acquire();
      process.once('beforeExit', () => late.close().then(() => console.log('closed')));`);
    expect([stdout, stderr]).to.deep.equal(['closed\n', '']);
  });
});
