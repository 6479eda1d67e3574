import { expect } from 'chai';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as m from 'millrace';
import { failsWith, fileWith, needProgram, rejection, ROOT, run, runModule, tempPath } from '../../support/helpers.js';
import { scriptedBytes, seeded } from '../../support/streams.js';
import { modeOf, systemError, textOf, withFs, write } from './support.js';

const atomic = (path, options = {}) => m.FileSink.make(path, { atomic: true, ...options });
const replace = (path, text) => m.StringSource.make(text).pipeTo(atomic(path));

function expectUntouched(path) {
  expect([fs.readFileSync(path, 'utf8'), fs.readdirSync(dirname(path))]).to.deep.equal(['old', ['file']]);
}

describe('an atomic file', () => {
  it('appears only at close, with the permissions of the old one', async () => {
    const path = fileWith('old');
    fs.chmodSync(path, 0o660);
    const output = atomic(path);
    await output.write('new');
    await output.flush();
    expect(fs.readFileSync(path, 'utf8')).to.equal('old');
    await output.close();
    expect([fs.readFileSync(path, 'utf8'), fs.statSync(path).mode & 0o777]).to.deep.equal(['new', 0o660]);
  });

  it('follows a symbolic link, also one that dangles', async () => {
    for (const target of [fileWith('old'), tempPath()]) {
      const link = tempPath('link');
      fs.symlinkSync(target, link);
      await replace(link, 'new');
      expect([fs.readlinkSync(link), fs.readFileSync(target, 'utf8')]).to.deep.equal([target, 'new']);
    }
  });

  it('treats links in each mode as a plain sink does', async () => {
    const links = {
      toFile: 'releases/v1/old',
      dangling: 'releases/v1/new',
      throughLinkedFolder: 'current/../state',
      toLink: 'throughLinkedFolder',
      toFolder: 'releases',
      intoNothing: 'missing/../state',
      withSlash: 'new/',
      loop: 'loop',
    };
    async function outcome(name, options) {
      const folder = dirname(fileWith('unrelated', 'state'));
      fs.mkdirSync(join(folder, 'releases/v1'), { recursive: true });
      fs.writeFileSync(join(folder, 'releases/v1/old'), 'old');
      for (const [link, to] of Object.entries({ ...links, current: 'releases/v1' }))
        fs.symlinkSync(to, join(folder, link));
      const code = await write(`${folder}/${name}`, 'N', options).catch((error) => error.cause.code);
      const files = ['.', 'releases', 'releases/v1'].flatMap((inner) =>
        fs
          .readdirSync(join(folder, inner), { withFileTypes: true })
          .filter((entry) => entry.isFile())
          .map(({ name }) => join(inner, name)),
      );
      return { code, files: files.map((file) => [file, textOf(join(folder, file))]) };
    }
    const skipSync = (_, fd, done) => done(null);
    for (const name of [...Object.keys(links), 'current/../state', 'current/old']) {
      for (const mode of ['replace', 'append', 'create', 'update']) {
        const atomically = await withFs({ fsync: skipSync }, () => outcome(name, { mode, atomic: true }));
        expect(atomically, `${name} in mode ${mode}`).to.deep.equal(await outcome(name, { mode }));
      }
    }
  });

  it('keeps an access control list, and takes none from its folder', async function () {
    needProgram(this, 'setfacl');
    const listOf = (path) => execFileSync('getfacl', ['-cp', path], { encoding: 'utf8' });
    const [listed, plain] = [fileWith('old'), fileWith('old')];
    fs.chmodSync(plain, 0o640);
    execFileSync('setfacl', ['-m', 'u:12345:rw,g::-,o::-', listed]);
    execFileSync('setfacl', ['-dm', 'u:12345:rw', dirname(plain)]);
    for (const path of [listed, plain]) {
      const before = listOf(path);
      for (const options of [{}, { mode: 'append' }, { blocking: true }]) {
        await write(path, 'new', { atomic: true, ...options });
        expect(listOf(path)).to.equal(before);
      }
    }
  });

  it('gives no group the rights of one that it cannot keep', async function () {
    if (process.getuid?.() !== 0) this.skip();
    const path = fileWith('old');
    fs.chownSync(path, 12345, 12345);
    fs.chmodSync(path, 0o6764);
    await replace(path, 'new');
    expect([fs.statSync(path).uid, fs.statSync(path).gid, modeOf(path)]).to.deep.equal([12345, 12345, 0o6764]);
    await withFs({ chown: (...args) => args.at(-1)(systemError('EPERM')) }, () => replace(path, 'newer'));
    expect([fs.statSync(path).gid, modeOf(path)]).to.deep.equal([0, 0o744]);
  });

  it("works under Node's permission model", async () => {
    const path = fileWith('old');
    fs.chmodSync(path, 0o640);
    const script = `
      import { FileSink } from 'millrace';
      const path = ${JSON.stringify(path)};
      const sinks = [{}, { mode: 'append' }, { mode: 'update', blocking: true }, { mode: 'append', atomic: false, durable: true }];
      for (const output of [...sinks.map((options) => FileSink.make(path, { atomic: true, ...options })), FileSink.make(path + '2', { atomic: true, mode: 'create' })]) {
        await output.write('new');
        await output.close();
      }`;
    const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
    const folder = `${dirname(path)}/*`;
    const flags = [flag, `--allow-fs-read=${ROOT}*`, `--allow-fs-read=${folder}`, `--allow-fs-write=${folder}`];
    const { status, stderr } = await runModule(script, { flags });
    expect(status, stderr).to.equal(0);
    expect([textOf(path), modeOf(path), textOf(`${path}2`)]).to.deep.equal(['newnewnew', 0o640, 'new']);
  });

  it('retries a rename that is refused for a moment, and gives up on one that stays so', async () => {
    const path = fileWith('old');
    const refuse = (...args) => args.at(-1)(systemError('EPERM'));
    await withFs({ rename: refuse }, () => failsWith('IO', replace(path, 'new'), /EPERM/));
    expectUntouched(path);
    const codes = ['EPERM', 'EBUSY', 'EACCES'];
    const rename = (real, from, to, done) => (codes.length > 0 ? done(systemError(codes.pop())) : real(from, to, done));
    await withFs({ rename }, () => replace(path, 'new'));
    expect([textOf(path), codes]).to.deep.equal(['new', []]);
  });

  it('leaves the old file and nothing else after an abort or a failed copy', async () => {
    const path = fileWith('old');
    const output = atomic(path);
    await output.write('new');
    await output.flush();
    await output.abort();
    await failsWith('IO', scriptedBytes(['new', new Error('cut')]).pipeTo(atomic(path)));
    expectUntouched(path);
  });

  it('is aborted by disposal without close, through any chain', async () => {
    const path = fileWith('old');
    const save = async (closes) => {
      const tee = m.TeeOutput.make(m.MemorySink.make(), atomic(path));
      await using output = tee
        .through(m.BufferedOutput.make)
        .through(m.EncodingOutput.make)
        .through(m.LockedOutput.make);
      await output.withLock((turn) => turn.write('new').then(() => turn[Symbol.asyncDispose]()));
      await output.flush();
      if (closes) await output.close();
    };
    await save(false);
    expectUntouched(path);
    await save(true);
    expect(fs.readFileSync(path, 'utf8')).to.equal('new');
  });

  it("refuses, under 'create', a file that appeared meanwhile", async () => {
    const path = tempPath();
    const output = atomic(path, { mode: 'create' });
    await output.flush();
    fs.writeFileSync(path, 'old');
    expect((await rejection(output.close())).cause.code).to.equal('EEXIST');
    expectUntouched(path);
  });

  it('refuses what is not a regular file', async () => {
    await failsWith('IO', replace(dirname(tempPath()), 'x'), /not a regular file/);
  });

  it('removes its draft when the process exits or crashes', async () => {
    const path = fileWith('old');
    const { status } = await runModule(`
      import { FileSink } from 'millrace';
      await FileSink.make(${JSON.stringify(path)}, { atomic: true }).flush();
      throw new Error('crash');
    `);
    expect(status).to.equal(1);
    expectUntouched(path);
  });

  it('leaves the old file when the disk takes no more', async function () {
    needProgram(this, 'bash');
    const path = fileWith('old');
    const script = `
      import { FileSink, MemorySource } from 'millrace';
      const sink = FileSink.make(${JSON.stringify(path)}, { atomic: true });
      await MemorySource.make(new Uint8Array(1e5)).pipeTo(sink).catch((error) => console.log(error.cause.code));`;
    const limited = 'ulimit -f 8; exec "$0" --input-type=module -e "$1"';
    expect((await run('bash', ['-c', limited, process.execPath, script])).stdout).to.equal('EFBIG\n');
    expectUntouched(path);
  });

  it('is whole whenever its writer is killed', async () => {
    const SIZE = 300_000;
    const path = fileWith(Buffer.alloc(SIZE));
    const script = `
      import { FileSink, MemorySource } from 'millrace';
      for (let version = 1; ; version++) {
        await MemorySource.make(Buffer.alloc(${SIZE}, version)).pipeTo(FileSink.make(${JSON.stringify(path)}, { atomic: true }));
        if (version === 1) console.log('running');
      }`;
    const random = seeded(6);
    for (let count = 0; count < 8; count++) {
      const child = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
      await once(child.stdout, 'data');
      await sleep(random() * 20);
      child.kill('SIGKILL');
      await once(child, 'close');
      const contents = fs.readFileSync(path);
      expect(contents.equals(Buffer.alloc(SIZE, contents[0]))).to.equal(true);
    }
  });
});
