import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { BufferedOutput, FileSink, TeeOutput } from 'millrace';
import { EndianOutput, t } from 'millrace/data';
import { failsWith, fileWith, tempPath } from '../support/helpers.js';
import { hex } from './formats.js';

const LITTLE_MARK = '4d52454e014c';
const MARKING = { endian: 'little', mark: true };
const appendTo = (file) => FileSink.make(file, { mode: 'append' });

async function write(sink, value, options = MARKING) {
  const output = EndianOutput.make(sink, options);
  await output.write(t.int16, value);
  await output.close();
}

describe('appending endian data', () => {
  it('marks a new or empty file once, through a filter too', async () => {
    for (const file of [tempPath(), fileWith('')]) {
      await write(appendTo(file), 1);
      await write(appendTo(file), 2);
      await write(BufferedOutput.make(appendTo(file)), 3);
      await write(appendTo(file), 4, { endian: 'little' });
      expect(readFileSync(file)).to.eql(hex(`${LITTLE_MARK} 0100 0200 0300 0400`));
    }
  });

  it('refuses every write in another byte order than that of the mark', async () => {
    const file = fileWith(hex(`${LITTLE_MARK} 0100`));
    for (const mark of [true, false]) {
      const output = EndianOutput.make(appendTo(file), { mark });
      await failsWith('FORMAT', output.write(t.int16, 2), /marked as little-endian\. Set endian to 'little'/);
      await failsWith('FORMAT', output.writeAll(t.int16, [2]));
      await output.close();
    }
    expect(readFileSync(file)).to.eql(hex(`${LITTLE_MARK} 0100`));
  });

  it("puts no mark between values, but one after the user's own header", async () => {
    const file = tempPath();
    const sink = appendTo(file);
    await sink.write(hex('ff'));
    await sink.flush();
    await write(sink, 1);
    await write(appendTo(file), 2);
    expect(readFileSync(file)).to.eql(hex(`ff ${LITTLE_MARK} 0100 0200`));
  });

  it('marks only the new file of a tee', async () => {
    const [old, fresh] = [fileWith(hex(`${LITTLE_MARK} 0100`)), tempPath()];
    await write(TeeOutput.make(appendTo(old), appendTo(fresh)), 2);
    expect([readFileSync(old), readFileSync(fresh)]).to.eql([
      hex(`${LITTLE_MARK} 0100 0200`),
      hex(`${LITTLE_MARK} 0200`),
    ]);
  });
});
