import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-jsonrpc/node';
import { exampleArguments, runExample } from '../examples/support.js';
import { fileWith, needProgram, rejection, ROOT, run, tempPath } from '../support/helpers.js';
import { seeded } from '../support/streams.js';

const newFolder = () => path.dirname(tempPath());
const random = seeded(1);
const NOISE = Buffer.from(Array.from({ length: 300_000 }, () => random() * 256));

describe('the protocol examples', () => {
  const children = [];
  afterEach(() => children.splice(0).forEach((child) => child.kill()));

  function start(name, ...args) {
    children.push(spawn(process.execPath, exampleArguments(`protocols/${name}`, args), { cwd: ROOT }));
    return children.at(-1);
  }

  /** Returns the function that waits for the next line of `stream`. */
  function linesOf(stream) {
    const lines = createInterface({ input: stream })[Symbol.asyncIterator]();
    return async () => (await lines.next()).value;
  }

  it('serve vscode-jsonrpc as a language server', async () => {
    const child = start('language-server');
    const peer = createMessageConnection(new StreamMessageReader(child.stdout), new StreamMessageWriter(child.stdin));
    peer.listen();
    expect((await peer.sendRequest('initialize', {})).capabilities.hoverProvider).to.equal(true);
    const textDocument = { uri: 'file:///mill.txt' };
    await peer.sendNotification('textDocument/didOpen', { textDocument: { ...textDocument, text: 'empty' } });
    const contentChanges = [{ text: 'die Mühle 🌾\r\n\r\n'.repeat(20_000) }];
    await peer.sendNotification('textDocument/didChange', { textDocument, contentChanges });
    const hover = (line) => peer.sendRequest('textDocument/hover', { textDocument, position: { line, character: 5 } });
    expect(await Promise.all([hover(0), hover(1)])).to.deep.equal([
      { contents: 'Mühle: 20000 in this document' },
      null,
    ]);
    expect((await rejection(peer.sendRequest('unknown'))).code).to.equal(-32601);
    expect(await peer.sendRequest('shutdown')).to.equal(null);
    const [[status]] = await Promise.all([once(child, 'exit'), peer.sendNotification('exit')]);
    peer.dispose();
    expect(status).to.equal(0);
  });

  it('take an upload from curl, and keep no file of one that is cut short', async function () {
    needProgram(this, 'curl');
    const folder = newFolder();
    const url = await linesOf(start('upload-server', folder).stdout)();
    const curl = async (...args) => (await run('curl', ['-sS', '--noproxy', '*', ...args, url])).stdout;
    const content = Buffer.concat([NOISE, Buffer.from('\r\n--------------------------\r\n\r\n')]);
    const parts = ['note=grüß dich', `a=@${fileWith(content, 'noise.bin')}`, `b=@${fileWith('')};filename=../empty`];
    expect(await curl(...parts.flatMap((part) => ['-F', part]))).to.equal(
      `note = grüß dich\na: noise.bin, ${content.length} bytes\nb: empty, 0 bytes\n`,
    );
    expect(readFileSync(path.join(folder, 'noise.bin')).equals(content)).to.equal(true);

    const cut = '--b\r\nContent-Disposition: form-data; name="c"; filename="cut"\r\n\r\nhalf';
    const answer = await curl('-H', 'Content-Type: multipart/form-data; boundary=b', '--data-binary', cut);
    expect(answer).to.match(/before the delimiter came/);
    expect(readdirSync(folder).sort()).to.deep.equal(['empty', 'noise.bin']);
  });

  describe('unzip', () => {
    const FILES = { 'a.txt': 'grain\n'.repeat(50_000), empty: '', 'sub/noise.bin': NOISE, 'sub/ü.txt': 'PK\x03\x04' };
    const unzip = (input, ...args) => runExample('protocols/unzip', args, { input });
    let cwd;

    before(function () {
      for (const program of ['zip', 'unzip']) needProgram(this, program);
      cwd = newFolder();
      mkdirSync(path.join(cwd, 'sub'));
      for (const [name, content] of Object.entries(FILES)) writeFileSync(path.join(cwd, name), content);
    });

    /** Through a pipe, zip cannot go back to fill in the sizes. */
    const zipToPipe = async (...args) => (await run('zip', ['-qr', '-', ...args], { cwd, input: NOISE })).bytes;

    it('lists and extracts as unzip does, whether zip wrote to a file or to a pipe', async () => {
      const stored = tempPath('stored.zip');
      await run('zip', ['-qr', '-n', '.bin', stored, '.'], { cwd });
      const check = async (archive) => {
        const [ours, theirs] = [newFolder(), newFolder()];
        const { stdout, stderr } = await unzip(readFileSync(archive), ours);
        const env = { ...process.env, LC_ALL: 'C.UTF-8' };
        await run('unzip', ['-q', archive, '-d', theirs], { env });
        const listed = (await run('unzip', ['-qql', archive], { env })).stdout;
        expect([stdout, stderr]).to.deep.equal([listed.replace(/^ *(\d+) +\S+ +\S+ +/gm, '$1\t'), '']);
        expect(await run('diff', ['-r', ours, theirs])).to.include({ status: 0, stdout: '' });
        expect(readFileSync(path.join(ours, 'sub/noise.bin')).equals(NOISE)).to.equal(true);
      };
      await Promise.all([stored, fileWith(await zipToPipe('.'), 'piped.zip')].map(check));
    });

    it('lists an entry of unknown size, which has 64-bit sizes', async () => {
      expect(await unzip(await zipToPipe('-', 'empty'))).to.include({ stdout: '300000\t-\n0\tempty\n', status: 0 });
    });

    it('leaves no file for an entry that is damaged, cut short or outside the folder', async () => {
      const zip = await zipToPipe('sub/noise.bin');
      const outside = Buffer.from(zip.toString('latin1').replace('sub/noise', '../_noise'), 'latin1');
      const damaged = Buffer.from(zip).fill(0, 1000, 1010);
      const check = async ([input, cause]) => {
        const folder = newFolder();
        const { status, stderr } = await unzip(input, path.join(folder, 'out'));
        expect([status, cause.test(stderr)], stderr).to.deep.equal([1, true]);
        expect(readdirSync(folder, { recursive: true }).filter((name) => name.includes('noise'))).to.deep.equal([]);
      };
      const cases = [
        [damaged, /Error: sub\/noise.bin is damaged/],
        [zip.subarray(0, 5000), /INCOMPLETE/],
        [outside, /Error: \S+ lies outside/],
      ];
      await Promise.all(cases.map(check));
    });
  });

  for (const mode of ['create', 'copytruncate']) {
    it(`follow a JSON log through logrotate's ${mode}`, async function () {
      needProgram(this, 'logrotate');
      const entry = (message) => `${JSON.stringify({ level: 'info', message })}\n`;
      const log = fileWith(Array.from({ length: 12 }, (_, index) => entry(`old ${index}`)).join(''), 'app.log');
      const child = start('follow-log', log);
      const [shown, complained] = [linesOf(child.stdout), linesOf(child.stderr)];
      for (let index = 2; index < 12; index++) expect(await shown()).to.equal(`info  old ${index}`);

      appendFileSync(log, `{"level":"loud","message":""}\n${entry('in halves').slice(0, 9)}`);
      expect(await complained()).to.match(/line 11 .*level: /);
      appendFileSync(log, entry('in halves').slice(9));
      expect(await shown()).to.equal('info  in halves');

      const settings = tempPath();
      writeFileSync(settings, `${log} {\n  rotate 1\n  ${mode}\n}\n`, { mode: 0o644 });
      expect(await run('logrotate', ['--force', '--state', tempPath(), settings])).to.include({ status: 0 });
      appendFileSync(log, entry('rotated'));
      expect(await shown()).to.equal('info  rotated');
      child.kill('SIGINT');
      expect(await once(child, 'exit')).to.deep.equal([0, null]);
    });
  }
});
