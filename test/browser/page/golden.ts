import { expect } from 'chai';
import { sourceOf } from '../../data/formats.js';
import { GOLDEN } from '../../objects/golden-values.js';
import { collect } from '../../support/helpers.js';

for (const { file, format, type, values } of GOLDEN) {
  it(`${file} is read, and is what is written`, async () => {
    const response = await fetch(`/golden/${file}`);
    const stored = await (format.isText ? response.text() : response.bytes());
    const read = await collect(format.input(sourceOf(stored)).values(type));
    expect(read).to.deep.equal(values);
    expect(await format.encode(type, ...values)).to.deep.equal(stored);
    // Deep equality cannot see into a tree, but writing can.
    expect(await format.encode(type, ...read)).to.deep.equal(stored);
  });
}
