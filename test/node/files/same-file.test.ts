import { expect } from 'chai';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PassThrough } from 'node:stream';
import * as m from 'millrace';
import { t } from 'millrace/data';
import { JsonLinesInput, JsonLinesOutput } from 'millrace/messages';
import { RecordInput, RecordOutput } from 'millrace/records';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { failsWith, fileWith, tempPath } from '../../support/helpers.js';
import { textOf } from './support.js';

const TEXT = 'some text\n'.repeat(30_000);
const same = (handle) => handle;

async function expectRefused(path, copying) {
  await failsWith('IO', copying, /same file.*atomic/);
  expect(textOf(path) === TEXT).to.equal(true);
}

describe('a file that is piped onto itself', () => {
  it('is refused by any name, when replacing or appending', async () => {
    const path = fileWith(TEXT);
    const [soft, hard] = [tempPath(), tempPath()];
    fs.symlinkSync(path, soft);
    fs.linkSync(path, hard);
    const handle = await fs.promises.open(path, 'r+');
    const names = [path, pathToFileURL(path), `${dirname(path)}/./file`, soft, hard, handle, handle.fd];
    for (const name of names) {
      for (const options of [{}, { mode: 'append' }, { blocking: true }]) {
        await expectRefused(path, m.FileSource.make(path).pipeTo(m.FileSink.make(name, options)));
        await expectRefused(path, m.FileSource.make(name).pipeTo(m.FileSink.make(path, options)));
      }
    }
    await handle.close();
    await expectRefused(path, m.FileSource.make(path, { follow: true }).pipeTo(m.FileSink.make(path)));
    const file = m.RandomAccessFile.make(path);
    await expectRefused(path, file.input.pipeTo(file.output));
  });

  const chains = {
    'a decoder and an encoder': [m.DecodingInput.make, m.Utf16Output.make],
    gzip: [m.GzipInput.make, m.GzipOutput.make],
    deflate: [m.InflateInput.make, m.DeflateOutput.make],
    buffers: [m.BufferedInput.make, m.BufferedOutput.make],
    locks: [m.LockedInput.make, m.LockedOutput.make],
    threads: [SharedInput.make, SharedOutput.make],
    'time limits': [(input) => m.TimedInput.make(input, 5000), (output) => m.TimedOutput.make(output, 5000)],
    'a limit and a tee': [
      (input) => m.LimitedInput.make(input, 1e9),
      (output) => m.TeeOutput.make(m.MemorySink.make(), output),
    ],
    'a delimiter': [(input) => m.DelimitedInput.make(input, '\0'), same],
    'a concatenation': [(input) => m.ConcatInput.make(m.MemorySource.make(Buffer.from('head')), input), same],
    transforms: [
      (input) => m.TransformInput.make(input, new PassThrough()),
      (output) => m.TransformOutput.make(output, new PassThrough()),
    ],
    'an encoder and a decoder': [
      (input) => m.EncodingInput.make(m.DecodingInput.make(input)),
      (output) => m.DecodingOutput.make(m.EncodingOutput.make(output)),
    ],
    shares: [(input) => input.share(), (output) => output.share()],
  };
  for (const [name, [read, write]] of Object.entries(chains)) {
    it(`is refused through ${name}`, async () => {
      const path = fileWith(TEXT);
      await expectRefused(path, read(m.FileSource.make(path)).pipeTo(write(m.FileSink.make(path))));
    });
  }

  it('is refused after a header has been written, and after its source has begun', async () => {
    const path = fileWith(TEXT);
    const [input, output] = [m.FileSource.make(path), m.FileSink.make(path)];
    await input.readLine();
    await output.write('header');
    await expectRefused(path, input.pipeTo(output));
  });

  it('is refused by writeAll too', async () => {
    const path = fileWith(TEXT);
    const messages = JsonLinesOutput.make(m.FileSink.make(path));
    await expectRefused(path, messages.writeAll(JsonLinesInput.make(m.FileSource.make(path))));
    await expectRefused(path, messages.close());
    const row = t.tuple(t.string());
    const records = RecordOutput.make(m.EncodingOutput.make(m.FileSink.make(path)), row);
    await expectRefused(path, records.writeAll(RecordInput.make(m.DecodingInput.make(m.FileSource.make(path)), row)));
    await expectRefused(path, records.close());
  });

  it('is converted by an atomic sink, and by one that updates', async () => {
    for (const options of [{ atomic: true }, { mode: 'update' }]) {
      const path = fileWith(TEXT.repeat(10));
      const output = m.FileSink.make(path, options);
      await output.seek(3);
      await m.FileSource.make(path)
        .through(m.DecodingInput.make)
        .pipeTo(m.EncodingOutput.make(output, { newline: 'crlf' }));
      expect(textOf(path) === (options.atomic ? '\0\0\0' : 'som') + TEXT.repeat(10).replaceAll('\n', '\r\n')).to.equal(
        true,
      );
    }
  });

  it('may have a range of itself appended', async () => {
    const path = fileWith('abc');
    await m.FileSource.make(path, { end: 3 }).pipeTo(m.FileSink.make(path, { mode: 'append' }));
    expect(textOf(path)).to.equal('abcabc');
  });
});
