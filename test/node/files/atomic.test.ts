import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as m from 'millrace';
import { failsWith, fileWith, needProgram, rejection, ROOT, run, runModule, tempPath } from '../../support/helpers.js';
import { scriptedBytes, seeded } from '../../support/streams.js';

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
