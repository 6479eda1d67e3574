// Runs each program of docs/recipes.md, as it stands there, in a folder that has millrace installed.
import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import through from 'through';
import { StreamMessageWriter } from 'vscode-jsonrpc/node';
import { collect, failsWith, needProgram, ROOT, run, runNode, tempPath } from '../support/helpers.js';
import { TYPESCRIPT_FLAGS } from './support.js';

const page = readFileSync(path.join(ROOT, 'docs/recipes.md'), 'utf8');
const RECIPES = new Map(
  page
    .split(/^## /m)
    .slice(1)
    .map((section) => [section.split('\n')[0], /^```ts\n(.*?)^```/ms.exec(section)[1]]),
);

/** A new project that holds the recipe and `files`. */
function projectOf(title, files = {}) {
  const cwd = path.dirname(tempPath());
  const file = (name) => path.join(cwd, name);
  mkdirSync(file('node_modules'));
  symlinkSync(ROOT, file('node_modules/millrace'), 'junction');
  const all = { ...files, 'package.json': '{ "type": "module" }', 'recipe.ts': RECIPES.get(title) };
  for (const [name, contents] of Object.entries(all)) writeFileSync(file(name), contents);
  const args = [...TYPESCRIPT_FLAGS, 'recipe.ts'];
  return {
    file,
    run: (input = undefined) => runNode(args, { cwd, input }),
    start: () => spawn(process.execPath, args, { cwd, stdio: ['ignore', 'pipe', 'inherit'] }),
  };
}

/** What the program printed. It must have ended well. */
async function outputOf(running) {
  const { stdout, stderr, status } = await running;
  expect([stderr, status]).to.deep.equal(['', 0]);
  return stdout;
}

const TESTS = {
  async 'Read a big log'(project) {
    const request = (status) => `::1 - - [04/Mar/2025:12:30:00 +0000] "GET /caf\xe9 HTTP/1.1" ${status} 512\n`;
    const log = Buffer.from(`${(request(200).repeat(9) + request(404)).repeat(2000)}junk`, 'latin1');
    const outputs = [log, gzipSync(log)].map((contents) => outputOf(project({ 'access.log': contents }).run()));
    for (const output of await Promise.all(outputs)) expect(output).to.equal('200 18000\n404 2000\nunknown 1\n');
  },

  async 'Follow a log'(project) {
    const { file, start } = project({ 'app.log': '1\n2\n3\n4\n5\n' });
    const child = start();
    const printed = on(createInterface(child.stdout), 'line', { close: ['close'] });
    const nextLine = async () => (await printed.next()).value?.[0];
    try {
      expect([await nextLine(), await nextLine(), await nextLine()]).to.deep.equal(['3', '4', '5']);
      appendFileSync(file('app.log'), 'added\nhalf');
      expect(await nextLine()).to.equal('added');
      appendFileSync(file('app.log'), ' and half\n');
      expect(await nextLine()).to.equal('half and half');
      renameSync(file('app.log'), file('app.log.1'));
      writeFileSync(file('app.log'), 'rotated\n');
      expect(await nextLine()).to.equal('rotated');
      child.kill('SIGINT');
      expect(await once(child, 'exit')).to.deep.equal([0, null]);
    } finally {
      child.kill('SIGKILL');
    }
  },

  async 'Convert an encoding'(project) {
    const [good, bad] = ['90858ed42c310a', '90858ed40aff0a'].map((hex) =>
      project({ 'old.csv': Buffer.from(hex, 'hex') }),
    );
    const [, refused] = await Promise.all([outputOf(good.run()), bad.run()]);
    expect(readFileSync(good.file('new.csv'), 'utf8')).to.equal('\ufeff水車,1\r\n');
    expect(refused.stderr).to.match(/byte 5, line 2/);
    expect([refused.status, existsSync(bad.file('new.csv'))]).to.deep.equal([1, false]);
  },

  async 'Parse a protocol'(project) {
    const wire = new PassThrough();
    const writer = new StreamMessageWriter(wire);
    for (const method of ['initialize', 'café/🌾']) await writer.write({ jsonrpc: '2.0', method });
    const bytes = await buffer(wire.end());
    const { run } = project();
    const [whole, cut] = await Promise.all([outputOf(run(bytes)), run(bytes.subarray(0, -1))]);
    expect(whole).to.equal('initialize\ncafé/🌾\n');
    expect([cut.stdout, cut.status]).to.deep.equal(['initialize\n', 1]);
    expect(cut.stderr).to.include('INCOMPLETE');
  },

  async 'Read a binary file'(project, test) {
    needProgram(test, 'sox');
    const sound = project();
    // With 24 bits, the format chunk is longer than the recipe's type, and another chunk follows it.
    await run('sox', [
      '-n',
      '-r',
      '8000',
      '-c',
      '2',
      '-b',
      '24',
      sound.file('sound.wav'),
      'synth',
      '1.5',
      'sine',
      '440',
    ]);
    expect(await outputOf(sound.run())).to.equal('2 channels at 8000 Hz\n1.5 seconds\n');
  },

  async 'Share work among threads'(project) {
    const book = 'The wheel turns,\n\n  水車 turns too\n'.repeat(10_001);
    expect(await outputOf(project({ 'book.txt': book }).run())).to.equal('60006\n');
  },

  async 'Wrap a legacy stream'(project) {
    const { framesOf } = await import(pathToFileURL(project().file('recipe.ts')));
    function framesFrom(...pieces) {
      const device = through();
      const frames = collect(framesOf(device));
      for (const piece of pieces) device.write(Buffer.from(piece));
      device.end();
      return frames;
    }
    expect((await framesFrom('\x03o', 'ne\x00\x02t', 'o')).map(String)).to.deep.equal(['one', '', 'to']);
    await failsWith('INCOMPLETE', framesFrom('\x03on'));
  },
};

describe('the recipes', () => {
  it('all have a test', () => expect([...RECIPES.keys()]).to.deep.equal(Object.keys(TESTS)));

  for (const [title, test] of Object.entries(TESTS)) {
    it(title.toLowerCase(), function () {
      return test((files) => projectOf(title, files), this);
    });
  }
});
