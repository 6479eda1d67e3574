// What becomes of all that stands on a guard.
import { Mutex } from 'async-mutex';
import { expect } from 'chai';
import * as m from 'millrace';
import { failsWith, isPending, rejection } from '../support/helpers.js';
import { CHUNKINGS, chopped, recordingBytes, scriptedBytes } from '../support/streams.js';

const ENDINGS = {
  'release()': (guard) => guard.release(),
  'close()': (guard) => guard.close(),
  disposal: (guard) => guard[Symbol.asyncDispose](),
};

describe('releasing a guard on an input', () => {
  const filters = {
    BufferedInput: (guard) => m.BufferedInput.make(guard),
    LimitedInput: (guard) => m.LimitedInput.make(guard, 100),
    TimedInput: (guard) => m.TimedInput.make(guard, 60_000),
    ConcatInput: (guard) => m.ConcatInput.make(m.MemorySource.make(Buffer.alloc(0)), guard),
    DecodingInput: (guard) => m.DecodingInput.make(guard),
    'a decoder with a fallback': (guard) => m.DecodingInput.make(guard, { fallback: 'windows-1252' }),
    'a filter on a share': (guard) => m.DecodingInput.make(guard.share()),
    'a chain': (guard) =>
      m.EncodingInput.make(m.BufferedInput.make(m.DecodingInput.make(m.TapInput.make(guard, () => {})))),
  };
  for (const [name, filter] of Object.entries(filters)) {
    it(`takes back what ${name} holds`, async () => {
      for (const chunking of CHUNKINGS) {
        const locked = m.LockedInput.make(chopped(Buffer.from('é1\n€2\n😀3\nrest'), chunking));
        const lines = [];
        for (let count = 0; count < 3; count++) lines.push(await locked.withLock((guard) => filter(guard).readLine()));
        expect([...lines, String(await locked.readAll())]).to.deep.equal(['é1', '€2', '😀3', 'rest']);
      }
    });
  }

  for (const [name, end] of Object.entries(ENDINGS)) {
    it(`by ${name} ends its filters, and the next holder goes on`, async () => {
      const locked = m.LockedInput.make(m.MemorySource.make(Buffer.from('a\nb\n')));
      const guard = await locked.acquire();
      const text = m.DecodingInput.make(guard);
      const next = locked.readLine();
      expect(await text.readLine()).to.equal('a');
      await end(guard);
      expect(await next).to.equal('b');
      await failsWith('CLOSED', text.readLine());
    });
  }

  for (const [encoding, line] of [
    ['utf-16le', Buffer.from('😀 é\n', 'utf16le')],
    ['shift_jis', Buffer.from([0x93, 0xfa, 0x96, 0x7b, 0x0a])],
  ]) {
    it(`finds the byte after megabytes of ${encoding}`, async () => {
      const count = 400_000;
      const locked = m.LockedInput.make(m.MemorySource.make(Buffer.alloc(line.length * (count + 5), line)));
      await locked.withLock(async (guard) => {
        const text = m.DecodingInput.make(guard, { encoding });
        await text.skip(((await text.readLine()).length + 1) * (count - 1));
      });
      expect(locked.position).to.equal(line.length * count);
    });
  }

  it('takes back half a line that a filter was waiting on', async () => {
    const source = scriptedBytes(['ha']);
    const locked = m.LockedInput.make(source);
    const guard = await locked.acquire();
    const reading = m.DecodingInput.make(m.BufferedInput.make(guard), { encoding: 'utf-8' }).readLine();
    guard.release();
    await failsWith('CLOSED', reading);
    source.script.send('lf\n');
    expect(await locked.readLine()).to.equal('half');
  });

  it('gives no false end after a filter has seen the end', async () => {
    const locked = m.LockedInput.make(m.StringSource.make('abc'));
    await locked.withLock((guard) => m.BufferedInput.make(guard).peek(10));
    expect(await locked.readAll()).to.equal('abc');
  });

  it('ends the guards inside it', async () => {
    const locked = m.LockedInput.make(m.StringSource.make('a\nb\n'));
    const outer = await locked.acquire();
    const inner = await outer.acquire();
    const waiting = outer.acquire();
    await m.BufferedInput.make(inner).readLine();
    outer.release();
    await failsWith('CLOSED', waiting);
    await failsWith('CLOSED', inner.readLine());
    expect(await locked.readLine()).to.equal('b');
  });
});

