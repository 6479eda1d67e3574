import { expect } from 'chai';
import fs from 'node:fs';
import * as m from 'millrace';
import { failsWith, fileWith, needFile, needProgram, rejection, runModule, tempPath } from '../../support/helpers.js';
import { makeFifo, runInShell, textOf, write } from './support.js';

const KINDS = {
  'a descriptor': { pick: (handle) => handle.fd },
  'a FileHandle': { pick: (handle) => handle },
  'a blocking descriptor': { pick: (handle) => handle.fd, blocking: true },
};

for (const [name, { pick, blocking }] of Object.entries(KINDS)) {
  describe(name, () => {
    let handle;
    const open = async (path, flags) => pick((handle = await fs.promises.open(path, flags)));
    const next = (count) => ((bytes) => String(bytes.subarray(0, fs.readSync(handle.fd, bytes))))(Buffer.alloc(count));
    afterEach(() => handle?.close());

    it('is read from where it stands, moves on, and stays open', async () => {
      const file = await open(fileWith('0123456789'), 'r');
      next(2);
      expect(String(await m.FileSource.make(file, { end: 3, blocking }).readAll())).to.equal('234');
      expect(String(await m.FileSource.make(file, { start: 1, end: 3, blocking }).readAll())).to.equal('12');
      expect(next(1)).to.equal('5');
      const input = m.FileSource.make(file, { blocking });
      expect([await input.size(), String(await input.read(1)), await input.seek(-2, 'end')]).to.deep.equal([4, '6', 2]);
      expect([String(await input.readAll()), next(1)]).to.deep.equal(['89', '']);
    });

    it("is written from where it stands, between its owner's writes", async () => {
      const path = tempPath();
      const output = m.FileSink.make(await open(path, 'w'), { blocking });
      fs.writeSync(handle.fd, '<');
      await output.write('..');
      await output.seek(0);
      await output.write('abc');
      await output.flush();
      fs.writeSync(handle.fd, '|');
      await output.write('d');
      await output.close();
      fs.writeSync(handle.fd, '>');
      expect(textOf(path)).to.equal('<abc|d>');
    });

    it('never empties its file, and stays open after an abort', async () => {
      const path = fileWith('old text');
      const file = await open(path, 'r+');
      await m.FileSink.make(file, { blocking }).abort();
      await write(file, 'new', { blocking });
      await write(file, '!', { mode: 'append', blocking });
      expect(textOf(path)).to.equal('new text!');
    });

    it('reports that it is open in the wrong way', async () => {
      const file = await open(fileWith('old'), 'r');
      expect((await failsWith('IO', write(file, 'x', { blocking }), /File\(fd \d+\)/)).cause.code).to.equal('EBADF');
      expect(() => m.FileSink.make(file, { atomic: true })).to.throw(TypeError, /needs a path/);
      expect(() => m.FileSink.make(file, { mode: 'create' })).to.throw(TypeError, /needs a path/);
    });
  });
}

describe('a file that is open', () => {
  it('fails clearly once its FileHandle has been closed', async () => {
    const handle = await fs.promises.open(fileWith('text'), 'r');
    const input = m.FileSource.make(handle);
    await handle.close();
    await failsWith('IO', input.read(), /FileHandle has been closed/);
    expect(() => m.FileSource.make(handle)).to.not.throw();
  });

  it('closes at once on a pipe that stays silent, and takes nothing later', async function () {
    needFile(this, '/proc/self/fd');
    const fd = fs.openSync(makeFifo(this), 'r+');
    const input = m.FileSource.make(fd);
    fs.writeSync(fd, 'one');
    expect(String(await input.read())).to.equal('one');
    await Promise.all([rejection(input.read()), input.close()]);
    fs.writeSync(fd, 'two');
    expect(String(await m.FileSource.make(fd, { end: 3 }).readAll())).to.equal('two');
    fs.closeSync(fd);
  });

  for (const blocking of [false, true]) {
    const script = (before = '') => `
      import { FileSink, FileSource } from 'millrace';
      ${before}
      await FileSource.make(0, { blocking: ${blocking} }).pipeTo(FileSink.make(1, { blocking: ${blocking} }));
      console.log('still open');`;
    const input = 'a line of text\n'.repeat(50_000);

    it(`can be standard input and output${blocking ? ', blocking' : ''}`, async function () {
      needProgram(this, 'sh');
      const [from, to] = [fileWith(input), tempPath()];
      const outcomes = await Promise.all([
        runModule(script(), { input }),
        // Node's own streams make a pipe non-blocking, so that calls on it fail with EAGAIN.
        runInShell('cat | script | cat', script('process.stdin, process.stdout;'), { input }),
        runInShell(`script < '${from}' > '${to}'; cat '${to}'`, script()),
      ]);
      for (const { stdout, stderr } of outcomes) expect(stdout === `${input}still open\n`, stderr).to.equal(true);
    });
  }
});

describe('appending to a descriptor that stands at its end', () => {
  it("moves it on, so that its owner's writes come after", async function () {
    needFile(this, '/proc/self/fdinfo');
    const path = tempPath();
    const fd = fs.openSync(path, 'w');
    const output = m.FileSink.make(fd, { mode: 'append' });
    for (const text of ['one ', 'two ']) {
      await output.write(text);
      await output.flush();
      fs.writeSync(fd, '| ');
    }
    await output.close();
    fs.closeSync(fd);
    expect(textOf(path)).to.equal('one | two | ');
  });
});
