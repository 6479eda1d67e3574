import { expect } from 'chai';
import fs from 'node:fs';
import * as m from 'millrace';
import { EndianInput, EndianOutput, t } from 'millrace/data';
import { failsWith, fileWith, tempPath } from '../../support/helpers.js';
import { textOf } from './support.js';

const append = (file, options = {}) => m.FileSink.make(file, { mode: 'append', ...options });

async function put(output, text) {
  await output.write(text);
  await output.close();
}

const BENEATH = {
  nothing: (sink) => sink,
  'a buffer': (sink) => m.BufferedOutput.make(sink),
  'a time limit': (sink) => m.TimedOutput.make(sink, 30_000),
  'a lock': (sink) => m.LockedOutput.make(sink),
};

describe('appending', () => {
  const encoders = {
    'UTF-8': [(sink) => m.EncodingOutput.make(sink, { bom: true }), Buffer.from('\ufeffonetwo')],
    'UTF-16': [(sink) => m.Utf16Output.make(sink), Buffer.from('\ufeffonetwo', 'utf16le')],
  };

  for (const [name, filter] of Object.entries(BENEATH)) {
    it(`writes one byte order mark, with ${name} beneath the encoder`, async () => {
      for (const [encode, expected] of Object.values(encoders)) {
        for (const options of [{}, { atomic: true }, { blocking: true }]) {
          const path = tempPath();
          for (const text of ['one', '', 'two']) await put(encode(filter(append(path, options))), text);
          expect(fs.readFileSync(path)).to.deep.equal(expected);
        }
      }
    });

    it(`writes one endian mark, with ${name} beneath the handle`, async () => {
      const path = tempPath();
      for (const value of [1, 2]) {
        const output = EndianOutput.make(filter(append(path)), { mark: true });
        await output.write(t.int16, value);
        await output.close();
      }
      const values = [];
      await EndianInput.make(m.FileSource.make(path), { endian: 'marked' }).forEach(
        t.int16,
        (value) => void values.push(value),
      );
      expect(values).to.deep.equal([1, 2]);
    });
  }

  it('writes one mark when two writers begin a file at once', async () => {
    const path = tempPath();
    await Promise.all(['x', 'x'].map((text) => put(m.Utf16Output.make(append(path)), text)));
    expect(fs.readFileSync(path, 'utf16le')).to.equal('\ufeffxx');
  });

  it('writes no mark into the middle of a file through a descriptor', async function () {
    if (process.platform !== 'linux') this.skip();
    for (const flags of ['a', 'w']) {
      const path = tempPath();
      const fd = fs.openSync(path, flags);
      for (const text of ['one', 'two']) await put(m.Utf16Output.make(m.FileSink.make(fd)), text);
      fs.closeSync(fd);
      expect(fs.readFileSync(path, 'utf16le')).to.equal('\ufeffonetwo');
    }
  });

  it('is refused where the byte order of the file differs', async () => {
    const text = Buffer.from('\ufeffone', 'utf16le').swap16();
    const path = fileWith(text);
    const error = await put(m.Utf16Output.make(append(path)), 'two').catch((error) => error);
    expect(error).to.be.instanceOf(m.StreamError);
    expect(fs.readFileSync(path)).to.deep.equal(text);

    const numbers = tempPath();
    async function add(endian) {
      const output = EndianOutput.make(append(numbers), { mark: true, endian });
      await output.write(t.int16, 1);
      await output.close();
    }
    await add('big');
    const before = fs.readFileSync(numbers);
    await failsWith('FORMAT', add('little'));
    expect(fs.readFileSync(numbers)).to.deep.equal(before);
  });

  const chains = {
    'no filter': (sink) => sink,
    'an encoder': (sink) => m.EncodingOutput.make(sink),
    'a code page': (sink) => m.EncodingOutput.make(sink, { encoding: 'windows-1252' }),
    'a time limit': BENEATH['a time limit'],
    'a tee, a lock and an encoder': (sink) =>
      m.EncodingOutput.make(m.LockedOutput.make(m.TeeOutput.make(m.MemorySink.make(), sink))),
  };
  for (const [name, filter] of Object.entries(chains)) {
    it(`keeps the writes of two writers whole, through ${name}`, async () => {
      const path = tempPath();
      const lengths = Array.from({ length: 3000 }, (_, index) => (index % 1000 === 500 ? 300_000 : 99));
      async function writeLines(letter) {
        const output = filter(append(path));
        for (const length of lengths) await output.writeLine(letter.repeat(length));
        await output.close();
      }
      await Promise.all([writeLines('a'), writeLines('b')]);
      const lines = textOf(path).split('\n');
      for (const pattern of [/^a+$/, /^b+$/])
        expect(lines.filter((line) => pattern.test(line)).map(({ length }) => length)).to.deep.equal(lengths);
    });
  }
});
