import { expect } from 'chai';
import * as m from 'millrace';
import { checkInput, checkOutput } from 'millrace/testing';
import { failsWith, needProgram, run } from '../support/helpers.js';
import { chopped, recordingBytes } from '../support/streams.js';

/** Encodes one code unit at a time. */
const encode = (text, options) => m.EncodingInput.make(chopped(text), options).readAll();

const SAMPLES = {
  'utf-16be': 'é水😀\n',
  'utf-32le': 'é水😀\n',
  'utf-32be': 'é水😀\n',
  'windows-1251': 'вода\n',
  'koi8-r': 'вода\n',
  'iso-8859-7': 'νερό\n',
  shift_jis: 'a水車ｱ\n',
  'euc-jp': 'a水車\n',
  'iso-2022-jp': 'a水車b小麦',
  'euc-kr': 'a물레방아\n',
  big5: 'a水車\n',
  gbk: 'a水车\n',
  gb18030: 'a水车😀\n',
};

describe('encoding', () => {
  for (const [encoding, text] of Object.entries(SAMPLES)) {
    it(`agrees with iconv on ${encoding}, both ways`, async function () {
      needProgram(this, 'iconv');
      const { bytes } = await run('iconv', ['-f', 'utf-8', '-t', encoding], { input: text });
      await checkOutput((sink) => m.EncodingOutput.make(sink, { encoding }), {
        given: text,
        check: (written) => expect(written).to.deep.equal(bytes),
      });
      await checkInput((source) => m.DecodingInput.make(source, { encoding }), { given: bytes, expected: text });
    });
  }

  it('writes the text before a character that the encoding lacks, then fails', async () => {
    const sink = recordingBytes();
    const output = m.EncodingOutput.make(sink, { encoding: 'latin1' });
    await output.write('12 €');
    expect((await failsWith('ENCODING', output.close(), /"€" \(U\+20AC\) as latin1/)).position).to.equal(3);
    expect([sink.record.text(), sink.record.events.at(-1)]).to.deep.equal(['12 ', 'abort']);
  });

  it('replaces each character that it lacks with one question mark', async () => {
    expect(String(await encode('€😀', { encoding: 'latin1', errors: 'replace' }))).to.equal('??');
  });

  it('refuses or replaces half a surrogate pair', async () => {
    await failsWith('ENCODING', encode('a\ud83d'), /half a surrogate pair/);
    expect(String(await encode('\ud83da\ude00', { errors: 'replace' }))).to.equal('\ufffda\ufffd');
  });

  it('adds a CR only where there is none', async () => {
    expect(String(await encode('a\nb\r\nc\r', { newline: 'crlf' }))).to.equal('a\r\nb\r\nc\r');
  });

  it('writes a mark when asked, also for no text', async () => {
    expect((await encode('', { bom: true })).toString('hex')).to.equal('efbbbf');
    const sink = m.MemorySink.make();
    await m.StringSource.make('A').pipeTo(m.Utf16Output.make(sink, { endian: 'big' }));
    expect(sink.bytes().toString('hex')).to.equal('feff0041');
  });

  it('refuses at make() what it cannot do', () => {
    const make = (options) => () => m.EncodingOutput.make(m.MemorySink.make(), options);
    expect(make({ encoding: 'klingon' })).to.throw(RangeError, /Unknown encoding/);
    expect(make({ encoding: 'iso-2022-kr' })).to.throw(RangeError, /no encoder/);
    expect(make({ encoding: 'latin1', bom: true })).to.throw(RangeError, /no byte order mark/);
    expect(() => m.EncodingOutput.make(m.StringSink.make())).to.throw(TypeError, /takes characters/);
  });
});
