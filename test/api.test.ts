import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { apiReports } from './support/api-report.js';
import { runNode } from './support/helpers.js';

describe('the public API', () => {
  let reports;
  before(() => (reports = apiReports()));

  it('is as the committed reports say (after an addition, run `npm run api`)', () => {
    expect(Object.keys(reports)).to.have.length(
      Object.keys(createRequire(import.meta.url)('../package.json').exports).length - 1,
    );
    for (const { file, text } of Object.values(reports)) expect(text).to.equal(readFileSync(file, 'utf8'));
  });

  it('has at run time exactly the values that its types declare, through require() too', async () => {
    for (const [name, { text }] of Object.entries(reports)) {
      const declared = text.split('// Named above')[0].match(/(?<=^(abstract class|class|function|const) )\w+/gm);
      const { stdout } = await runNode(['-p', `Object.keys(require('${name}')).join()`]);
      expect(stdout.trim().split(','), name).to.have.members([...new Set(declared)]);
    }
  });
});
