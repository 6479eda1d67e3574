import { expect } from 'chai';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as m from 'millrace';
import { FailingSink } from 'millrace/testing';
import { collect, failsWith, isPending, rejection, runModule, tempPath } from '../support/helpers.js';
import { chopped, drain, recordingBytes, recordingChars, scriptedBytes, scriptedChars } from '../support/streams.js';

/** Starts a call with a signal, and cancels it once it has to wait. */
async function cancelWhenWaiting(call) {
  const controller = new AbortController();
  const calling = call({ signal: controller.signal });
  await isPending(calling);
  controller.abort();
  await rejection(calling);
}

describe('buffers', () => {
  it('ask their source for their size', async () => {
    const source = scriptedChars(['abcdefg', null]);
    expect(await collect(m.BufferedInput.make(source, { size: 3 }))).to.deep.equal(['abc', 'def', 'g']);
    expect(source.script.wants[0]).to.equal(3);
  });

  it('hold output until they are full or flushed', async () => {
    const sink = recordingChars();
    const output = m.BufferedOutput.make(sink, { size: 3 });
    await output.write('abcd');
    await nextTurn(); // By now, an output that held nothing back would have passed on all.
    expect(sink.record.chunks).to.deep.equal(['abc']);
    await output.flush();
    expect(sink.record.chunks).to.deep.equal(['abc', 'd']);
  });
});

describe('LimitedInput', () => {
  it('never takes more, and gives back what was not consumed', async () => {
    const source = m.StringSource.make('one\ntwo\nrest');
    const part = m.LimitedInput.make(source.share(), 8);
    expect(await part.readLine()).to.equal('one');
    await part.close();
    expect(await m.LimitedInput.make(source.share(), 4).readAll()).to.equal('two\n');
    expect(await source.readAll()).to.equal('rest');
  });

  it('ends without waiting for its source', async () => {
    expect(await m.LimitedInput.make(scriptedChars(['ab']), 2).readAll()).to.equal('ab');
  });

  it('takes an early end for INCOMPLETE only with exact', async () => {
    expect(await m.LimitedInput.make(chopped('ab'), 3).readAll()).to.equal('ab');
    const { data, error } = await drain(m.LimitedInput.make(chopped('ab'), 3, { exact: true }));
    expect([data, error.code, error.elementsProcessed]).to.deep.equal(['ab', 'INCOMPLETE', 2]);
  });
});

describe('filters that change nothing', () => {
  const FILTERS = {
    buffered: (source) => m.BufferedInput.make(source),
    limited: (source) => m.LimitedInput.make(source, 10),
    tap: (source) => m.TapInput.make(source, (chunk) => chunk === 'c' && new Promise(() => {})),
    timed: (source) => m.TimedInput.make(source, 60_000),
    throttled: (source) => m.ThrottledInput.make(source, Infinity),
  };
  for (const [name, make] of Object.entries(FILTERS)) {
    it(`give everything back when a ${name} input closes during a read`, async () => {
      const source = scriptedChars(['ab', 'c']);
      await cancelWhenWaiting((options) => make(make(source.share())).readAll(options));
      source.script.send('def', null);
      expect([source.position, await source.readAll()]).to.deep.equal([0, 'abcdef']);
    });
  }

  it('give it back after the guard that holds the source', async () => {
    const source = m.LockedInput.make(m.StringSource.make('abcdef'));
    const part = m.LimitedInput.make(source.share(), 3);
    await part.readChar();
    await source.withLock(() => nextTurn().then(() => part.close()));
    expect(await source.readAll()).to.equal('bcdef');
  });
});

describe('ConcatInput', () => {
  it('closes each input at its end, and the rest when it closes', async () => {
    const sources = [chopped('a'), chopped('b\nc'), chopped('d')];
    const input = m.ConcatInput.make(...sources);
    expect(await input.readLine()).to.equal('ab');
    expect(sources.map(({ script }) => script.closes)).to.deep.equal([1, 0, 0]);
    await input.close();
    expect(sources.map(({ script }) => script.closes)).to.deep.equal([1, 1, 1]);
  });

  it('refuses to mix bytes and characters', () => {
    expect(() => m.ConcatInput.make(scriptedBytes(), scriptedChars())).to.throw(TypeError, /holds characters/);
  });
});

describe('taps', () => {
  it('see every element, both ways', async () => {
    const hashes = [createHash('md5'), createHash('md5')];
    const input = m.TapInput.make(chopped(Buffer.from('data')), (chunk) => hashes[0].update(chunk));
    await input.pipeTo(m.TapOutput.make(m.MemorySink.make(), (chunk) => hashes[1].update(chunk)));
    for (const hash of hashes) expect(hash.digest()).to.deep.equal(createHash('md5').update('data').digest());
  });

  it("fail the stream with the observer's error", async () => {
    await failsWith('IO', m.TapInput.make(chopped('a'), () => Promise.reject(new Error('refused'))).read(), /refused/);
  });
});

