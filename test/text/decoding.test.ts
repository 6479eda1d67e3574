import { expect } from 'chai';
import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import * as m from 'millrace';
import { collect, failsWith, fuzzRuns, rejection, runModule } from '../support/helpers.js';
import { chopped, CHUNKINGS, drain, recordingChars, scriptedBytes } from '../support/streams.js';

const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
const latin1 = (text) => Buffer.from(text, 'latin1');

/** Decodes in every chunking, demands one outcome of all, and returns that. */
async function decode(bytes, options = {}, make = m.DecodingInput.make) {
  const outcomes = [];
  for (const chunking of CHUNKINGS) {
    const input = make(chopped(bytes, chunking), options);
    const { data, error } = await drain(input);
    outcomes.push({ text: data, encoding: input.encoding, ...(error && { at: error.position, error: error.message }) });
  }
  for (const outcome of outcomes) expect(outcome).to.deep.equal(outcomes[0]);
  return outcomes[0];
}

const utf32le = (text) => Buffer.from(Uint32Array.from([...text], (char) => char.codePointAt(0)).buffer);
const ENCODE = {
  'utf-8': (text) => Buffer.from(text),
  'utf-16le': (text) => Buffer.from(text, 'utf16le'),
  'utf-16be': (text) => Buffer.from(text, 'utf16le').swap16(),
  'utf-32le': utf32le,
  'utf-32be': (text) => utf32le(text).swap32(),
};

