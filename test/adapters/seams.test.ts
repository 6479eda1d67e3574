// Web transforms, BYOB readers, the kinds of chunk, and who may transfer which array.
import { expect } from 'chai';
import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { PassThrough, Readable, Transform, Writable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import zlib from 'node:zlib';
import * as m from 'millrace';
import { BYTES, inputContract, outputContract } from '../support/contract.js';
import { collect, failsWith, fileWith, rejection, runModule } from '../support/helpers.js';
import { chopped, drain, recordingBytes, scriptedBytes } from '../support/streams.js';

inputContract('TransformInput of a Web pair', (source) => m.TransformInput.make(source, new TransformStream()));
inputContract(
  'TransformInput of a DecompressionStream',
  (source) => m.TransformInput.make(source, new DecompressionStream('gzip')),
  {
    given: zlib.gzipSync(BYTES),
  },
);
outputContract('TransformOutput of a Web pair', (sink) => m.TransformOutput.make(sink, new TransformStream()));

const webStreamOf = (chunks) => ReadableStream.from(chunks);
/** Returns the bytes as text, and leaves their buffer empty. */
const transfer = (bytes) => String(Buffer.from(structuredClone(bytes, { transfer: [bytes.buffer] })));
const own = (text) => new Uint8Array(Buffer.from(text));

describe('Web transforms', () => {
  it('compress and decompress', async () => {
    const data = Buffer.from('é line\n'.repeat(100_000));
    const sink = m.MemorySink.make();
    await m.MemorySource.make(data).pipeTo(m.TransformOutput.make(sink, new CompressionStream('gzip')));
    expect(zlib.gunzipSync(sink.bytes()).equals(data)).to.equal(true);
    const input = m.TransformInput.make(m.MemorySource.make(sink.bytes()), new DecompressionStream('gzip'));
    expect((await input.readAll()).equals(data)).to.equal(true);
  });

  it('report compressed data that is cut short or damaged', async () => {
    for (const bytes of [zlib.gzipSync('some text').subarray(0, -3), Buffer.from('not gzip')]) {
      const input = m.TransformInput.make(m.MemorySource.make(bytes), new DecompressionStream('gzip'));
      await failsWith('IO', input.readAll());
      const output = m.TransformOutput.make(recordingBytes(), new DecompressionStream('gzip'));
      await failsWith('IO', m.MemorySource.make(bytes).pipeTo(output));
    }
  });

  it('may give strings, and may end early', async () => {
    const latin = m.TransformInput.make(chopped(Buffer.of(0xe9, 0x21)), new TextDecoderStream('latin1'));
    expect(String(await latin.readAll())).to.equal('é!');
    const first = new TransformStream({
      transform: (chunk, controller) => controller.terminate(controller.enqueue(chunk)),
    });
    expect(String(await m.TransformInput.make(scriptedBytes(['one', 'two']), first).readAll())).to.equal('one');
  });

  it('are refused if they are something else, and unlocked if they are in use', () => {
    expect(() => m.TransformInput.make(scriptedBytes(), { readable: new ReadableStream() })).to.throw(
      TypeError,
      /transform/,
    );
    const pair = new TransformStream();
    pair.writable.getWriter();
    expect(() => m.TransformOutput.make(recordingBytes(), pair)).to.throw(TypeError);
    expect(pair.readable.locked).to.equal(false);
  });

  it('work in the build for browsers', async () => {
    const script = `import { MemorySink, MemorySource, StringSource, TransformInput, TransformOutput } from './dist/web/index.js';
      const sink = MemorySink.make();
      await StringSource.make('round trip').pipeTo(TransformOutput.make(sink, new CompressionStream('deflate')));
      console.log(await TransformInput.make(MemorySource.make(sink.bytes()), new DecompressionStream('deflate')).readLine());`;
    expect((await runModule(script)).stdout).to.equal('round trip\n');
  });
});

describe('a WebReadableAdapter of bytes', () => {
  it("fills a BYOB reader's arrays, and ends", async () => {
    const source = chopped(Buffer.from('abcdefg'), { sizes: [5] });
    const reader = new m.WebReadableAdapter(source, { type: 'bytes' }).getReader({ mode: 'byob' });
    const parts = [];
    for (let result; !(result = await reader.read(new Uint8Array(3))).done;) parts.push(transfer(result.value));
    expect([parts, source.script.closes]).to.deep.equal([['abc', 'de', 'fg'], 1]);
  });

  it('fills wider elements, and fails if the input ends inside one', async () => {
    const reader = new m.WebReadableAdapter(chopped(Buffer.from('aab')), { type: 'bytes' }).getReader({ mode: 'byob' });
    expect([...(await reader.read(new Uint16Array(4))).value]).to.deep.equal([0x6161]);
    expect(await rejection(reader.read(new Uint16Array(4)))).to.be.instanceOf(TypeError);
  });

  it("also serves a default reader, and leaves the source's array alone", async () => {
    const array = own('bytes');
    const chunks = await collect(new m.WebReadableAdapter(m.MemorySource.make(array), { type: 'bytes' }));
    expect([chunks.map(transfer), array.length]).to.deep.equal([['bytes'], 5]);
    expect(() => new m.WebReadableAdapter(scriptedBytes(), { type: 'byob' })).to.throw(/type/);
  });
});

describe('chunks of foreign streams', () => {
  const kinds = () => [
    own('a').buffer,
    new DataView(own('_b_').buffer, 1, 1),
    runInNewContext('Uint8Array.of(99)'),
    runInNewContext('Uint8Array.of(100).buffer'),
    new ArrayBuffer(0),
  ];

  it('may be ArrayBuffers, or come from another realm', async () => {
    expect(String(await m.WebSource.make(webStreamOf(kinds())).readAll())).to.equal('abcd');
    expect(String(await m.ReadableSource.make(Readable.from(kinds())).readAll())).to.equal('abcd');
    const sink = m.MemorySink.make();
    await webStreamOf(kinds()).pipeTo(new m.WebWritableAdapter(sink));
    expect(String(sink.bytes())).to.equal('abcd');
    await failsWith('IO', m.WebSource.make(webStreamOf([Uint16Array.of(1)])).read(), /Uint8Array/);
  });

  it("may come from a FileHandle's Web stream", async () => {
    const handle = await open(fileWith('contents'));
    expect(String(await m.WebSource.make(handle.readableWebStream()).readAll())).to.equal('contents');
    await handle.close();
  });
});

describe('an array that is transferred', () => {
  const giving = (array) => ({
    node: new Transform({ transform: (_, __, done) => done(null, array) }),
    web: new TransformStream({ transform: (_, controller) => controller.enqueue(array) }),
  });

  it('by a reader is not one that a foreign stream still uses', async () => {
    const array = own('shared');
    const inputs = [
      m.ReadableSource.make(Readable.from([array])),
      m.WebSource.make(webStreamOf([array])),
      ...Object.values(giving(array)).map((each) => m.TransformInput.make(scriptedBytes(['x']), each)),
    ];
    for (const input of inputs) expect([transfer(await input.read()), array.length]).to.deep.equal(['shared', 6]);
  });

  it("by a sink is neither the writer's nor a transform's", async () => {
    const array = own('x'.repeat(70_000));
    let text = '';
    const take = (chunk) => void (text += transfer(chunk));
    const node = () => m.WritableSink.make(new Writable({ write: (chunk, _, done) => done(take(chunk)) }));
    const outputs = [
      node(),
      m.WebSink.make(new WritableStream({ write: take })),
      ...Object.values(giving(array)).map((each) => m.TransformOutput.make(node(), each)),
    ];
    for (const output of outputs) await Promise.all([output.write(array), output.close()]);
    expect([text.length, array.length]).to.deep.equal([4 * 70_000, 70_000]);
  });

  it("by an adapter's consumer takes no other with it", async () => {
    for (const Adapter of [m.ReadableAdapter, m.WebReadableAdapter]) {
      let text = '';
      const input = chopped(Adapter === m.ReadableAdapter ? 'one two' : Buffer.from('one two'), { sizes: [2] });
      for await (const chunk of new Adapter(input)) {
        text += transfer(chunk);
      }
      expect(text).to.equal('one two');
    }
  });
});

describe('a failure between writes', () => {
  it('stops a Web pipeTo that waits for input', async () => {
    const { input, output } = m.Pipe.make();
    const quiet = new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from('event')) });
    const piping = quiet.pipeTo(new m.WebWritableAdapter(output));
    await input.read();
    await input.close();
    await failsWith('IO', piping, /EPIPE/);
  });

  it("rejects a WebSink's next flush", async () => {
    let controller;
    const output = m.WebSink.make(new WritableStream({ start: (it) => (controller = it) }));
    await Promise.all([output.write('safe'), output.flush()]);
    controller.error(new Error('idle'));
    expect((await failsWith('IO', output.flush(), /idle/)).position).to.equal(4);
  });

  it('breaks a DuplexAdapter if data was lost, and not if its peer merely reads no more', async () => {
    const broken = recordingBytes();
    broken.record.failWith = new Error('late');
    const duplex = new m.DuplexAdapter({ input: scriptedBytes(), output: broken });
    duplex.write('x');
    expect((await once(duplex, 'error'))[0].message).to.match(/late/);

    const [pipe, input] = [m.Pipe.make(), scriptedBytes()];
    const reading = drain(m.ReadableSource.make(new m.DuplexAdapter({ input, output: pipe.output })));
    await pipe.input.close();
    setImmediate(() => input.script.send('reply', null));
    expect(await reading).to.deep.equal({ data: Buffer.from('reply'), error: undefined });
  });
});

