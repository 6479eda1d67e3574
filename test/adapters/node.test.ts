import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import { connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { createGunzip, createGzip } from 'node:zlib';
import through from 'through';
import * as m from 'millrace';
import { collect, failsWith, isPending, needProgram, rejection, ROOT, run, runModule } from '../support/helpers.js';
import { chopped, drain, recordingBytes, scriptedBytes } from '../support/streams.js';

const textOf = async (stream, options = {}) => String(await m.ReadableSource.make(stream, options).readAll());

describe('ReadableSource', () => {
  it('never hangs on a stream that is already over', async () => {
    const ended = Readable.from([]).resume();
    await once(ended, 'close');
    expect(await textOf(ended)).to.equal('');
    await failsWith('INCOMPLETE', textOf(new PassThrough().destroy()));
    await failsWith('IO', textOf(new PassThrough().on('error', () => {}).destroy(new Error('earlier'))), /earlier/);
  });

  it('delivers what was buffered before a failure or a cut', async () => {
    for (const [reason, code] of [
      [new Error('reset'), 'IO'],
      [undefined, 'INCOMPLETE'],
    ]) {
      const stream = new Readable({ read() {} });
      const input = m.ReadableSource.make(stream);
      stream.push('good');
      stream.destroy(reason);
      await nextTurn();
      const { data, error } = await drain(input);
      expect([String(data), error.code]).to.deep.equal(['good', code]);
    }
  });

  it('takes strings, and names a chunk that is neither text nor bytes', async () => {
    expect(await textOf(Readable.from(['é\ud83d', '\ude00', Buffer.from('!')]))).to.equal('é😀!');
    await failsWith(
      'IO',
      textOf(Readable.from([{ row: 1 }])),
      /must be a Uint8Array or a string, but is an instance of Object/,
    );
  });

  it('destroys the stream at close or, with leaveOpen, gives back what was not consumed', async () => {
    const stream = new PassThrough().end('header\nbody');
    const input = m.ReadableSource.make(stream, { leaveOpen: true }).through(m.TimedInput.make, 60_000);
    expect(await input.readLine()).to.equal('header');
    await input.close();
    expect(String(Buffer.concat(await collect(stream)))).to.equal('body');

    const other = new PassThrough();
    await m.ReadableSource.make(other).close();
    expect(other.destroyed).to.equal(true);
  });

  it('leaves no listener and loses nothing when it is left open during a read', async () => {
    const stream = new PassThrough();
    const events = stream.eventNames().map((name) => [name, stream.listenerCount(name)]);
    const input = m.ReadableSource.make(stream, { leaveOpen: true });
    stream.write('half');
    const reading = failsWith('CLOSED', input.readLine());
    await nextTurn();
    await Promise.all([input.close(), reading]);
    expect(stream.eventNames().map((name) => [name, stream.listenerCount(name)])).to.deep.equal(events);
    expect(await textOf(stream.end(' and half'))).to.equal('half and half');
  });

  it('takes data, end and close of an old-style stream in one tick', async () => {
    const stream = new EventEmitter();
    const reading = textOf(stream);
    const reused = Buffer.from('one');
    stream.emit('data', reused);
    stream.emit('data', reused.fill('two'));
    stream.emit('end');
    stream.emit('close');
    expect(await reading).to.equal('onetwo');
  });
});

describe('WritableSink', () => {
  it('lets the caller reuse an array', async () => {
    const stream = new PassThrough();
    const output = m.WritableSink.make(stream);
    for (const size of [2, 100_000]) {
      const array = Buffer.alloc(size, 'A');
      const reading = m.ReadableSource.make(stream, { leaveOpen: true });
      const both = reading.readExactly(size * 2);
      await output.write(array);
      await output.write(array.fill('B'));
      expect(String(await both)).to.equal('A'.repeat(size) + 'B'.repeat(size));
      await reading.close();
    }
  });

  it('rejects a waiting write when the stream is destroyed', async () => {
    for (const [reason, code] of [
      [new Error('reset'), 'IO'],
      [undefined, 'INCOMPLETE'],
    ]) {
      const stream = new Writable({ write() {} });
      const writing = m.WritableSink.make(stream).write(Buffer.alloc(200_000));
      expect(await isPending(writing)).to.equal(true);
      stream.destroy(reason);
      await failsWith(code, writing);
    }
  });

  it('reports a failure to finish, and a write to an ended stream', async () => {
    const stream = new Writable({ write: (_, __, done) => done(), final: (done) => done(new Error('no commit')) });
    await failsWith('IO', m.WritableSink.make(stream).close(), /no commit/);
    await failsWith(
      'IO',
      m.StringSource.make('late').pipeTo(m.WritableSink.make(new PassThrough().end())),
      /after end/,
    );
  });

  it('neither ends nor destroys a stream that is left open', async () => {
    const stream = new PassThrough();
    await m.StringSource.make('one ').pipeTo(m.WritableSink.make(stream, { leaveOpen: true }));
    await m.WritableSink.make(stream, { leaveOpen: true }).abort();
    expect(await textOf(stream.end('two'))).to.equal('one two');
  });

  /** Runs a module whose standard output goes through a shell command. */
  const pipedTo = (command, source) =>
    run('sh', ['-c', `"$0" --input-type=module -e "$1" | ${command}`, process.execPath, source]);

  it('gives a catchable EPIPE when piped to head', async function () {
    needProgram(this, 'head');
    const { stdout, stderr } = await pipedTo(
      'head -1',
      `import { WritableSink } from 'millrace';
      const output = WritableSink.make(process.stdout);
      try { for (;;) await output.writeLine('line'); } catch (error) { console.error(error.code, error.cause.code); }`,
    );
    expect([stdout, stderr]).to.deep.equal(['line\n', 'IO EPIPE\n']);
  });

  it('has delivered everything to a slow pipe once flush resolves', async function () {
    needProgram(this, 'wc');
    const { stdout } = await pipedTo(
      '(sleep 0.5; wc -c)',
      `import { WritableSink } from 'millrace';
      const output = WritableSink.make(process.stdout);
      void output.write(new Uint8Array(200_000));
      await output.flush();
      process.exit();`,
    );
    expect(stdout.trim()).to.equal('200000');
  });

  it('never ends standard output', async () => {
    const { stdout } = await runModule(`
      import { StringSource, WritableSink } from 'millrace';
      await StringSource.make('one ').pipeTo(WritableSink.make(process.stdout));
      console.log('two');
    `);
    expect(stdout).to.equal('one two\n');
  });
});

describe('with real Node partners', () => {
  const TEXT = 'é line\n'.repeat(100_000);

  it('writes to and reads from an old-style stream from npm', async () => {
    const stream = through(function (chunk) {
      this.queue(chunk.toString('hex'));
    });
    const input = m.ReadableSource.make(stream);
    const writing = m.StringSource.make(TEXT).pipeTo(m.WritableSink.make(stream));
    await sleep(5);
    expect(String(await input.readAll()) === Buffer.from(TEXT).toString('hex')).to.equal(true);
    await writing;
  });

  it("talks to a child process's standard streams", async () => {
    const child = spawn(process.execPath, ['-e', 'process.stdin.pipe(process.stdout)']);
    const [echo] = await Promise.all([
      textOf(child.stdout),
      m.StringSource.make(TEXT).pipeTo(m.WritableSink.make(child.stdin)),
    ]);
    expect(echo === TEXT).to.equal(true);
  });

  async function socketPair() {
    const server = createServer();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const near = connect(server.address().port, '127.0.0.1');
    const [[far]] = await Promise.all([once(server, 'connection'), once(near, 'connect')]);
    server.close();
    return [near, far.on('error', () => {})];
  }

  it("takes a socket's reset for a failure, also when it comes with data", async () => {
    const [near, far] = await socketPair();
    far.write('abc', () => far.resetAndDestroy());
    const { data, error } = await drain(m.ReadableSource.make(near));
    expect([String(data), error.cause.code]).to.deep.equal(['abc', 'ECONNRESET']);
  });

  it('fails a flush that the destruction of its socket cuts short', async () => {
    const [near, far] = await socketPair();
    const output = m.WritableSink.make(near);
    void output.write(Buffer.alloc(32e6));
    const flushing = output.flush();
    await nextTurn();
    near.destroy();
    await rejection(flushing);
    far.destroy();
  });

  it("lets a server reply after it has closed a request's body unread", async () => {
    const server = http.createServer((request, response) => {
      m.ReadableSource.make(request)
        .readAll({ limit: 10 })
        .catch(({ code }) => response.writeHead(413).end(code));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const request = http.request({ host: '127.0.0.1', port: server.address().port, method: 'POST' });
    const [response] = await once(request.end(Buffer.alloc(1e6)), 'response');
    expect([response.statusCode, await textOf(response)]).to.deep.equal([413, 'LIMIT']);
    server.close().closeAllConnections();
  });

  it('lets a process exit that has left its standard input open', async () => {
    const script = `import { ReadableSource } from 'millrace';
      const input = ReadableSource.make(process.stdin, { leaveOpen: true });
      console.log(await input.readLine());
      await input.close();`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
    child.stdin.write('one\n');
    expect(await textOf(child.stdout)).to.equal('one\n');
    child.stdin.destroy();
  });

  it("emits an output's failure while nothing is being written", async () => {
    const sink = recordingBytes();
    sink.record.failWith = new Error('late');
    const adapter = new m.WritableAdapter(sink);
    adapter.write('x');
    expect((await once(adapter, 'error'))[0].message).to.match(/late/);
  });

  it('stands at both ends of a pipeline, and closes both chains', async () => {
    const [source, sink] = [chopped(TEXT, { sizes: [1001] }), m.StringSink.make()];
    await pipeline(new m.ReadableAdapter(source), createGzip(), createGunzip(), new m.WritableAdapter(sink));
    expect([sink.text() === TEXT, source.script.closes, sink.isGood()]).to.deep.equal([true, 1, false]);
  });

  it('feeds readline', async () => {
    expect(await collect(createInterface(new m.ReadableAdapter(chopped('😀\nb'))))).to.deep.equal(['😀', 'b']);
  });

  it('passes failures both ways through a pipeline', async () => {
    const aborted = recordingBytes();
    const failing = scriptedBytes(['good', new Error('source broke')]);
    await failsWith('IO', pipeline(new m.ReadableAdapter(failing), new m.WritableAdapter(aborted)), /source broke/);
    await nextTurn();
    expect(aborted.record.events).to.deep.equal(['abort']);

    const [source, broken] = [scriptedBytes([Buffer.alloc(200_000)]), recordingBytes()];
    broken.record.failWith = new Error('sink broke');
    await failsWith('IO', pipeline(new m.ReadableAdapter(source), new m.WritableAdapter(broken)), /sink broke/);
    await nextTurn();
    expect(source.script.closes).to.equal(1);
  });

  it('gives a slow consumer all the data before a failure', async () => {
    const seen = [];
    const consume = async () => {
      for await (const chunk of new m.ReadableAdapter(scriptedBytes(['a', 'b', 'c', new Error('broke')]))) {
        seen.push(chunk);
        await sleep(2);
      }
    };
    expect([(await rejection(consume())).code, seen.join('')]).to.deep.equal(['IO', 'abc']);
  });

  it('ends each direction of a DuplexAdapter on its own', async () => {
    const [input, output] = [scriptedBytes(), recordingBytes()];
    const duplex = new m.DuplexAdapter({ input, output });
    await once(duplex.end('request'), 'finish');
    expect([output.record.text(), output.record.events]).to.deep.equal(['request', ['close']]);
    input.script.send('reply', null);
    expect((await collect(duplex)).join('')).to.equal('reply');
    await nextTurn();
    expect([input.script.closes, output.record.events]).to.deep.equal([1, ['close']]);
  });
});
