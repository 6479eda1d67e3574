import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import * as m from 'millrace';
import { failsWith, vectorPath } from '../support/helpers.js';
import { chopped, drain } from '../support/streams.js';

const load = (test, name) => JSON.parse(readFileSync(vectorPath(test, `encoding/${name}.json`), 'utf8'));
const decode = (bytes, sizes, options) => drain(m.DecodingInput.make(chopped(bytes, { sizes }), options));

describe('public encoding vectors', () => {
  for (const file of ['wpt', 'mistakes']) {
    it(`decodes ${file}.json whole, byte by byte and in its own cuts`, async function () {
      const cases = load(this, file);
      expect(cases.length).to.be.above(100);
      for (const { name, encoding, hex, text, fatal, ignoreBOM, splits = [] } of cases) {
        const bytes = Buffer.from(hex, 'hex');
        const options = { encoding, keepBom: ignoreBOM };
        const whole = await decode(bytes, [Infinity], options);
        const ownCuts = splits.map((chunks) => chunks.map((chunk) => chunk.length / 2)); // Empty chunks too.
        for (const sizes of [[Infinity], [1], ...ownCuts]) {
          const strict = await decode(bytes, sizes, options);
          expect(strict.error?.code, name).to.equal(fatal ? 'ENCODING' : undefined);
          expect([strict.data, strict.error?.position], name).to.deep.equal([whole.data, whole.error?.position]);
          if (text === undefined) continue;
          expect(fatal ? text.slice(0, strict.data.length) : text, name).to.equal(strict.data);
          const replaced = await decode(bytes, sizes, { ...options, errors: 'replace' });
          expect(replaced, name).to.deep.equal({ data: text, error: undefined });
        }
      }
    });
  }

  it('decodes and encodes every byte of every single-byte encoding', async function () {
    const tables = Object.entries(load(this, 'single-byte'));
    expect(tables.length).to.be.above(20);
    for (const [encoding, points] of tables) {
      const all = Buffer.from(points.map((_, index) => 0x80 + index));
      const text = String.fromCodePoint(...points.map((point) => point ?? 0xfffd));
      for (const sizes of [[Infinity], [1]])
        expect((await decode(all, sizes, { encoding, errors: 'replace' })).data, encoding).to.equal(text);
      const defined = m.EncodingInput.make(m.StringSource.make(text.replaceAll('\ufffd', '')), { encoding });
      expect(await defined.readAll(), encoding).to.deep.equal(all.filter((_, index) => points[index] !== null));
      for (const byte of all.filter((_, index) => points[index] === null))
        await failsWith('ENCODING', m.DecodingInput.make(m.MemorySource.make(Buffer.of(byte)), { encoding }).readAll());
    }
  });
});
