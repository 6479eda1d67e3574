// What only one make of stream does.
import { expect } from 'chai';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import zlib from 'node:zlib';
import { Minipass } from 'minipass';
import SonicBoom from 'sonic-boom';
import streamx from 'streamx';
import tar from 'tar-stream';
import * as m from 'millrace';
import { failsWith, fileWith, needFile, rejection, run, tempPath } from '../support/helpers.js';
import { chopped } from '../support/streams.js';
import { child, DATA, describeNeighbour, event, FAILURE, http1Exchange, quiet, socketPair, turns } from './support.js';

const send = (data, stream, options) =>
  m.MemorySource.make(Buffer.from(data)).pipeTo(m.WritableSink.make(stream), options);

describeNeighbour('neighbours: files', () => {
  it('copies from a ReadStream to a WriteStream, which is closed by then', async () => {
    const target = fs.createWriteStream(tempPath());
    await m.ReadableSource.make(fs.createReadStream(fileWith(DATA))).pipeTo(m.WritableSink.make(target));
    expect([target.closed, fs.readFileSync(target.path).equals(DATA)]).to.deep.equal([true, true]);
  });

  it('does not wait for a WriteStream that closes nothing, or says nothing of it', async () => {
    for (const options of [{ autoClose: false }, { emitClose: false }]) {
      const target = fs.createWriteStream(tempPath(), options);
      await send('data', target);
      expect(fs.readFileSync(target.path, 'utf8')).to.equal('data');
      target.destroy();
    }
  });

  it('reports a sync that fails after finish', async () => {
    const fsync = (_, done) => setImmediate(done, FAILURE);
    const target = fs.createWriteStream(tempPath(), { flush: true, fs: { ...fs, fsync } });
    expect((await failsWith('IO', send('data', target))).cause).to.equal(FAILURE);
  });

  it('reports a file that cannot be opened, also if nothing is written', async () => {
    const path = `${tempPath()}/missing`;
    for (const data of ['', 'data'])
      for (const open of [() => fs.createWriteStream(path), () => new SonicBoom({ dest: path })])
        await failsWith('IO', send(data, open()), /ENOENT/);
    await failsWith('IO', m.ReadableSource.make(fs.createReadStream(path)).read(), /ENOENT/);
  });

  it('reports standard output on a file that takes only part of a write', async () => {
    const script = `import { WritableSink } from 'millrace';
      const output = WritableSink.make(process.stdout);
      void output.write('x'.repeat(5000));
      await output.close().catch(({ code, position }) => console.error(code, position));`;
    const file = tempPath();
    const command = 'ulimit -f 1; exec "$0" --input-type=module -e "$1" > "$2"';
    const { stderr } = await run('sh', ['-c', command, process.execPath, script, file]);
    expect(stderr).to.equal(`IO ${fs.statSync(file).size}\n`);
  });
});

describeNeighbour('neighbours: log streams', () => {
  const makes = { 'sonic-boom': SonicBoom, ...(fs.Utf8Stream && { 'fs.Utf8Stream': fs.Utf8Stream }) };

  for (const [name, LogStream] of Object.entries(makes)) {
    for (const options of [{}, { sync: true }, { minLength: 4096 }, { contentMode: 'buffer' }]) {
      it(`has all in the file after a flush of ${name} with ${JSON.stringify(options)}`, async () => {
        const dest = tempPath();
        const output = m.WritableSink.make(new LogStream({ dest, ...options }));
        await output.write('first\n');
        await output.flush();
        expect(fs.readFileSync(dest, 'utf8')).to.equal('first\n');
        await chopped(DATA, { sizes: [10_001], async: true }).pipeTo(output);
        expect(fs.readFileSync(dest, 'utf8') === `first\n${DATA}`).to.equal(true);
      });
    }

    it(`refuses bytes that ${name} would damage, and writes them as buffers`, async () => {
      const [dest, bytes] = [tempPath(), Buffer.of(0x61, 0xff, 0xe2)];
      await failsWith('ENCODING', send(bytes, new LogStream({ dest: tempPath() })), /contentMode/);
      await send(bytes, new LogStream({ dest, contentMode: 'buffer' }));
      expect(fs.readFileSync(dest)).to.deep.equal(bytes);
    });

    it(`reports a full disk, and data that ${name} drops`, async function () {
      await failsWith('IO', send('data', new LogStream({ dest: needFile(this, '/dev/full') })), /ENOSPC/);
      await failsWith('IO', send(DATA, new LogStream({ dest: tempPath(), maxLength: 100 })), /maxLength/);
    });
  }
});

describeNeighbour('neighbours: child processes', () => {
  it('closes the input of a child that has read it all and exited', async () => {
    const head = child('head', ['-n', '1']);
    const output = m.WritableSink.make(head.stdin);
    await Promise.all([output.writeLine('only'), output.flush(), event(head, 'exit')]);
    await turns();
    await output.close();
  });

  it('reports the input that a child left unread', async () => {
    const error = await rejection(send(Buffer.alloc(4e6), child('head', ['-c', '1']).stdin));
    expect(error.code).to.be.oneOf(['IO', 'INCOMPLETE']);
  });

  it('reads the output of a child that has exited since we attached', async () => {
    const echo = child('echo', ['brief']);
    const input = m.ReadableSource.make(echo.stdout);
    await event(echo, 'exit');
    await turns();
    expect(await input.readLine()).to.equal('brief');
  });
});

