import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import path from 'node:path';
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

  it('three-formats.js saves and loads the same values', async () => {
    const folder = path.dirname(tempPath());
    const { stdout } = await runNode(['examples/three-formats.js', folder]);
    const files = ['gauges.bin, 70', 'gauges.xdr, 72', 'gauges.txt, 85'];
    expect(stdout).to.equal(files.map((file) => `${file} bytes: Upper weir at 1.5 m, Tailrace at 0.75 m\n`).join(''));
    expect(readFileSync(path.join(folder, 'gauges.txt'), 'utf8')).to.equal(
      '"Upper weir" rising {1.25,1.5} {2025-03-04T12:30:00.000Z}\nTailrace falling {0.75} {}\n',
    );
  });
});
