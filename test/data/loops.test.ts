// `forEach` takes the values that are at hand in a loop of its own, which has to notice all that a visit does.
import { expect } from 'chai';
import { t } from 'millrace/data';
import { failsWith } from '../support/helpers.js';
import { ENDIAN, hex, MARKED, sourceOf } from './formats.js';

describe('forEach over values at hand', () => {
  const Word = t.tuple(t.string({ prefix: t.uint8 }));

  it('holds each value to the limit and the depth', async () => {
    const words = [];
    const input = ENDIAN.input(sourceOf(hex('0161 0162 026364 03656667')), { limit: 3 });
    const error = await failsWith(
      'LIMIT',
      input.forEach(Word, ([word]) => void words.push(word)),
    );
    expect([words, error.position]).to.eql([['a', 'b', 'cd'], 7]);
    const Nest = t.tuple(t.optional(Word));
    await failsWith(
      'LIMIT',
      ENDIAN.input(sourceOf(hex('00 00 0100')), { depth: 1 }).forEach(Nest, () => {}),
      /offset 3/,
    );
  });

  it('goes on after reads that a visit makes, also failed ones', async () => {
    const input = ENDIAN.input(sourceOf(hex('0161 0162 ff 0163 0164 0165')), { depth: 1 });
    const words = [];
    await input.forEach(Word, ([word]) => {
      words.push(word);
      if (word === 'b') void input.read(t.uint8);
      if (word === 'c') input.read(t.tuple(t.uint8, t.bool)).catch(() => {});
    });
    expect(words.join('')).to.equal('abcde');
  });

  it('reads the mark again after a visit has gone back to it', async () => {
    const source = sourceOf(await MARKED.encode(Word, ['a'], ['b'], ['c']));
    const words = [];
    await MARKED.input(source).forEach(Word, ([word]) => void (words.push(word) === 2 && source.seek(0)));
    expect(words.join('')).to.equal('ababc');
  });
});
