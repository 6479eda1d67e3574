import { expect } from 'chai';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import * as m from 'millrace';
import { FailingSink } from 'millrace/testing';
import { failsWith, isPending, rejection, runModule } from '../support/helpers.js';
import { recordingBytes, recordingChars } from '../support/streams.js';

const LARGE = 100_000;

describe('writing', () => {
  it('gathers small writes, and delivers them by the next turn', async () => {
    const output = recordingBytes();
    await output.write('é');
    await output.writeByte(0x21);
    await output.write(new Uint8Array([0, 65, 66, 0]).subarray(1, 3));
    await output.writeLine('c');
    expect(output.record.chunks).to.deep.equal([]);
    await nextTurn();
    expect([output.record.chunks.map(String), output.position]).to.deep.equal([['é!ABc\n'], 7]);
  });

  it('holds a writer back while the sink is stalled, and keeps the order of writes that nobody awaits', async () => {
    const output = recordingChars();
    const resume = output.record.stall();
    const writes = ['a', 'b', 'c'].map((char) => output.write(char.repeat(LARGE)));
    const closing = output.close();
    expect([await isPending(writes[0]), output.position]).to.deep.equal([true, LARGE]);
    resume();
    await closing;
    expect(output.record.text()).to.equal('a'.repeat(LARGE) + 'b'.repeat(LARGE) + 'c'.repeat(LARGE));
  });

  it('writes nothing of a write that is cancelled in the queue', async () => {
    const output = recordingChars();
    const resume = output.record.stall();
    void output.write('a'.repeat(LARGE));
    await rejection(output.write('never', { signal: AbortSignal.timeout(1) }));
    resume();
    await output.close();
    expect(output.record.text()).to.equal('a'.repeat(LARGE));
  });

  for (const call of ['write', 'flush', 'close']) {
    it(`reports a late failure at the next ${call}`, async () => {
      const output = recordingBytes();
      output.record.failWith = new Error('disk full');
      await output.write('lost');
      await nextTurn();
      await failsWith('IO', call === 'write' ? output.write('x') : output[call](), /disk full/);
      expect([output.isBad(), output.record.events]).to.deep.equal([true, ['abort']]);
    });
  }

  it('cuts a stalled close short with abort', async () => {
    const output = recordingBytes();
    output.record.stall();
    await output.write('stuck');
    const closing = failsWith('CLOSED', output.close(), /aborted/);
    await output.abort();
    await closing;
  });

  it('throws at disposal only a failure that nobody has seen', async () => {
    const unseen = FailingSink.make(0);
    await unseen.write('x');
    await failsWith('IO', unseen[Symbol.asyncDispose]());

    const use = async () => {
      await using output = FailingSink.make(0);
      await output.write('x');
      await output.flush();
    };
    await failsWith('IO', use());
  });

  it('leaves no rejection unhandled when writes are not awaited', async () => {
    const { stdout, stderr } = await runModule(`
      import { FailingSink } from 'millrace/testing';
      const output = FailingSink.make(10);
      for (let count = 0; count < 5; count++) output.write(new Uint8Array(100_000));
      await new Promise((resolve) => setTimeout(resolve, 5));
      await output.close().catch((error) => console.log(error.code));
    `);
    expect([stdout, stderr]).to.deep.equal(['IO\n', '']);
  });

  it('aborts the rest of the chain when a filter fails to close', async () => {
    class Clumsy extends m.OutputFilter {
      close() {
        throw new Error('dropped it');
      }
    }
    const sink = recordingBytes();
    await failsWith('IO', new m.ByteOutput(new Clumsy(sink)).close(), /dropped it/);
    expect(sink.record.events).to.deep.equal(['abort']);
  });

  it('closes the filters on a handle before that handle', async () => {
    const [sink, copy] = [recordingBytes({ async: true }), recordingBytes()];
    const text = m.TeeOutput.make(sink, copy).through(m.GzipOutput.make).through(m.EncodingOutput.make);
    await text.write('hello');
    await text.flush();
    await text.write(' again');
    await Promise.all([sink.close(), sink.close()]);
    for (const { record } of [sink, copy])
      expect([String(gunzipSync(record.bytes())), record.events]).to.deep.equal(['hello again', ['flush', 'close']]);
    await failsWith('CLOSED', text.write('late'));
  });

  it("reports a filter's failure when the handle beneath it closes", async () => {
    const sink = recordingBytes();
    await m.EncodingOutput.make(sink, { encoding: 'latin1' }).write('€');
    await failsWith('ENCODING', sink.close());
  });

  it('lets a filter close its sink early', async () => {
    class FirstChunk extends m.OutputFilter {
      async push(chunk) {
        await this.give(chunk);
        await this.sink.close();
      }
    }
    const sink = recordingBytes();
    await m.StringSource.make('once').pipeTo(new m.ByteOutput(new FirstChunk(sink)));
    expect([sink.record.text(), sink.record.events]).to.deep.equal(['once', ['close']]);
  });

  it('cannot be aborted through a share that has closed', async () => {
    const output = m.StringSink.make();
    const other = output.share();
    await other.close();
    await other.abort();
    await failsWith('CLOSED', m.StringSource.make('x').pipeTo(other));
    await output.write('sound');
    expect(output.text()).to.equal('sound');
  });

  it('refuses wrong arguments, and writes nothing of them', async () => {
    const [output, text] = [m.MemorySink.make(), m.StringSink.make()];
    for (const value of [256, -1, 1.5]) expect(await rejection(output.writeByte(value))).to.be.instanceOf(RangeError);
    for (const call of [
      output.write(7),
      output.write(new Uint16Array(1)),
      output.writeLine(7),
      text.write(Buffer.of(1)),
    ])
      expect(await rejection(call)).to.be.instanceOf(TypeError);
    expect([output.bytes().length, text.text()]).to.deep.equal([0, '']);
  });
});
