import { expect } from 'chai';
import fc from 'fast-check';
import { StreamError } from 'millrace';
import { mask, unmask } from 'millrace/format';
import { fuzzRuns } from '../support/helpers.js';

const text = (bytes) => Buffer.from(bytes).toString();

describe('mask and unmask', () => {
  it('spell what is not printable ASCII', () => {
    expect(mask('»a\n')).to.equal(String.raw`\xC2\xBBa\n`);
    expect(mask('\\ "\'\t\r\0\x7f')).to.equal(String.raw`\\ "'\t\r\x00\x7F`);
    expect(mask(Uint8Array.of(1, 0xff, 65, 2).subarray(1, 3))).to.equal(String.raw`\xFFA`);
  });

  it('read what people type', () => {
    expect(text(unmask(String.raw`é\xc2\xbb\"\'\\n`))).to.equal('é»"\'\\n');
  });

  it('give any bytes back (fuzz)', () => {
    const check = (bytes) => {
      expect(mask(bytes)).to.match(/^[ -~]*$/);
      expect(unmask(mask(bytes))).to.deep.equal(bytes);
    };
    fc.assert(fc.property(fc.uint8Array({ size: 'medium' }), check), fuzzRuns(300));
  });

  it('name the place of a bad escape or a lone surrogate', () => {
    for (const bad of ['é\\q', 'é\\x4', 'é\\xZZ', 'é\\']) {
      expect(() => unmask(bad))
        .to.throw(StreamError, `${bad.slice(1)} at index 1`)
        .that.includes({ code: 'FORMAT', position: 1 });
    }
    expect(() => mask('😀\ud800'))
      .to.throw(StreamError)
      .that.includes({ code: 'ENCODING', position: 2 });
    expect(() => mask(5)).to.throw(TypeError);
    expect(() => unmask(Buffer.alloc(1))).to.throw(TypeError);
  });
});
