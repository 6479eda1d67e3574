import { expect } from 'chai';
import { createHash } from 'node:crypto';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { exampleArguments, runExample } from './examples/support.js';
import { fileWith, needFile, needProgram, run, tempPath } from './support/helpers.js';

const folder = () => path.dirname(tempPath());

describe('npm start', () => {
  const numberLines = (...args) => runExample('number-lines', args);
  const TEXT = 'café\r\n\nthé';
  const NUMBERED = '     1\tcafé\n     2\t\n     3\tthé\n';

  it('numbers the sample', async () => {
    const { stdout, status } = await run('npm', ['start', '--silent']);
    const lines = stdout.split('\n');
    expect([status, lines.length, lines[5], lines[7]]).to.deep.equal([
      0,
      9,
      '     6\t水路が水車へ水を運ぶ。',
      '     8\tGrain in, flour out 🌾',
    ]);
  });

  it('takes a file or standard input, in UTF-16, gzipped, or in a named encoding', async () => {
    const runs = await Promise.all([
      numberLines(fileWith(Buffer.from(TEXT, 'utf16le'))),
      numberLines('--encoding', 'windows-1252', fileWith(gzipSync(Buffer.from(TEXT, 'latin1')))),
      runExample('number-lines', [], { input: TEXT }),
      runExample('number-lines', ['-'], { input: gzipSync(TEXT) }),
    ]);
    for (const { stdout, stderr, status } of runs) expect([stdout, stderr, status]).to.deep.equal([NUMBERED, '', 0]);
  });

  it('keeps many lines in order', async () => {
    const numbers = Array.from({ length: 50_000 }, (_, index) => String(index + 1));
    const { stdout } = await numberLines(fileWith(numbers.join('\n')));
    expect(stdout === numbers.map((number) => `${number.padStart(6)}\t${number}\n`).join('')).to.equal(true);
  });

  it('fails with one line that names the cause, after the good lines', async () => {
    const cases = [
      [[tempPath('missing.txt')], /missing\.txt.*no such file/, ''],
      [[folder()], /directory/, ''],
      [[fileWith(Buffer.from('ok\ncaf\xe9\n', 'latin1'))], /byte 6, line 2.*not valid UTF-8/, '     1\tok\n'],
      [['--encoding', 'klingon'], /Unknown encoding "klingon"/, ''],
      [[fileWith(gzipSync('ok\n').subarray(0, -2))], /cut short/, '     1\tok\n'],
    ];
    for (const [args, cause, good] of cases) {
      const { stdout, stderr, status } = await numberLines(...args);
      expect([stdout, status, stderr.split('\n').length]).to.deep.equal([good, 1, 2]);
      expect(stderr).to.match(cause);
    }
  });

  it('reports a full disk', async function () {
    const full = openSync(needFile(this, '/dev/full'), 'w');
    const { stderr, status } = await runExample('number-lines', [], { stdio: ['ignore', full, 'pipe'] });
    closeSync(full);
    expect(status).to.equal(1);
    expect(stderr).to.match(/^number-lines: Cannot print: .*no space left.*\n$/);
  });

  it('stops quietly when its reader has seen enough', async function () {
    needProgram(this, 'yes');
    const { stdout, stderr } = await run('sh', [
      '-c',
      'yes | "$0" "$@" | head -1',
      process.execPath,
      ...exampleArguments('number-lines'),
    ]);
    expect([stdout, stderr.replace(/^yes:.*\n/, '')]).to.deep.equal(['     1\ty\n', '']);
  });
});

describe('the examples', () => {
  it('write and read back through the Node adapters', async () => {
    const file = tempPath();
    const { stdout } = await runExample('node-adapters', [file]);
    expect([stdout, readFileSync(file, 'utf16le')]).to.deep.equal([
      'Hello\nGrüß Gott\nこんにちは\n',
      `\ufeff${stdout}`,
    ]);
  });

  it('run a custom filter', async () => {
    expect((await runExample('custom-filter')).stdout).to.equal('paddles = 24\npairs = 2\n');
  });

  it('share multi-line records among tasks', async () => {
    const reports = (await runExample('shared-records')).stdout.replaceAll('\n  ground', '').trim().split('\n');
    expect(reports).to.have.members(['bakery: wheat rye', 'brewery: barley', 'farm: oats maize beans', 'inn: spelt']);
  });

  it('save and load the same values in three formats', async () => {
    const place = folder();
    const { stdout } = await runExample('three-formats', [place]);
    const files = ['gauges.bin, 70', 'gauges.xdr, 72', 'gauges.txt, 85'];
    expect(stdout).to.equal(files.map((file) => `${file} bytes: Upper weir at 1.5 m, Tailrace at 0.75 m\n`).join(''));
    expect(readFileSync(path.join(place, 'gauges.txt'), 'utf8')).to.equal(
      '"Upper weir" rising {1.25,1.5} {2025-03-04T12:30:00.000Z}\nTailrace falling {0.75} {}\n',
    );
  });

  it('wrap a legacy stream', async () => {
    expect((await runExample('legacy-stream')).stdout).to.equal('"hello"\n"b\\ny"\n');
  });

  it('convert a file to gzipped UTF-8, or leave nothing', async () => {
    const text = 'crème brûlée\n'.repeat(100_000);
    const [source, target] = [fileWith(Buffer.from(text, 'latin1')), tempPath()];
    const refused = await runExample('convert', [source, target]);
    expect([refused.status, existsSync(target)]).to.deep.equal([1, false]);
    const { stdout } = await runExample('convert', [source, target, 'windows-1252']);
    const archive = readFileSync(target);
    expect(String(gunzipSync(archive)) === text).to.equal(true);
    expect(stdout).to.equal(`${createHash('sha256').update(archive).digest('hex')}  ${target}\n`);
  });

  it('write the same report from a shared log and from a split one', async () => {
    const reports = [];
    for (const name of ['shared-log', 'split-log', 'pool-log']) {
      const place = folder();
      expect((await runExample(`threads/${name}`, [place])).stderr).to.equal('');
      reports.push(readFileSync(path.join(place, 'report.txt'), 'utf8').trim().split('\n'));
    }
    expect([reports[1].length, reports[1][0]]).to.deep.equal([20, 'request 5000: /sacks/2 failed with 500 after 10ms']);
    expect(reports[0]).to.have.members(reports[1]);
    expect(reports[2]).to.have.members(reports[1]);
  });
});
