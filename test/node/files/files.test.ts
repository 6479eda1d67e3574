import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import * as m from 'millrace';
import { failsWith, fileWith, needFile, needProgram, rejection, tempPath } from '../../support/helpers.js';
import { seeded } from '../../support/streams.js';

const textOf = (path) => fs.readFileSync(path, 'utf8');

async function write(path, text, options = undefined) {
  const output = m.FileSink.make(path, options);
  await output.write(text);
  await output.close();
}

function makeFifo(test) {
  needProgram(test, 'mkfifo');
  const path = tempPath();
  execFileSync('mkfifo', [path]);
  return path;
}

describe('files', () => {
  it('copy exactly, past every block size, and keep what was read intact', async () => {
    const random = seeded(3);
    const data = Buffer.alloc(5_000_001).map(() => random() * 256);
    const [from, to] = [fileWith(data), tempPath()];
    expect(await m.FileSource.make(pathToFileURL(from)).pipeTo(m.FileSink.make(to))).to.equal(data.length);
    expect(fs.readFileSync(to).equals(data)).to.equal(true);
    expect((await m.FileSource.make(from).readAll()).equals(data)).to.equal(true);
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
    await failsWith('IO', m.FileSource.make(path).read(), /missing\.txt.*no such file/);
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
});

describe('FileSource.split', () => {
  it('covers a file with ranges that begin at lines', async () => {
    const random = seeded(5);
    const lines = Array.from({ length: 200 }, () => 'é'.repeat(random() ** 8 * 900));
    for (const text of [lines.join('\n'), `${lines.join('\r\n')}\r\n`, '\n\n\n', 'x'.repeat(200_000)]) {
      const path = fileWith(text);
      for (const parts of [1, 2, 7, 1e9]) {
        const ranges = await m.FileSource.split(path, parts);
        const texts = await Promise.all(ranges.map((range) => m.FileSource.make(path, range).readAll().then(String)));
        expect(ranges.length).to.be.within(1, parts);
        expect(texts.join('')).to.equal(text);
        expect(texts.filter((part) => part === '')).to.deep.equal([]);
        expect(texts.slice(0, -1).filter((part) => !part.endsWith('\n'))).to.deep.equal([]);
      }
    }
  });

  it('makes even parts, and none of an empty file', async () => {
    expect((await m.FileSource.split(fileWith('abc\n'.repeat(9)), 3)).map(({ end }) => end)).to.deep.equal([
      12, 24, 36,
    ]);
    expect(await m.FileSource.split(fileWith(''), 3)).to.deep.equal([]);
  });

  it('says why it refuses gzip, UTF-16 and UTF-32', async () => {
    await failsWith('FORMAT', m.FileSource.split(fileWith(gzipSync('a\n')), 2), /gzip.*from its start/);
    await failsWith('FORMAT', m.FileSource.split(fileWith(Buffer.from('ab\n', 'utf16le')), 2), /UTF-16LE/);
    await failsWith('FORMAT', m.FileSource.split(fileWith(Buffer.from('0000feff', 'hex')), 2), /UTF-32BE/);
  });
});
