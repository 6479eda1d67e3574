import { expect } from 'chai';
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import * as m from 'millrace';
import {
  failsWith,
  fileWith,
  isPending,
  needFile,
  needProgram,
  rejection,
  runModule,
  tempPath,
} from '../../support/helpers.js';
import { systemError, until, withFs } from './support.js';

const follow = (file, options = {}) => m.FileSource.make(file, { follow: true, ...options });

async function nextLines(input, count) {
  const lines = [];
  while (lines.length < count) lines.push(await input.readLine());
  return lines;
}

describe('a followed file', () => {
  it('need not exist yet, and lets a half-written line wait for its rest', async () => {
    const path = join(tempPath('folder'), 'log');
    await using input = follow(path).through(m.DecodingInput.make);
    const first = input.readLine();
    expect(await isPending(first)).to.equal(true);
    fs.mkdirSync(dirname(path));
    fs.writeFileSync(path, Buffer.from('one\ntwo é').subarray(0, -1));
    expect(await first).to.equal('one');
    const second = input.readLine();
    expect(await isPending(second)).to.equal(true);
    fs.appendFileSync(path, Buffer.from('é\n').subarray(1));
    expect(await second).to.equal('two é');
  });

  it('goes on from its last lines', async () => {
    const path = fileWith('1\n2\n3\n');
    const { start } = await m.FileSource.lastLines(path, 1);
    await using input = follow(path, { start });
    fs.appendFileSync(path, '4\n');
    expect([await nextLines(input, 2), input.position, await input.size()]).to.deep.equal([['3', '4'], 4, 4]);
    await input.seek(2);
    expect(await input.readLine()).to.equal('4');
  });

  it('sees a truncation though it has delivered nothing yet', async () => {
    const path = fileWith('old\n');
    await using input = follow(path, { start: 4 });
    let first;
    let hasRead = false;
    const noteRead = (read, ...args) =>
      read(...args.slice(0, -1), (...outcome) => ((hasRead = true), args.at(-1)(...outcome)));
    await withFs({ read: noteRead }, () => ((first = input.readLine()), until(() => hasRead)));
    fs.writeFileSync(path, 'new 1\nnew 2\n');
    expect(await first).to.equal('new 1');
  });

  it('may be a descriptor, of a file or a pipe', async () => {
    const path = fileWith('1\n');
    const fd = fs.openSync(path);
    const input = follow(fd);
    for (const line of ['1', '2', '3']) {
      expect(await input.readLine()).to.equal(line);
      fs.appendFileSync(path, `${Number(line) + 1}\n`);
    }
    await input.close();
    fs.closeSync(fd);
    const program =
      "import { FileSource } from 'millrace'; console.log(`${await FileSource.make(0, { follow: true }).readAll()}`)";
    expect((await runModule(program, { input: 'piped' })).stdout).to.equal('piped\n');
  });

  it('reads a renamed file to its end before the new one', async () => {
    const path = fileWith('1\n');
    await using input = follow(path);
    expect(await input.readLine()).to.equal('1');
    fs.renameSync(path, `${path}.1`);
    fs.writeFileSync(path, '');
    fs.appendFileSync(`${path}.1`, '2\n');
    expect(await input.readLine()).to.equal('2');
    fs.appendFileSync(`${path}.1`, 'late\n'.repeat(100_000));
    fs.appendFileSync(path, '3\n');
    expect([await input.skip(500_000), await input.readLine()]).to.deep.equal([500_000, '3']);
    fs.rmSync(path);
    fs.writeFileSync(path, '4\n');
    expect(await input.readLine()).to.equal('4');
  });

  it('gets hold of each new file while its reader is busy', async function () {
    const folder = needFile(this, '/proc/self/fd');
    const isOpen = (fd) =>
      fs.existsSync(join(folder, fd)) && fs.readlinkSync(join(folder, fd)) === fs.realpathSync(path);
    const path = fileWith('0\n');
    await using input = follow(path);
    await input.peek(1);
    for (const number of [1, 2, 3]) {
      fs.renameSync(path, `${path}.${number}`);
      fs.writeFileSync(path, `${number}\n`);
      await until(() => fs.readdirSync(folder).some(isOpen));
    }
    expect(await nextLines(input, 4)).to.deep.equal(['0', '1', '2', '3']);
  });

  it('starts again after truncation, even if the file has grown past the old position', async () => {
    const path = fileWith('first\n');
    await using input = follow(path);
    for (const line of ['first', 'a', 'b', 'longer than before']) {
      fs.writeFileSync(path, `${line}\n`);
      expect(await input.readLine()).to.equal(line);
    }
  });

  it('passes over the hole that a writer leaves which does not append', async () => {
    const path = tempPath();
    const fd = fs.openSync(path, 'w');
    await using input = follow(path);
    for (const line of ['one', 'two']) {
      fs.truncateSync(path);
      fs.writeSync(fd, `${line}\n`);
      expect(await input.readLine()).to.equal(line);
    }
    fs.closeSync(fd);
  });

  it('works where no change events come', async () => {
    const path = fileWith('1\n');
    const watch = () => {
      throw systemError('ENOSYS');
    };
    await withFs({ watch }, async () => {
      await using input = follow(path);
      await input.readLine();
      const line = input.readLine();
      await isPending(line);
      fs.appendFileSync(path, '2\n');
      expect(await line).to.equal('2');
    });
  });

  it('stops on a signal, and loses nothing by it', async () => {
    const path = fileWith('1\nhalf');
    const input = follow(path);
    await input.readLine();
    const controller = new AbortController();
    const cancelled = rejection(input.readLine({ signal: controller.signal }));
    controller.abort('enough');
    expect(await cancelled).to.equal('enough');
    fs.appendFileSync(path, ' and half\n');
    expect(await input.readLine()).to.equal('half and half');
    await Promise.all([failsWith('CLOSED', input.readLine()), input.close()]);
  });

  it('keeps the process alive only while a read waits', async () => {
    const script = `
      import fs from 'node:fs';
      import { FileSource } from 'millrace';
      const path = ${JSON.stringify(tempPath())};
      setTimeout(() => fs.writeFileSync(path, 'late\\n'), 20).unref();
      const [left, closed] = [0, 1].map(() => FileSource.make(path, { follow: true }));
      console.log(await left.readLine());
      await left.readLine({ signal: AbortSignal.timeout(1) }).catch(() => {});
      await closed.readLine();
      await Promise.allSettled([closed.readLine(), closed.close()]);`;
    expect(await runModule(script)).to.include({ status: 0, stdout: 'late\n', stderr: '' });
  });

  it('refuses what it cannot do', async () => {
    expect(() => follow('log', { end: 5 })).to.throw(TypeError, /only its start/);
    expect(() => follow('log', { blocking: true })).to.throw(TypeError, /blocking/);
    await failsWith('IO', follow(dirname(tempPath())).read(), /directory/);
  });

  for (const mode of ['create', 'copytruncate']) {
    it(`gives what tail -F gives under logrotate's ${mode}`, async function () {
      needProgram(this, 'logrotate');
      const path = fileWith('');
      const config = fileWith(`${path} {\n  rotate 2\n  ${mode}\n}\n`);
      fs.chmodSync(config, 0o600);
      const tail = spawn('tail', ['-F', '-n', '+1', '-s', '0.02', path], { stdio: ['ignore', 'pipe', 'ignore'] });
      const input = follow(path).through(m.DecodingInput.make);
      let [written, ours, theirs] = ['', '', ''];
      tail.stdout.on('data', (chunk) => (theirs += chunk));
      const reading = rejection(input.forEachLine((line) => void (ours += `${line}\n`)));
      try {
        // Each round is shorter than the last, since tail sees a truncation only by the size.
        for (let round = 4; round > 0; round--) {
          for (let number = 0; number < round * 50; number++) {
            fs.appendFileSync(path, `line ${number} of round ${round}\n`);
            written += `line ${number} of round ${round}\n`;
          }
          await until(() => ours.length >= written.length && theirs.length >= written.length);
          execFileSync('logrotate', ['--force', '--state', `${config}.state`, config]);
        }
      } finally {
        tail.kill();
        await Promise.all([input.close(), reading]);
      }
      expect([ours, theirs]).to.deep.equal([written, written]);
    });
  }
});
