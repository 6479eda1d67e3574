// What a filter gives back to its source when something has gone wrong.
import { expect } from 'chai';
import * as m from 'millrace';
import { failsWith } from '../support/helpers.js';
import { CHUNKINGS, chopped } from '../support/streams.js';

const raw = (text) => Buffer.from(text, 'latin1');
const rest = async (input) => (await input.readAll()).toString('latin1');

for (const chunking of CHUNKINGS) {
  describe(`giving back, when fed ${chunking.name}`, () => {
    const utf8 = { encoding: 'utf-8' };

    it('a decoder that has failed leaves the bad line, and all after it, to the next holder', async () => {
      const locked = m.LockedInput.make(chopped(raw('good\nb\xffd\nmore\n'), chunking));
      const readTwo = async (guard) => {
        const text = m.DecodingInput.make(guard, utf8);
        expect(await text.readLine()).to.equal('good');
        await text.readLine();
      };
      await failsWith('ENCODING', locked.withLock(readTwo));
      expect(await rest(locked)).to.equal('b\xffd\nmore\n');
    });

    it('a decoder that only looked into binary data leaves that', async () => {
      const input = chopped(raw('hello\r\xff\xfe\x00'), chunking);
      expect(await input.attempt((turn) => m.DecodingInput.make(turn, utf8).readLine())).to.equal('hello');
      expect(await rest(input)).to.equal('\xff\xfe\x00');
    });

    it('a filter that found its source too short leaves what was there', async () => {
      for (const filter of [
        (share) => m.LimitedInput.make(share, 9, { exact: true }),
        (share) => m.DelimitedInput.make(share, ';', { exact: true }),
      ]) {
        const input = chopped(raw('short'), chunking);
        await failsWith('INCOMPLETE', filter(input.share()).readAll());
        expect(await rest(input)).to.equal('short');
      }
    });

    it('a decoder that replaced a malformed character leaves the good one after it', async () => {
      for (const [encoding, bad, good] of [
        ['utf-8', '\xe2\x82', 'Abc'],
        ['shift_jis', '\x82', '!bc'],
        ['utf-16le', '\x3d\xd8', 'A\0b\0'],
      ]) {
        const input = chopped(raw(bad + good), chunking);
        const readOne = (turn) => m.DecodingInput.make(turn, { encoding, errors: 'replace' }).readChar();
        expect([await input.attempt(readOne), await rest(input)]).to.deep.equal(['\ufffd', good]);
      }
    });
  });
}
