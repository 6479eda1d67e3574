import { Mutex } from 'async-mutex';
import { expect } from 'chai';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as m from 'millrace';
import { failsWith, isPending, rejection } from '../support/helpers.js';
import { chopped, recordingChars, scriptedChars } from '../support/streams.js';

const locked = (text, options) => m.LockedInput.make(m.StringSource.make(text), options);

describe('locks', () => {
  it('keep the lines of a record together, among many tasks', async () => {
    const records = Array.from({ length: 300 }, (_, number) => `head ${number}\nbody ${number}\n`);
    const input = m.LockedInput.make(chopped(records.join(''), { sizes: [7], async: true }));
    const sink = m.StringSink.make();
    const output = m.LockedOutput.make(sink);
    const copy = async (from, to) => {
      const head = await from.readLine();
      if (head === null) return false;
      await to.writeLine(head);
      await nextTurn();
      await to.writeLine(await from.readLine());
      return true;
    };
    const task = async () => {
      while (await input.withLock((from) => output.withLock((to) => copy(from, to))));
    };
    await Promise.all(Array.from({ length: 8 }, task));
    expect(sink.text()).to.equal(records.join(''));
  });

  it('serve calls and guards first come, first served', async () => {
    const input = locked('1\n2\n3\n4\n5\n');
    const first = await input.acquire();
    const later = [input.readLine(), input.withLock((turn) => turn.readLine()), input.share().readLine()];
    expect(await isPending(later[0])).to.equal(true);
    expect(await first.readLine()).to.equal('1');
    first.release();
    expect(await Promise.all([...later, input.readLine()])).to.deep.equal(['2', '3', '4', '5']);
  });

  it('release on a throw, at disposal and on close, and leave the stream open', async () => {
    const input = locked('a\n');
    const failure = new Error('failed');
    expect(await rejection(input.withLock(() => Promise.reject(failure)))).to.equal(failure);
    {
      using guard = await input.acquire();
      await guard.peek(1);
    }
    await (await input.acquire()).close();
    expect(await input.readLine()).to.equal('a');
  });

  it("free nobody else's hold at a second release", async () => {
    const input = locked('a\n');
    const first = await input.acquire();
    first.release();
    const second = await input.acquire();
    first.release();
    const reading = input.readLine();
    expect(await isPending(reading)).to.equal(true);
    await failsWith('CLOSED', first.readLine(), /released/);
    second.release();
    expect(await reading).to.equal('a');
  });

  it('bound the wait by a timeout or a signal, but not the hold', async () => {
    const input = locked('a\n');
    const controller = new AbortController();
    const guard = await input.acquire({ timeout: 1, signal: controller.signal });
    await failsWith('TIMEOUT', input.acquire({ timeout: 5 }), /still locked after 5 ms/);
    const cancelled = rejection(input.withLock(expect.fail, { signal: controller.signal }));
    controller.abort('enough');
    expect([await cancelled, await guard.readLine()]).to.deep.equal(['enough', 'a']);
    guard.release();
    expect(await input.withLock((turn) => turn.readLine())).to.equal(null);
  });

  it('catch a call that would wait for its own guard', async () => {
    const input = locked('a\n');
    const output = m.LockedOutput.make(m.StringSink.make());
    for (const use of [() => input.readLine(), () => input.acquire(), () => input.withLock(() => {})])
      await failsWith('DEADLOCK', input.withLock(use), /call the guard/);
    await failsWith(
      'DEADLOCK',
      output.withLock(() => output.close()),
    );
    expect(await input.withLock((turn) => turn.withLock((inner) => inner.readLine()))).to.equal('a');
  });

  it("reject a released guard's waiting read, which consumes nothing", async () => {
    const source = scriptedChars(['ha']);
    const input = m.LockedInput.make(source);
    const guard = await input.acquire();
    const reading = failsWith('CLOSED', guard.readLine());
    guard.release();
    await reading;
    source.script.send('lf\n');
    expect(await input.readLine()).to.equal('half');
  });

  it("finish a released guard's writes before the next caller's", async () => {
    const sink = recordingChars();
    const output = m.LockedOutput.make(sink);
    const resume = sink.record.stall();
    await output.withLock((turn) => ['a'.repeat(70_000), 'b'].forEach((text) => turn.write(text)));
    void output.write('c');
    resume();
    await output.close();
    expect(sink.record.text().slice(-3)).to.equal('abc');
  });

  it('reject the guard and the waiters when the input closes', async () => {
    const input = m.LockedInput.make(scriptedChars());
    const guard = await input.acquire();
    const calls = [guard.readLine(), input.acquire(), input.readLine()].map((call) => failsWith('CLOSED', call));
    await input.close();
    await Promise.all(calls);
    await failsWith('CLOSED', guard.peek(0));
  });

  it('share a mutex with other streams and other code', async () => {
    const mutex = new Mutex();
    const input = locked('a\nb\n', { mutex });
    const output = m.LockedOutput.make(m.StringSink.make(), { mutex });
    const release = await mutex.acquire();
    const reading = input.readLine();
    expect(await isPending(reading)).to.equal(true);
    release();
    expect(await reading).to.equal('a');

    const guard = await input.acquire();
    const writing = output.write('x');
    expect([mutex.isLocked(), await isPending(writing)]).to.deep.equal([true, true]);
    guard.release();
    await writing;
    await failsWith(
      'DEADLOCK',
      input.withLock(() => output.write('y')),
    );
    await nextTurn();
    expect([mutex.isLocked(), output.text()]).to.deep.equal([false, 'x']);
  });

  it('wait for each mutex when they are stacked', async () => {
    const [inner, outer] = [new Mutex(), new Mutex()];
    const input = locked('a\nb\n', { mutex: inner })
      .through(m.LockedInput.make)
      .through(m.LockedInput.make, { mutex: outer });
    const releases = [await outer.acquire(), await inner.acquire()];
    const reads = Promise.all([input.readLine(), input.withLock((turn) => turn.readLine())]);
    for (const release of releases) {
      expect(await isPending(reads)).to.equal(true);
      release();
    }
    expect(await reads).to.deep.equal(['a', 'b']);
    await nextTurn();
    expect([inner.isLocked(), outer.isLocked()]).to.deep.equal([false, false]);
  });

  it('keep the extras of the handle beneath', async () => {
    const input = m.LockedInput.make(m.MemorySource.make(Buffer.from('abc')));
    expect(await input.withLock((turn) => turn.seek(2).then(() => turn.readByte()))).to.equal(99);
  });
});
