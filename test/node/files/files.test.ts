import { expect } from 'chai';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import * as m from 'millrace';
import { failsWith, fileWith, needFile, needProgram, rejection, runModule, tempPath } from '../../support/helpers.js';
import { seeded } from '../../support/streams.js';
import { startWorker } from '../../support/workers.js';
import { makeFifo, modeOf, runInShell, systemError, textOf, withFs, write } from './support.js';

describe('files', () => {
  it('copy exactly, past every block size, and keep what was read intact', async () => {
    const random = seeded(3);
    const data = Buffer.alloc(5_000_001).map(() => random() * 256);
    const [from, to] = [fileWith(data), tempPath()];
    expect(await m.FileSource.make(pathToFileURL(from)).pipeTo(m.FileSink.make(to))).to.equal(data.length);
    expect(fs.readFileSync(to).equals(data)).to.equal(true);
    expect((await m.FileSource.make(from).readAll()).equals(data)).to.equal(true);
  });

  it('hand out chunks that can be transferred, also when a copy follows other reads', async () => {
    const data = Buffer.alloc(6_000_000, 'abcdefg');
    const input = m.FileSource.make(fileWith(data));
    const parts = [await input.readExactly(2_000_000)];
    const write = ({ buffer }) => void parts.push(Buffer.from(structuredClone(buffer, { transfer: [buffer] })));
    await input.pipeTo(m.WebSink.make(new WritableStream({ write })));
    expect(Buffer.concat(parts).equals(data)).to.equal(true);
  });

  it('seek and measure within a range', async () => {
    const input = m.FileSource.make(fileWith('0123456789'), { start: 2, end: 8 });
    const next = async () => String(await input.readExactly(2));
    expect([await input.size(), await next(), await input.seek(1, 'current'), await next()]).to.deep.equal([
      6,
      '23',
      3,
      '56',
    ]);
    expect([await input.seek(-2, 'end'), await next(), await input.read()]).to.deep.equal([4, '67', null]);
    expect([await input.seek(0), await next(), input.position]).to.deep.equal([0, '23', 2]);
    expect(await rejection(input.seek(-1))).to.be.instanceOf(RangeError);
    await input.close();
  });

  it('go back to fill in a header', async () => {
    const path = tempPath();
    const output = m.FileSink.make(path);
    await output.write('..body');
    expect([await output.size(), await output.seek(0)]).to.deep.equal([6, 0]);
    await output.write('04');
    await output.seek(0, 'end');
    await output.write('!');
    await output.close();
    expect(textOf(path)).to.equal('04body!');
  });

  for (const atomic of [false, true]) {
    it(`obey each mode${atomic ? ', atomically' : ''}`, async () => {
      const path = tempPath();
      expect((await failsWith('IO', write(path, 'x', { mode: 'update', atomic }))).cause.code).to.equal('ENOENT');
      await write(path, 'one', { mode: 'create', atomic });
      expect((await failsWith('IO', write(path, 'x', { mode: 'create', atomic }))).cause.code).to.equal('EEXIST');
      await write(path, ' two', { mode: 'append', atomic });
      await write(path, 'O', { mode: 'update', atomic });
      expect(textOf(path)).to.equal('One two');
      await write(path, 'new', { atomic });
      expect([textOf(path), fs.readdirSync(dirname(path))]).to.deep.equal(['new', ['file']]);
    });
  }

  it('open on first use, and create a file when an unused sink closes', async () => {
    const path = tempPath();
    const [input, output] = [m.FileSource.make(path), m.FileSink.make(path)];
    await sleep(5);
    expect(fs.existsSync(path)).to.equal(false);
    await output.close();
    expect(await input.read()).to.equal(null);
    await input.close();
  });

  it('refuse an unknown option, rather than empty a file', () => {
    expect(() => m.FileSink.make('log', { flags: 'a' })).to.throw(TypeError, /no option flags/);
  });

  it('name the path and the cause', async () => {
    const path = tempPath('missing.txt');
    await failsWith('IO', m.FileSource.make(path).read(), /missing\.txt.*no such file or directory, open/);
    await failsWith('IO', m.FileSource.make(dirname(path)).read(), /directory/);
    await failsWith('IO', write(dirname(path), 'x'), /directory/);
  });

  it('report a full disk', async function () {
    expect((await failsWith('IO', write(needFile(this, '/dev/full'), 'x'))).cause.code).to.equal('ENOSPC');
  });

  it('read a device', async function () {
    expect(await m.FileSource.make(needFile(this, '/dev/zero'), { end: 5 }).readAll()).to.deep.equal(Buffer.alloc(5));
  });

  for (const first of ['reader', 'writer']) {
    it(`pass more than a FIFO holds, when the ${first} comes first`, async function () {
      const path = makeFifo(this);
      const text = 'through the pipe\n'.repeat(30_000);
      const reading = sleep(first === 'reader' ? 0 : 20).then(() => m.FileSource.make(path).readAll());
      await sleep(first === 'writer' ? 0 : 20).then(() => write(path, text));
      expect(String(await reading)).to.equal(text);
    });
  }

  it('close and abort at once on a FIFO whose other end never comes', async function () {
    const input = m.FileSource.make(makeFifo(this));
    const output = m.FileSink.make(makeFifo(this));
    await failsWith('IO', input.size(), /not a regular file/);
    const calls = [input.read(), output.flush()].map((call) => failsWith('CLOSED', call));
    await sleep(10);
    await Promise.all([input.close(), output.abort(), ...calls]);
  });

  it('leave no descriptor open, however they end', async function () {
    const open = () => fs.readdirSync(needFile(this, '/proc/self/fd')).length;
    const path = fileWith('x'.repeat(300_000));
    const before = open();
    for (let count = 0; count < 20; count++) {
      const [early, partly] = [m.FileSource.make(path), m.FileSource.make(path)];
      await Promise.all([rejection(early.read()), early.close(), partly.readByte().then(() => partly.close())]);
      await rejection(m.FileSource.make(dirname(path)).readAll());
      const output = m.FileSink.make(tempPath(), { atomic: count % 2 === 0 });
      await Promise.all([rejection(output.flush()), output.abort()]);
    }
    expect(open()).to.be.at.most(before);
  });

  it('free their descriptors and temporary files when they are dropped', async function () {
    needFile(this, '/proc/self/fd');
    const [path, fifo] = [fileWith('x'.repeat(300_000)), makeFifo(this)];
    const script = `
      import fs from 'node:fs';
      import { setTimeout as sleep } from 'node:timers/promises';
      import { FileSink, FileSource, RandomAccessFile } from 'millrace';
      const [path, fifo, folder] = ${JSON.stringify([path, fifo, dirname(path)])};
      const link = (fd) => fs.readlinkSync('/proc/self/fd/' + fd);
      const isOurs = (fd) => fs.existsSync('/proc/self/fd/' + fd) && [folder, fifo].some((it) => link(fd).startsWith(it));
      const left = () => fs.readdirSync('/proc/self/fd').filter(isOurs).length + fs.readdirSync(folder).length;
      fs.writeSync(fs.openSync(fifo, 'r+'), 'x');
      const before = left();
      async function use() {
        const inputs = [FileSource.make(path), FileSource.make(path, { follow: true }), FileSource.make(fifo), RandomAccessFile.make(path).input];
        const outputs = [FileSink.make(path, { mode: 'append' }), FileSink.make(path, { atomic: true })];
        for (const input of inputs) await input.readByte();
        for (const output of outputs) await output.flush();
        console.log(left() - before, inputs.length + outputs.length);
      }
      await use();
      for (let tries = 0; left() > before && tries < 200; tries++) await sleep(5).then(() => gc());
      console.log(left() - before);
      process.exit();`;
    const { stdout, stderr } = await runModule(script, { flags: ['--expose-gc'] });
    expect(stdout, stderr).to.equal('7 6\n0\n');
  });

  it('mean the working directory of make()', async () => {
    const [first, second, home] = [fileWith('first'), fileWith('second'), process.cwd()];
    try {
      process.chdir(dirname(first));
      const inputs = [m.FileSource.make('file'), m.FileSource.make('file', { follow: true })];
      const both = m.RandomAccessFile.make('file');
      const outputs = [m.FileSink.make('plain'), m.FileSink.make('atomic', { atomic: true })];
      process.chdir(dirname(second));
      for (const input of [...inputs, both.input]) expect(String(await input.readExactly(5))).to.equal('first');
      await Promise.all([...inputs, ...outputs, both].map((handle) => handle.close()));
    } finally {
      process.chdir(home);
    }
    expect(fs.readdirSync(dirname(first))).to.deep.equal(['atomic', 'file', 'plain']);
  });

  it('check their arguments, and take a bigint as an offset', async () => {
    for (const make of [m.FileSource.make, m.FileSink.make, m.RandomAccessFile.make]) {
      expect(() => make('file', 'utf8')).to.throw(TypeError, /options must be an object/);
      expect(() => make({})).to.throw(TypeError, /path must be/);
      expect(() => make(-1)).to.throw(RangeError, /descriptor/);
    }
    expect(() => m.FileSink.make('file', { permissions: '600' })).to.throw(TypeError, /permissions/);
    expect(() => m.RandomAccessFile.make('file', { mode: 'append' })).to.throw(RangeError, /mode/);
    const input = m.FileSource.make(fileWith('0123456789'), { start: 2n, end: 8n });
    expect([await input.seek(1n), await input.skip(1n), String(await input.readAll())]).to.deep.equal([1, 1, '4567']);
  });

  it('skip by seeking, as far as the file or the range goes', async () => {
    const path = fileWith('start');
    const size = 3 * 2 ** 30;
    fs.truncateSync(path, size);
    fs.appendFileSync(path, 'end');
    let reads = 0;
    const count = (read, ...args) => (++reads < 50 ? read(...args) : expect.fail('It reads what it skips'));
    await withFs({ read: count, readSync: count }, async () => {
      for (const blocking of [false, true]) {
        const input = m.FileSource.make(path, { blocking });
        expect([await input.skip(size), String(await input.readExactly(3))]).to.deep.equal([size, 'end']);
        await input.seek(1);
        expect([await input.skip(2 * size), input.position, await input.read()]).to.deep.equal([
          size + 2,
          size + 3,
          null,
        ]);
        await using range = m.FileSource.make(path, { start: 5, end: size, blocking });
        expect(await range.skip(size)).to.equal(size - 5);
        await input.close();
      }
    });
  });

  it('write to a regular file that refuses positioned calls', async function () {
    const path = needFile(this, '/proc/self/comm');
    const name = textOf(path);
    await write(path, 'renamed');
    expect(String(await m.FileSource.make(path).readAll())).to.equal('renamed\n');
    await write(path, name.trim());
  });

  it('write a chunk of more than 2 GiB in pieces', async function () {
    // Memory that is never touched costs nothing, and the null device touches none.
    const chunk = new Uint8Array(2 ** 31 + 5);
    let written = 0;
    class Huge extends m.OutputFilter {
      push() {
        return this.give(chunk);
      }
    }
    const count = (write, fd, ...args) => ((written += args[2]), write(fd, ...args));
    await withFs({ write: count }, async () => {
      const output = new m.ByteOutput(new Huge(m.FileSink.make(needFile(this, '/dev/null'))));
      await output.write('x');
      await output.close();
    });
    expect(written).to.equal(chunk.length);
  });

  it('give the position up to which a failed output has arrived', async function () {
    needProgram(this, 'sh');
    const paths = [tempPath(), tempPath(), fileWith('x'.repeat(100)), tempPath()];
    const script = `
      import { FileSink } from 'millrace';
      const options = [{}, { blocking: true }, { mode: 'append' }, { atomic: true }];
      for (const path of ${JSON.stringify(paths)}) {
        const output = FileSink.make(path, options.shift());
        for (let count = 0; count < 300; count++) output.write('x'.repeat(999));
        await output.close().catch((error) => console.log(error.cause.code, error.position));
      }`;
    const { stdout } = await runInShell('ulimit -f 200; script', script);
    const { size } = fs.statSync(paths[0]);
    expect(stdout).to.equal(`EFBIG ${size}\nEFBIG ${size}\nEFBIG ${size - 100}\nEFBIG 0\n`);
  });

  it('are created with their permissions, and keep those that they have', async () => {
    const created = [];
    const note = (open, path, flags, mode, done) => (
      flags & fs.constants.O_CREAT && created.push(mode),
      open(path, flags, mode, done)
    );
    for (const atomic of [false, true]) {
      const path = tempPath();
      await withFs({ open: note }, () => write(path, 'x', { permissions: 0o600, atomic }));
      await write(path, 'y', { permissions: 0o644, atomic });
      expect(modeOf(path)).to.equal(0o600);
    }
    expect(created).to.deep.equal([0o600, 0o600]);
  });

  it('are synced by flush and close if they are durable, with the folder of a new one', async () => {
    const synced = [];
    const note = (fsync, fd, done) => {
      const stats = fs.fstatSync(fd);
      synced.push(stats.isDirectory() ? 'folder' : stats.size);
      return fsync(fd, done);
    };
    const sinks = [
      (durable) => m.FileSink.make(tempPath(), { durable }),
      (durable) => m.FileSink.make(tempPath(), { durable, blocking: true }),
      (durable) => m.RandomAccessFile.make(tempPath(), { durable, mode: 'create' }).output,
    ];
    await withFs({ fsync: note, fsyncSync: note }, async () => {
      for (const make of sinks) {
        for (const durable of [false, true]) {
          const output = make(durable);
          await output.write('a');
          await output.seek(0, 'end');
          await output.write('b');
          await output.flush();
          await output.write('c');
          await output.close();
          expect(synced.splice(0)).to.deep.equal(durable ? [2, 'folder', 3] : []);
        }
      }
    });
  });

  it('report a sync that fails', async () => {
    const fsync = (_, fd, done) => done(systemError('EIO'));
    const old = fileWith('old');
    await withFs({ fsync }, async () => {
      await failsWith('IO', write(tempPath(), 'x', { durable: true }), /EIO/);
      await failsWith('IO', write(old, 'x', { atomic: true }), /EIO/);
    });
    expect(textOf(old)).to.equal('old');
  });

  it("read a FIFO in a worker, whose exit then closes no other thread's descriptor", async function () {
    const fifo = makeFifo(this);
    const worker = startWorker(
      async ({ m, data, tell, hear }) => {
        tell(String(await m.FileSource.make(data).readAll()));
        await hear();
      },
      { data: fifo },
    );
    await write(fifo, 'hi');
    expect(await worker.heard()).to.equal('hi');
    const path = tempPath();
    const fds = Array.from({ length: 16 }, () => fs.openSync(path, 'a'));
    worker.postMessage('exit');
    await worker.exited;
    for (const fd of fds) fs.writeSync(fd, 'x');
    fds.forEach((fd) => fs.closeSync(fd));
    expect(textOf(path)).to.have.length(16);
  });
});
