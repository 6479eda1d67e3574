import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import * as m from 'millrace';
import { failsWith, fileWith, needProgram, rejection, tempPath } from '../../support/helpers.js';
import { seeded } from '../../support/streams.js';
import { makeFifo, withFs } from './support.js';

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

describe('FileSource.lastLines', () => {
  it('agrees with tail', async function () {
    needProgram(this, 'tail');
    const random = seeded(7);
    const lines = Array.from({ length: 300 }, () => 'é'.repeat(random() ** 8 * 5000));
    const atEdges = `${'x'.repeat(65_535)}\n`.repeat(3);
    for (const text of [
      '',
      '\n',
      'a',
      '\n\na',
      lines.join('\n'),
      `${lines.join('\r\n')}\r\n`,
      atEdges,
      `${atEdges}y`,
    ]) {
      const path = fileWith(text);
      for (const count of [0, 1, 2, 200, 1000]) {
        const { length } = execFileSync('tail', ['-n', String(count), path]);
        const end = Buffer.byteLength(text);
        expect(await m.FileSource.lastLines(path, count)).to.deep.equal({ start: end - length, end });
      }
    }
  });

  it('reads little of a large file', async () => {
    const path = fileWith('line\n'.repeat(2_000_000));
    let asked = 0;
    const read = (real, ...args) => ((asked += args[3]), real(...args));
    expect(await withFs({ read }, () => m.FileSource.lastLines(path, 3))).to.deep.equal({ start: 1e7 - 15, end: 1e7 });
    expect(asked).to.be.within(1, 500_000);
  });

  it('refuses what split refuses', async function () {
    await failsWith('FORMAT', m.FileSource.lastLines(fileWith(gzipSync('a\n')), 2), /gzip/);
    await failsWith('FORMAT', m.FileSource.lastLines(fileWith(Buffer.from('ab\n', 'utf16le')), 2), /UTF-16LE/);
    await failsWith('IO', m.FileSource.lastLines(tempPath(), 2), /no such file/);
    await failsWith('IO', m.FileSource.lastLines(makeFifo(this), 2), /not a regular file/);
    expect(await rejection(m.FileSource.lastLines(fileWith('a'), -1))).to.be.instanceOf(RangeError);
  });
});