describeNeighbour('neighbours: tar-stream', () => {
  it('packs, compresses and extracts an archive', async () => {
    const [pack, extract, archive] = [tar.pack(), tar.extract(), m.MemorySink.make()];
    const packing = m.ReadableSource.make(pack).pipeTo(m.GzipOutput.make(archive));
    const files = { empty: Buffer.alloc(0), large: DATA, small: Buffer.from('small') };
    for (const [name, data] of Object.entries(files)) await send(data, pack.entry({ name, size: data.length }));
    pack.finalize();
    await packing;

    const extracting = m.MemorySource.make(archive.bytes())
      .through(m.GzipInput.make)
      .pipeTo(m.WritableSink.make(extract));
    const found = {};
    for await (const entry of extract) found[entry.header.name] = await m.ReadableSource.make(entry).readAll();
    await extracting;
    expect(found).to.deep.equal(files);
  });

  it('reports an entry of the wrong size, and an archive that is cut short', async () => {
    await failsWith('IO', send('short', quiet(tar.pack()).entry({ name: 'entry', size: 100 })), /Size mismatch/);
    await failsWith('IO', send('not an archive', tar.extract()), /Unexpected end of data/);
  });
});

describeNeighbour('neighbours: streams that drop the callback of write', () => {
  it('sends each event at its flush through compression', async () => {
    const { response, reply } = await http1Exchange({ method: 'GET', compresses: true });
    const output = m.WritableSink.make(response);
    const input = reply.then((body) => m.ReadableSource.make(body).through(m.GzipInput.make));
    for (const line of ['one', 'two']) {
      await Promise.all([output.writeLine(line), output.flush()]);
      expect(await (await input).readLine()).to.equal(line);
    }
    await Promise.all([output.close(), (await input).readAll()]);
  });

  it('waits for a stream whose write has been replaced', async () => {
    for (const replace of [
      (write) => (chunk) => write(chunk),
      (write) => (chunk, encoding, done) => write(chunk, done && encoding),
    ]) {
      const chunks = [];
      const stream = new Writable({
        write: (chunk, _, done) => void turns().then(() => done(void chunks.push(chunk))),
      });
      stream.write = replace(stream.write.bind(stream));
      const output = m.WritableSink.make(stream);
      await Promise.all([output.write('data'), output.flush()]);
      expect(chunks.join('')).to.equal('data');
      await output.close();
    }
  });

  it('reads through a bare emitter', async () => {
    const relay = Object.assign(new EventEmitter(), {
      write: (chunk) => void setImmediate(() => relay.emit('data', chunk)),
      end: () => setImmediate(() => relay.emit('end')),
      pause() {},
    });
    expect(String(await m.TransformInput.make(chopped(Buffer.from('one two')), relay).readAll())).to.equal('one two');
  });
});

describeNeighbour('neighbours: two directions', () => {
  it('finishes a reply after the request was closed unread', async () => {
    const { near, far } = await socketPair();
    const [input, output] = [m.ReadableSource.make(near), m.WritableSink.make(near)];
    far.write('unread');
    await input.close();
    const [reply] = await Promise.all([m.ReadableSource.make(far).readAll(), m.MemorySource.make(DATA).pipeTo(output)]);
    expect(reply.equals(DATA)).to.equal(true);
  });

  it('frees a socket whose peer stays half open', async () => {
    const { near, far } = await socketPair();
    const [input, output] = [m.ReadableSource.make(near), m.WritableSink.make(near)];
    await Promise.all([output.write('bye'), input.close()]);
    await Promise.all([output.close(), once(near, 'close')]);
    expect(String(await m.ReadableSource.make(far).readAll())).to.equal('bye');
  });

  for (const [name, make] of Object.entries({
    PassThrough: () => new PassThrough(),
    gzip: () => zlib.createGzip({ level: 0 }),
    minipass: () => new Minipass(),
    streamx: () => new streamx.PassThrough(),
  })) {
    it(`fails the writer of ${name} once its reader has closed`, async () => {
      const stream = make();
      const input = m.ReadableSource.make(stream);
      const sending = failsWith('IO', send(Buffer.alloc(5e6), stream));
      await input.readExactly(1);
      await input.close();
      expect((await sending).cause.code).to.equal('EPIPE');
    });

    it(`closes the writer of ${name} whose reader had all that was written`, async () => {
      const stream = make();
      const [input, output] = [m.ReadableSource.make(stream), m.WritableSink.make(stream)];
      await Promise.all([output.writeLine('all'), output.flush(), input.readUntil('all\n')]);
      await input.close();
      await output.close();
    });
  }

  it('closes the writing side of a Duplex whose other side goes on', async () => {
    for (const stream of [new PassThrough(), zlib.createGzip()]) {
      await send('data', stream);
      expect((await m.ReadableSource.make(stream).readAll()).length).to.be.at.least(4);
    }
  });

  it('closes a stream that someone else has ended', async () => {
    const stream = new Writable({ write: (_, __, done) => done() });
    const output = m.WritableSink.make(stream);
    await Promise.all([output.write('ours'), output.flush()]);
    await Promise.all([pipeline(Readable.from(['theirs']), stream), once(stream, 'close')]);
    await output.close();
  });
});
