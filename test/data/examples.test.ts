import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { runNode, tempPath } from '../support/helpers.js';

describe('the data examples', () => {
  it('png-chunks.js writes an image and walks its chunks', async () => {
    const image = tempPath('image.png');
    const { stdout } = await runNode(['examples/png-chunks.js', image]);
    expect(stdout.replace(/IDAT: \d+/, 'IDAT: some').split('\n')).to.eql([
      'IHDR: 13 bytes, checksum right',
      '  64 x 64 pixels',
      'tEXt: 15 bytes, checksum right',
      '  keyword Title',
      'IDAT: some bytes, checksum right',
      'IEND: 0 bytes, checksum right',
      '',
    ]);
    // Every PNG file ends so.
    expect(readFileSync(image).subarray(-12).toString('hex')).to.equal('0000000049454e44ae426082');
  });
});