describe('asBuffer', () => {
  it('gives a view of the same memory, unless that is shared', () => {
    for (const bytes of [own('abc').subarray(1), runInNewContext('Uint8Array.of(97, 98, 99).subarray(1)')]) {
      const buffer = m.asBuffer(bytes);
      expect([Buffer.isBuffer(buffer), String(buffer), buffer.buffer === bytes.buffer]).to.deep.equal([
        true,
        'bc',
        true,
      ]);
    }
    const copy = m.asBuffer(new Uint8Array(new SharedArrayBuffer(2)).fill(97));
    expect([String(copy), copy.buffer instanceof ArrayBuffer]).to.deep.equal(['aa', true]);
    expect(() => m.asBuffer('text')).to.throw(TypeError, /bytes/);
  });
});

describe('the options of foreign ends', () => {
  it('must be an object, and are checked before the stream is taken', () => {
    const [readable, writable] = [new ReadableStream(), new WritableStream()];
    const makers = [
      [m.ReadableSource, new PassThrough()],
      [m.WritableSink, new PassThrough()],
      [m.WebSource, readable],
      [m.WebSink, writable],
    ];
    for (const [end, stream] of makers) expect(() => end.make(stream, 'leaveOpen')).to.throw(TypeError, /options/);
    expect([readable.locked, writable.locked]).to.deep.equal([false, false]);
  });
});