describe('releasing a guard on an output', () => {
  const filters = {
    EncodingOutput: (guard) => m.EncodingOutput.make(guard),
    BufferedOutput: (guard) => m.BufferedOutput.make(guard),
    TeeOutput: (guard) => m.TeeOutput.make(m.MemorySink.make(), guard),
    'a filter on a share': (guard) => m.BufferedOutput.make(guard.share()),
    'a chain': (guard) => m.EncodingOutput.make(m.BufferedOutput.make(m.TapOutput.make(guard, async () => {}))),
  };
  for (const [name, filter] of Object.entries(filters)) {
    it(`delivers what ${name} holds, before the next holder's writes`, async () => {
      // Closing one of two handles to a guard does not release it.
      for (const end of name.includes('share') ? [ENDINGS['release()']] : Object.values(ENDINGS)) {
        const sink = recordingBytes({ async: true });
        const locked = m.LockedOutput.make(sink);
        const guard = await locked.acquire();
        const output = filter(guard);
        void locked.write('b');
        await output.write('a');
        void end(guard);
        await locked.close();
        expect(sink.record.text()).to.equal('ab');
        await failsWith('CLOSED', output.write('late'));
      }
    });
  }

  it('keeps what was written before a throw', async () => {
    const sink = m.MemorySink.make();
    const locked = m.LockedOutput.make(sink);
    await rejection(locked.withLock(async (guard) => Promise.reject(await m.BufferedOutput.make(guard).write('kept'))));
    await locked.close();
    expect(String(sink.bytes())).to.equal('kept');
  });

  it('rejects withLock if a filter cannot deliver', async () => {
    const locked = m.LockedOutput.make(m.MemorySink.make());
    await failsWith(
      'ENCODING',
      locked.withLock((guard) => m.EncodingOutput.make(guard, { encoding: 'latin1' }).write('€')),
    );
  });

  it('ends the guards inside it', async () => {
    const sink = m.StringSink.make();
    const locked = m.LockedOutput.make(sink);
    const outer = await locked.acquire();
    const inner = await outer.acquire();
    await m.BufferedOutput.make(inner).write('a');
    outer.release();
    await locked.write('b');
    await failsWith('CLOSED', inner.write('late'));
    expect(sink.text()).to.equal('ab');
  });
});

describe('DEADLOCK', () => {
  it('leaves an output usable through filters', async () => {
    const sink = m.MemorySink.make();
    const locked = m.LockedOutput.make(sink);
    const text = m.EncodingOutput.make(locked);
    await failsWith(
      'DEADLOCK',
      locked.withLock(() => text.flush()),
    );
    await failsWith(
      'DEADLOCK',
      locked.withLock(() => text.close()),
    );
    await text.write('a');
    await text.close();
    expect(String(sink.bytes())).to.equal('a');
  });

  it('leaves an input usable through filters', async () => {
    const locked = m.LockedInput.make(m.MemorySource.make(Buffer.from('line\n')));
    const text = m.DecodingInput.make(m.BufferedInput.make(locked));
    await failsWith(
      'DEADLOCK',
      locked.withLock(() => text.readLine()),
    );
    expect(await text.readLine()).to.equal('line');
  });
});

describe('a shared mutex', () => {
  it('is asked once for any number of waits that gave up, and still admits the next', async () => {
    const mutex = new Mutex();
    const release = await mutex.acquire();
    const acquire = mutex.acquire.bind(mutex);
    let asked = 0;
    mutex.acquire = () => (asked++, acquire());
    const locked = m.LockedInput.make(m.StringSource.make('a'), { mutex });
    for (let count = 0; count < 5; count++) await failsWith('TIMEOUT', locked.acquire({ timeout: 0 }));
    const reading = locked.read();
    expect([await isPending(reading), asked]).to.deep.equal([true, 1]);
    release();
    expect(await reading).to.equal('a');
  });
});