describe('TeeOutput', () => {
  it('goes at the pace of the slowest, and gives each sink a chunk of its own', async () => {
    const [fast, slow] = [recordingBytes(), recordingBytes()];
    const resume = slow.record.stall();
    const output = m.TeeOutput.make(fast, slow);
    const writing = output.write(Buffer.alloc(100_000, 1));
    expect(await isPending(writing)).to.equal(true);
    fast.record.chunks[0].fill(2);
    resume();
    await output.close();
    expect(slow.record.bytes().equals(Buffer.alloc(100_000, 1))).to.equal(true);
  });

  it('commits no atomic file when another sink fails', async () => {
    const path = tempPath();
    const output = m.TeeOutput.make(
      m.FileSink.make(path, { atomic: true }),
      m.BufferedOutput.make(FailingSink.make(0)),
    );
    await failsWith('IO', m.StringSource.make('data').pipeTo(output));
    expect(existsSync(path)).to.equal(false);
  });
});

describe('timed filters', () => {
  it('lose nothing when a read times out, through any filters', async () => {
    const source = scriptedBytes(['o']);
    const input = source.through(m.TimedInput.make, 5).through(m.DecodingInput.make).through(m.LockedInput.make);
    await failsWith('TIMEOUT', input.readLine(), /nothing for 5 ms/);
    expect([input.isFail(), input.isBad()]).to.deep.equal([true, false]);
    source.script.send('ne\n', 'two\n');
    expect([await input.readLine(), await input.readLine()]).to.deep.equal(['one', 'two']);
  });

  it('forget a timeout whose read was cancelled, through a transform too', async () => {
    const source = scriptedBytes();
    const timed = m.TimedInput.make(source, 20);
    const input = m.TransformInput.make(timed, new PassThrough());
    await cancelWhenWaiting((options) => input.read(9, options));
    while (!timed.isFail()) await nextTurn();
    source.script.send('data');
    expect(String(await input.read())).to.equal('data');
    await input.close();
  });

  for (const [call, size] of Object.entries({ write: 200_000, flush: 1, close: 1 })) {
    it(`break an output whose sink stalls a ${call}`, async () => {
      const sink = recordingBytes();
      sink.record.stall();
      const output = m.TimedOutput.make(sink, 5);
      const writing = output.write(Buffer.alloc(size));
      await failsWith('TIMEOUT', call === 'write' ? writing : output[call]());
      expect([output.isBad(), sink.record.events]).to.deep.equal([true, ['abort']]);
    });
  }

  it('leave no timer behind, and nor do the throttles', async () => {
    const { stdout } = await runModule(`
      import * as m from 'millrace';
      const inputs = [m.TimedInput.make(m.Pipe.make().input, 1e6), m.ThrottledInput.make(m.StringSource.make('ab'), 0.01)];
      const outputs = [m.TimedOutput.make(m.Pipe.make({ capacity: 1 }).output, 1e6), m.ThrottledOutput.make(m.MemorySink.make(), 0.01)];
      const calls = Promise.allSettled([...inputs.map((input) => input.readAll()), ...outputs.map((output) => output.write('abc'))]);
      await new Promise((resolve) => setImmediate(resolve));
      await Promise.all([...inputs.map((input) => input.close()), ...outputs.map((output) => output.abort()), calls]);
      await new Promise((resolve) => setImmediate(resolve));
      console.log(process.getActiveResourcesInfo().includes('Timeout'));
    `);
    expect(stdout).to.equal('false\n');
  });
});

describe('throttled filters', () => {
  it('never run ahead of their rate', async () => {
    const data = Buffer.alloc(1000);
    const start = performance.now();
    const watcher = () => {
      let count = 0;
      // 10 elements a millisecond, and one piece at the start.
      return (chunk) => expect((count += chunk.length)).to.be.at.most((performance.now() - start + 2) * 10 + 200);
    };
    const input = m.MemorySource.make(data).through(m.ThrottledInput.make, 10_000).through(m.TapInput.make, watcher());
    const output = m.MemorySink.make().through(m.TapOutput.make, watcher()).through(m.ThrottledOutput.make, 10_000);
    expect(await Promise.all([input.readAll(), m.MemorySource.make(data).pipeTo(output)])).to.deep.equal([data, 1000]);
  });

  it('refuse a rate that makes no sense', () => {
    for (const rate of [0, -1, NaN]) expect(() => m.ThrottledInput.make(chopped('a'), rate)).to.throw(RangeError);
  });
});

describe('Pipe', () => {
  it('takes its capacity without a reader, and then holds the writer back', async () => {
    const { input, output } = m.Pipe.make({ capacity: 4 });
    await output.write('abcd');
    await output.flush();
    const writing = output.write('efgh');
    expect(await isPending(writing)).to.equal(true);
    expect(String(await input.readExactly(8))).to.equal('abcdefgh');
    await writing;
  });

  it('fails the reader after the data, when the writer aborts', async () => {
    const { input, output } = m.Pipe.make();
    await output.write('good');
    await nextTurn();
    await output.abort('bored');
    const { data, error } = await drain(input);
    expect([String(data), error.code, error.cause]).to.deep.equal(['good', 'IO', 'bored']);
  });

  it('fails the writer with EPIPE when the reader closes', async () => {
    const { input, output } = m.Pipe.make({ capacity: 1 });
    const writing = rejection(output.write('abc'));
    await input.close();
    expect((await writing).cause.code).to.equal('EPIPE');
  });
});