describe('decoding', () => {
  for (const [encoding, encode] of Object.entries(ENCODE)) {
    it(`detects ${encoding}, with and without a mark`, async () => {
      for (const text of ['a', '\n', 'é\n😀', '\r\nx', '水a'].slice(0, encoding.includes('32') ? 4 : 5)) {
        expect(await decode(encode(`\ufeff${text}`))).to.deep.equal({ text, encoding });
        expect(await decode(encode(text))).to.deep.equal({ text, encoding });
      }
    });

    it(`drops one mark of ${encoding}, unless it is to be kept`, async () => {
      const bytes = encode('\ufeff\ufeffa\ufeff');
      expect((await decode(bytes)).text).to.equal('\ufeffa\ufeff');
      expect((await decode(bytes, { encoding, keepBom: true })).text).to.equal('\ufeff\ufeffa\ufeff');
    });
  }

  it('does not keep a terminal waiting', async () => {
    expect(await m.DecodingInput.make(scriptedBytes(['y\n'])).readLine()).to.equal('y');
    expect(await m.DecodingInput.make(scriptedBytes(['\n'])).readLine()).to.equal('');
  });

  it('joins a character that a cut divides', async () => {
    expect(await m.DecodingInput.make(scriptedBytes([hex('c3'), hex('a9 0a')])).readLine()).to.equal('é');
  });

  it('knows windows-1252 from latin1', async () => {
    expect((await decode(hex('80 93 94'), { encoding: 'windows-1252' })).text).to.equal('€“”');
    expect((await decode(hex('80 93 94'), { encoding: 'latin1' })).text).to.equal('\x80\x93\x94');
  });

  it('gives the text before a cut-off character, then ENCODING or U+FFFD', async () => {
    const outcome = await decode(hex('41 00 42'), { encoding: 'utf-16le' });
    expect(outcome).to.include({ text: 'A', at: 2 });
    expect(outcome.error).to.match(/ends inside a UTF-16LE character/);
    expect((await decode(hex('41 00 42'), { encoding: 'utf-16le', errors: 'replace' })).text).to.equal('A\ufffd');
  });

  it('refuses surrogates and numbers past Unicode in UTF-32', async () => {
    for (const bad of ['00d80000', '00001100']) {
      expect(await decode(hex(`41000000 ${bad}`))).to.include({ text: 'A', at: 4 });
      expect((await decode(hex(`41000000 ${bad} 42000000`), { errors: 'replace' })).text).to.equal('A\ufffdB');
    }
  });

  it('sees no line break in U+010A', async () => {
    const input = m.Utf16Input.make(chopped(ENCODE['utf-16le']('a\u010a\u0a01b')));
    expect(await collect(input.lines())).to.deep.equal(['a\u010a\u0a01b']);
  });

  it('takes the byte order of UTF-16 from the option, the mark, the zeros, or as little', async () => {
    const textOf = async (digits, options) => (await decode(hex(digits), options, m.Utf16Input.make)).text;
    expect(await textOf('4100', { endian: 'big' })).to.equal('\u4100');
    expect([await textOf('feff 6c34'), await textOf('6c34 0041'), await textOf('346c')]).to.deep.equal([
      '水',
      '水A',
      '水',
    ]);
  });

  it("lets the label 'utf-16' obey a mark", async () => {
    for (const digits of ['feff 0041', 'fffe 4100', '4100'])
      expect((await decode(hex(digits), { encoding: 'UTF-16' })).text).to.equal('A');
  });

  it('gives one error for an encoding that the standard refuses to read', async () => {
    expect(await decode(latin1('abc'), { encoding: 'iso-2022-kr' })).to.include({ text: '', at: 0 });
    expect((await decode(latin1('abc'), { encoding: 'iso-2022-kr', errors: 'replace' })).text).to.equal('\ufffd');
  });

  it('never guesses a code page, and says where and what to do', async () => {
    const outcome = await decode(latin1('one\r\ntwo\rcaf\xe9\n'));
    expect(outcome).to.include({ text: 'one\r\ntwo\rcaf', at: 12 });
    expect(outcome.error).to.match(/byte 12, line 3\..*encoding or fallback option/);
  });

  it('knows the line of a fault, however the text before it was read', async () => {
    const bytes = latin1(`${'some text\r\n\n'.repeat(30_000)}\xff`);
    const ways = [
      (input) => input.forEachLine(() => {}),
      (input) => input.forEachLine(() => {}, { newline: 'lf' }),
      (input) => input.readAll(),
      (input) => input.readLine().then((line) => input.unread(`${line}\n`).then(() => collect(input))),
    ];
    for (const read of ways)
      await failsWith('ENCODING', read(m.DecodingInput.make(m.MemorySource.make(bytes))), /line 60001\./);
  });

  it('names gzip and binary data as such', async () => {
    expect((await decode(gzipSync('a'))).error).to.match(/gzip data/);
    expect(await decode(latin1('plain\0text'))).to.include({ text: 'plain', at: 5 });
    expect((await decode(latin1(`${'x'.repeat(1024)}\0`))).error).to.equal(undefined);
  });

  it('uses the fallback only if the first bytes outside ASCII are not UTF-8', async () => {
    const options = { fallback: 'windows-1252' };
    expect(await decode(latin1('caf\xe9 \x80'), options)).to.deep.equal({ text: 'café €', encoding: 'windows-1252' });
    expect(await decode(Buffer.from('café €'), options)).to.deep.equal({ text: 'café €', encoding: 'utf-8' });
    expect(await decode(latin1('caf\xc3\xa9 \xe9 '), options)).to.include({ text: 'café ', at: 6 });
  });

  it('refuses an unknown label at make()', () => {
    for (const options of [{ encoding: 'klingon' }, { fallback: 'klingon' }])
      expect(() => m.DecodingInput.make(scriptedBytes(), options)).to.throw(RangeError, /Unknown encoding "klingon"/);
  });

  it('writes the text before a fault through a DecodingOutput', async () => {
    const sink = recordingChars();
    const output = m.DecodingOutput.make(sink);
    await output.write(latin1('a\nb\xff'));
    expect((await rejection(output.close())).message).to.match(/byte 3, line 2/);
    expect([sink.record.text(), sink.record.events.at(-1)]).to.deep.equal(['a\nb', 'abort']);
  });

  it('fuzz: replaces as TextDecoder does, in any cuts', async () => {
    const bytes = fc.array(
      fc.constantFrom(0x41, 0x0a, 0, 0x80, 0xbf, 0xc2, 0xe0, 0xa0, 0xed, 0xf0, 0x90, 0xf4, 0xd8, 0xdc),
    );
    const agrees = async (given, encoding, sizes) => {
      const input = m.DecodingInput.make(chopped(Buffer.from(given), { sizes }), { encoding, errors: 'replace' });
      const { TextDecoder } = await import('@exodus/bytes/encoding.js');
      expect(await input.readAll()).to.equal(new TextDecoder(encoding).decode(Buffer.from(given)));
    };
    const sizes = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1 });
    const encodings = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'shift_jis', 'gb18030');
    await fc.assert(fc.asyncProperty(bytes, encodings, sizes, agrees), fuzzRuns(1000));
  });

  it('loads no code pages, TLS, zlib or worker code until they are used', async () => {
    const { stdout } = await runModule(`
      import { createRequire } from 'node:module';
      import { DecodingInput, MemorySource } from 'millrace';
      await DecodingInput.make(MemorySource.make(Buffer.from('é', 'utf16le'))).readAll();
      const loaded = [...process.moduleLoadList, ...Object.keys(createRequire(process.cwd() + '/').cache)];
      console.log(JSON.stringify(loaded.filter((name) => /exodus|btree|Module (tls|zlib|worker_threads)$/.test(name))));
    `);
    expect(JSON.parse(stdout)).to.deep.equal([]);
  });
});
