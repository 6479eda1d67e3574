// What differs in a page, and the entry points that the contract and the golden files do not reach.
import { TextDecoder as ReferenceDecoder } from '@exodus/bytes/encoding.js';
import { expect } from 'chai';
import fc from 'fast-check';
import * as m from 'millrace';
import { EndianInput, t } from 'millrace/data';
import { format } from 'millrace/format';
import { JsonLinesInput } from 'millrace/messages';
import { RecordInput, RecordOutput } from 'millrace/records';
import { sync } from 'millrace/sync';
import { checkInput } from 'millrace/testing';
import { collect, failsWith, fuzzRuns } from '../../support/helpers.js';
import { chopped, recordingBytes } from '../../support/streams.js';

const decode = (bytes, options) => m.DecodingInput.make(m.MemorySource.make(bytes), options).readAll();

it('has no eval, and nothing of Node', () => {
  expect(() => new Function('')).to.throw(EvalError);
  expect([globalThis.Buffer, globalThis.process]).to.deep.equal([undefined, undefined]);
});

it('gives plain arrays, and takes those of another frame', async () => {
  const frame = document.body.appendChild(document.createElement('iframe')).contentWindow;
  const bytes = await m.MemorySource.make(frame.Uint8Array.of(1, 2)).readAll();
  expect([bytes.constructor, ...bytes]).to.deep.equal([Uint8Array, 1, 2]);
  expect(() => m.MemorySource.make({ [Symbol.toStringTag]: 'Uint8Array' })).to.throw(TypeError);
});

it('decodes from shared and from resizable memory', async () => {
  for (const memory of [new SharedArrayBuffer(99), new ArrayBuffer(99, { maxByteLength: 200 })]) {
    const bytes = new Uint8Array(memory).fill(0x61);
    expect(await m.MemorySource.make(bytes).readLine()).to.equal('a'.repeat(99));
    for (const encoding of ['utf-8', 'latin1', 'koi8-r'])
      expect(await decode(bytes, { encoding })).to.equal('a'.repeat(99));
  }
});

it('passes gathered writes on without a flush', async () => {
  const sink = recordingBytes();
  const pushed = new Promise((resolve) => (sink.record.push = resolve));
  await sink.write('grain');
  expect(await pushed).to.deep.equal(Buffer.from('grain'));
});

it('knows the labels, and writes and reads the multi-byte code pages', async () => {
  for (const encoding of ['Shift_JIS', 'euc-jp', 'iso-2022-jp', 'gb2312', 'gb18030', 'big5', 'korean']) {
    const bytes = await m.EncodingInput.make(m.StringSource.make('水車 mill'), { encoding }).readAll();
    expect(new ReferenceDecoder(encoding).decode(bytes), encoding).to.equal('水車 mill');
    expect(await decode(bytes, { encoding }), encoding).to.equal('水車 mill');
  }
  expect(await decode(Buffer.from('8862886488a388a5', 'hex'), { encoding: 'big5' })).to.equal(
    'Ê\u0304Ê\u030cê\u0304ê\u030c',
  );
  await failsWith('ENCODING', decode(Buffer.of(1), { encoding: 'iso-2022-kr' }));
  expect(() => decode(Buffer.of(1), { encoding: 'klingon' })).to.throw(RangeError, /Unknown encoding/);
});

const PAIR_PARTS = [...'\x8f\x8e\xa1\xa2\xb0\xe3\xfe\xff\x80\x81\x88\x90b09\n'];
const BROKEN_PARTS = {
  'iso-2022-jp': ['\x1b', '\x1b$', '\x1b(', '\x1b$@', '\x1b(B', '\x1b(I', '\x1b(J', ...'0~\\\n\x0e\xc8'],
  'euc-jp': ['\x8f\xb0', ...PAIR_PARTS],
  big5: PAIR_PARTS,
  gb18030: PAIR_PARTS,
  shift_jis: PAIR_PARTS,
};

for (const [encoding, parts] of Object.entries(BROKEN_PARTS)) {
  it(`fuzz: decodes broken ${encoding} as the standard says`, async () => {
    const agrees = async (chosen, size) => {
      const bytes = Buffer.from(chosen.join(''), 'latin1');
      const input = m.DecodingInput.make(chopped(bytes, { sizes: [size] }), { encoding, errors: 'replace' });
      expect(await input.readAll()).to.equal(new ReferenceDecoder(encoding).decode(bytes));
    };
    const cases = fc.asyncProperty(fc.array(fc.constantFrom(...parts)), fc.constantFrom(1, 99), agrees);
    await fc.assert(cases, fuzzRuns(500));
  });
}

it('reads and writes records', async () => {
  const Sack = t.struct({ grain: t.string(), kilos: t.float64, day: t.date });
  const sacks = [{ grain: 'rye, "dark"', kilos: 2.5, day: new Date('2025-03-14') }];
  const sink = m.StringSink.make();
  const output = RecordOutput.make(sink, Sack);
  await output.write(sacks[0]);
  await output.close();
  expect(await collect(RecordInput.make(m.StringSource.make(sink.text()), Sack))).to.deep.equal(sacks);
});

it('formats, and reads messages', async () => {
  expect(format('{:>6.2f} {}', 2.5, { rye: [1] })).to.equal('  2.50 { rye: [ 1 ] }');
  expect(await collect(JsonLinesInput.make(chopped(Buffer.from('{"é":1}\n2\n'))))).to.deep.equal([{ é: 1 }, 2]);
});

it('reads without promises', () => {
  const text = sync(m.DecodingInput.make(m.MemorySource.make(Buffer.of(0x80, 10, 0x41)), { encoding: 'windows-1252' }));
  expect([...text.lines()]).to.deep.equal(['€', 'A']);
  expect(EndianInput.decode(t.uint16, Buffer.of(1, 2))).to.equal(258);
});

it("checks a user's filter", async () => {
  const make = (source) => m.DecodingInput.make(source);
  await checkInput(make, { given: Buffer.from('wheat\nrye é\n'), expected: 'wheat\nrye é\n' });
});
