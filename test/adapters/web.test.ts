import { expect } from 'chai';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as m from 'millrace';
import { inputContract, outputContract, TEXT } from '../support/contract.js';
import { collect, failsWith, rejection } from '../support/helpers.js';
import { chopped, drain, recordingBytes, recordingChars, scriptedBytes } from '../support/streams.js';

inputContract('WebSource over WebReadableAdapter', (source) => m.WebSource.make(new m.WebReadableAdapter(source)));
inputContract('WebSource of strings', (source) => m.WebSource.make(new m.WebReadableAdapter(source)), { given: TEXT });
outputContract('WebSink over WebWritableAdapter', (sink) => m.WebSink.make(new m.WebWritableAdapter(sink)));

describe('Web streams', () => {
  it('carry a fetch body to and from a server', async () => {
    const server = createServer((request, response) => {
      void m.ReadableSource.make(request)
        .readAll()
        .then((body) => m.MemorySource.make(body).pipeTo(m.GzipOutput.make(m.WritableSink.make(response))));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const sent = Buffer.from(TEXT.repeat(10_000));
    try {
      const { body } = await fetch(`http://127.0.0.1:${server.address().port}`, {
        method: 'POST',
        body: new m.WebReadableAdapter(chopped(sent, { sizes: [5000] })),
        duplex: 'half',
      });
      expect((await m.WebSource.make(body).through(m.GzipInput.make).readAll()).equals(sent)).to.equal(true);
    } finally {
      server.close().closeAllConnections();
    }
  });

  it('cancel quietly, during a read too, and close the chain', async () => {
    const source = scriptedBytes(['once']);
    const reader = new m.WebReadableAdapter(source).getReader();
    await reader.read();
    const waiting = reader.read();
    await nextTurn();
    await reader.cancel();
    expect([(await waiting).done, source.script.closes]).to.deep.equal([true, 1]);
  });

  it('deliver data before a failure, and never cut a surrogate pair', async () => {
    const failing = m.WebSource.make(new m.WebReadableAdapter(scriptedBytes(['go', 'od', new Error('broke')])));
    const { data, error } = await drain(failing);
    expect([String(data), error.cause.message]).to.deep.equal(['good', 'broke']);
    expect(await collect(new m.WebReadableAdapter(chopped('a😀\ud83d')))).to.deep.equal(['a', '😀', '\ud83d']);
  });

  it('close the chain when its error leaves it usable', async () => {
    const source = scriptedBytes();
    await failsWith('TIMEOUT', collect(new m.WebReadableAdapter(m.TimedInput.make(source, 1))));
    expect(source.script.closes).to.equal(1);
  });

  it('abort a stalled output at once', async () => {
    const sink = recordingBytes();
    sink.record.stall();
    const writer = new m.WebWritableAdapter(sink).getWriter();
    const writing = rejection(writer.write(new Uint8Array(100_000)));
    await nextTurn();
    await Promise.all([writer.abort('enough'), writing]);
    expect(sink.record.events).to.deep.equal(['abort']);
  });

  it('abort the output after a chunk of the wrong kind', async () => {
    const sink = recordingChars();
    expect(await rejection(new m.WebWritableAdapter(sink).getWriter().write(7))).to.be.instanceOf(TypeError);
    expect(sink.record.events).to.deep.equal(['abort']);
  });

  it("report a WritableStream's own error", async () => {
    const stream = new WritableStream({ start: (controller) => controller.error(new Error('refused')) });
    await failsWith('IO', m.WebSink.make(stream).close(), /refused/);
  });

  it('only unlock what is left open', async () => {
    const { readable, writable } = new TransformStream({}, {}, { highWaterMark: 9 });
    for (const text of ['one\n', 'two\n']) {
      await m.StringSource.make(text).pipeTo(m.WebSink.make(writable, { leaveOpen: true }));
      const input = m.WebSource.make(readable, { leaveOpen: true });
      expect(await input.readLine()).to.equal(text.trim());
      await Promise.all([failsWith('CLOSED', input.read()), input.close()]);
    }
    expect([readable.locked, writable.locked]).to.deep.equal([false, false]);
  });

  it('close one branch of a tee without waiting for the other', async () => {
    const [first, second] = new m.WebReadableAdapter(chopped('both')).tee();
    await m.WebSource.make(first).close();
    expect((await collect(second)).join('')).to.equal('both');
  });
});
