import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { sourceOf } from '../data/formats.js';
import { runExample } from '../examples/support.js';
import { collect, tempPath } from '../support/helpers.js';
import { GOLDEN } from './golden-values.js';

/** Deep equality cannot see into a tree. */
const opened = (value) => (Array.isArray(value) ? value.map((tree) => [tree.constructor, ...tree]) : value);

describe('stored files', () => {
  for (const { file, format, type, values } of GOLDEN) {
    it(`${file} is read, and is what is written`, async () => {
      const stored = readFileSync(new URL(`../golden/${file}`, import.meta.url), format.isText ? 'ascii' : null);
      deepStrictEqual((await collect(format.input(sourceOf(stored)).values(type))).map(opened), values.map(opened));
      deepStrictEqual(await format.encode(type, ...values), stored);
    });
  }

  it('catalogue.ts loads what its first release saved', async () => {
    expect((await runExample('catalogue', [tempPath()])).stdout.split('\n')).to.eql([
      'Granary Court 4: a flat on floor 2, 1 of 1 owned by the guild',
      'Sluice Street 9: a flat on floor 1, 2 of 2 owned by the mill trust',
      'Weir Lane 1: a house on 2023 m², 1 of 2 owned by the mill trust',
      '',
    ]);
  });
});
