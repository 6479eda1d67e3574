import { expect } from 'chai';
import { existsSync, writeFileSync } from 'node:fs';
import { FileSource } from 'millrace';
import { EndianInput, t } from 'millrace/data';
import { runExample } from '../examples/support.js';
import { collect, tempPath } from '../support/helpers.js';

async function convert(xyz) {
  const [from, to] = [tempPath('in.xyz'), tempPath('out.bin')];
  writeFileSync(from, xyz);
  return { to, ...(await runExample('molecule', [from, to])) };
}

describe('examples/molecule.ts', () => {
  it('prints an aligned table', async () => {
    const { stdout } = await runExample('molecule');
    expect(stdout.split('\n').slice(0, 4)).to.deep.equal([
      'water',
      'element            x           y           z',
      'O            0.00000     0.00000     0.11730',
      'H            0.00000     0.75720    -0.46920',
    ]);
  });

  it('saves the atoms of a file', async () => {
    const { to, status } = await convert('2\r\n\r\nNa 0 0 0\r\nCl\t2.36 0 -1e-3\r\n');
    expect(status).to.equal(0);
    const saved = EndianInput.make(FileSource.make(to), { endian: 'marked' });
    expect(await collect(saved.values(t.tuple(t.string(), t.float64, t.float64, t.float64)))).to.deep.equal([
      ['Na', 0, 0, 0],
      ['Cl', 2.36, 0, -0.001],
    ]);
  });

  it('names the line of a bad atom, and saves nothing', async () => {
    const { to, status, stderr } = await convert('1\nsalt\nNa 0 O 0\n');
    expect(stderr).to.match(/line 3, column "y"/);
    expect([status, existsSync(to)]).to.deep.equal([1, false]);
  });
});
