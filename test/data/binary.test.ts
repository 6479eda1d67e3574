import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { FileSink } from 'millrace';
import { t } from 'millrace/data';
import { failsWith, rejection, tempPath } from '../support/helpers.js';
import { CHUNKINGS } from '../support/streams.js';
import { ENDIAN, hex, LITTLE, MARKED, sourceOf, XDR } from './formats.js';

const Colour = t.enum({ red: 2, blue: -1 });
const Paint = t.union(Colour, { red: t.void, blue: t.int8 });
const uint24 = t.convert(t.bytes({ length: 3 }), {
  decode: (bytes) => bytes.readUIntBE(0, 3),
  encode: (count) => Uint8Array.of(count >> 16, count >> 8, count),
});

/** A type, a value, and its bytes: big-endian, little-endian with varint counts, and XDR. */
const LAYOUTS = [
  [t.bool, true, '01', '01', '00000001'],
  [t.int8, -2, 'fe', 'fe', 'fffffffe'],
  [t.uint16, 0xfe01, 'fe01', '01fe', '0000fe01'],
  [t.int32, -2, 'fffffffe', 'feffffff', 'fffffffe'],
  [t.uint64, 2n ** 63n + 1n, '8000000000000001', '0100000000000080', '8000000000000001'],
  [t.float32, 1.5, '3fc00000', '0000c03f', '3fc00000'],
  [t.float64, -0, '8000000000000000', '0000000000000080', '8000000000000000'],
  [t.uvarint, 624485, 'e58e26', 'e58e26', '0000000000098765'],
  [t.varint, -65, '8101', '8101', 'ffffffffffffffbf'],
  [t.varint, Number.MIN_SAFE_INTEGER, 'fdffffffffffff1f', 'fdffffffffffff1f', 'ffe0000000000001'],
  [t.char, '€', 'e282ac', 'e282ac', '000020ac'],
  [t.date, new Date(-2), 'fffffffffffffffe', 'feffffffffffffff', 'fffffffffffffffe'],
  [t.string(), 'é', '00000002 c3a9', '02 c3a9', '00000002 c3a90000'],
  [t.string({ length: 2 }), 'ab', '6162', '6162', '61620000'],
  [t.string({ prefix: t.uint16 }), 'a', '0001 61', '0100 61', '00000001 61000000'],
  [t.string({ prefix: uint24 }), 'a', '000001 61', '000001 61', '00000001 61000000'],
  [t.string({ terminator: 0 }), 'a', '6100', '6100', '00000001 61000000'],
  [t.string({ terminator: 32, length: 3 }), 'a', '612020', '612020', '61202000'],
  [t.bytes({ length: 5 }), hex('0102030405'), '0102030405', '0102030405', '01020304 05000000'],
  [t.array(t.int8, { length: 2 }), [1, 2], '0102', '0102', '00000001 00000002'],
  [t.array(t.void), [undefined], '00000001', '01', '00000001'],
  [t.typedArray(Int16Array), Int16Array.of(-2), '00000001 fffe', '01 feff', '00000001 fffffffe'],
  [t.map(t.char, t.bool), new Map([['a', false]]), '00000001 6100', '01 6100', '00000001 00000061 00000000'],
  [t.optional(t.int8), 3, '01 03', '01 03', '00000001 00000003'],
  [t.optional(t.int8), null, '00', '00', '00000000'],
  [Paint, { kind: 'red', value: undefined }, '00000002', '02000000', '00000002'],
  [Paint, { kind: 'blue', value: 3 }, 'ffffffff 03', 'ffffffff 03', 'ffffffff 00000003'],
];

describe('the binary formats', () => {
  [ENDIAN, LITTLE, XDR].forEach((format, column) => {
    it(`lay out each type as specified: ${format.name}`, async () => {
      for (const [type, value, ...layouts] of LAYOUTS) {
        deepStrictEqual(await format.encode(type, value), hex(layouts[column]));
        for (const chunking of CHUNKINGS) {
          const source = sourceOf(hex(layouts[column]), chunking);
          deepStrictEqual([await format.input(source).read(type), await source.read()], [value, null]);
        }
      }
    });
  });

  it('refuse bytes that are no value, naming their offset', async () => {
    for (const [format, type, digits, code, position] of [
      [XDR, t.string(), '00000001 61000100', 'FORMAT', 6],
      [XDR, t.bytes({ length: 1 }), '61000001', 'FORMAT', 3],
      [XDR, t.string({ max: 2 }), '00000003 61616100', 'FORMAT', 0],
      [XDR, t.string({ terminator: 0 }), '00000002 61000000', 'FORMAT', 5],
      [XDR, t.bool, '00000002', 'FORMAT', 0],
      [XDR, t.optional(t.void), '00000002', 'FORMAT', 0],
      [XDR, t.int8, '00000080', 'FORMAT', 0],
      [XDR, t.typedArray(Uint16Array), '00000001 00010000', 'FORMAT', 4],
      [XDR, t.uvarint, '0020000000000000', 'FORMAT', 0],
      [XDR, t.char, '0000d800', 'FORMAT', 0],
      [XDR, Paint, '00000003', 'FORMAT', 0],
      [ENDIAN, t.date, '7fffffffffffffff', 'FORMAT', 0],
      [ENDIAN, t.uvarint, '8080808080808010', 'FORMAT', 0],
      [ENDIAN, t.varint, 'ffffffffffffff1f', 'FORMAT', 0],
      [ENDIAN, t.uvarint, '80808080808080808080', 'FORMAT', 0],
      [ENDIAN, t.bytes({ prefix: t.int8 }), 'ff', 'FORMAT', 0],
      [ENDIAN, t.string({ terminator: 0, max: 2 }), '616161', 'FORMAT', 0],
      [ENDIAN, t.set(t.int8), '00000002 0707', 'FORMAT', 0],
      [ENDIAN, t.string(), '00000003 61c328', 'ENCODING', 5],
      [ENDIAN, t.char, '80', 'ENCODING', 0],
    ]) {
      for (const chunking of CHUNKINGS) {
        const source = sourceOf(hex(digits), chunking);
        const error = await failsWith(code, format.input(source).read(type));
        expect([error.position, source.position], digits).to.eql([position, 0]);
      }
    }
  });

  it("read other people's habits: padded varints, and junk after the end of a C string", async () => {
    expect(await ENDIAN.decode(t.uvarint, hex('8580808000'))).to.equal(5);
    expect(await ENDIAN.decode(t.string({ length: 4, terminator: 0 }), hex('6100ff62'))).to.equal('a');
  });

  it('refuse a length that its prefix cannot count', async () => {
    const error = await rejection(ENDIAN.encode(t.bytes({ prefix: t.uint8 }), new Uint8Array(256)));
    expect(error).to.be.instanceOf(RangeError).with.property('message').that.includes('at most 255 bytes, but has 256');
  });

  it('copy typed arrays from and to any alignment, and share no memory', async () => {
    const type = t.tuple(t.int8, t.typedArray(Float64Array), t.bytes());
    const numbers = Float64Array.from({ length: 3000 }, (_, index) => index / 3);
    const value = [1, numbers.subarray(1), hex('0102')];
    for (const format of [ENDIAN, LITTLE]) {
      const stored = await format.encode(type, value);
      const reads = [
        await format.decode(type, stored),
        await format.input(sourceOf(stored, { sizes: [999] })).read(type),
      ];
      stored.fill(0);
      deepStrictEqual(reads, [value, value]);
      expect(reads.map(([, array]) => array.buffer.byteLength)).to.eql([2999 * 8, 2999 * 8]);
    }
    expect(numbers[3]).to.equal(1);
  });
});

describe('the byte order mark of endian streams', () => {
  it('comes once, before the first value that is written, and gives the order', async () => {
    for (const [endian, digits] of Object.entries({ big: '42 0001 0002', little: '4c 0100 0200' })) {
      for (const name of endian === (endianness() === 'LE' ? 'little' : 'big') ? [endian, 'host'] : [endian]) {
        const { output, stored } = MARKED.collector({ endian: name });
        await rejection(output.write(t.uint16, -1));
        await Promise.all([output.write(t.uint16, 1), output.share().write(t.uint16, 2)]);
        deepStrictEqual(stored(), hex(`4d52454e 01 ${digits}`));
        const input = MARKED.input(sourceOf(stored(), { async: true }));
        await failsWith('INCOMPLETE', input.read(t.uint64));
        expect(await Promise.all([input.read(t.uint16), input.share().read(t.uint16)])).to.eql([1, 2]);
      }
    }
  });

  it('is read again after a seek back to it, also inside a loop', async () => {
    for (const type of [t.uint16, t.uvarint]) {
      const source = sourceOf(Buffer.concat([hex('ff'), await MARKED.encode(type, 1, 2, 3)]));
      const input = MARKED.input(source);
      for (let round = 0; round < 3; round++) {
        await source.seek(1);
        expect([await input.read(type), await input.read(type)]).to.eql([1, 2]);
      }
      const seen = [];
      await input.forEach(type, (value) => void (seen.push(value) <= 2 && source.seek(1)));
      expect(seen).to.eql([3, 1, 1, 2, 3]);
    }
  });

  it('is written again, not written over, after a seek back to it', async () => {
    const file = tempPath();
    const sink = FileSink.make(file);
    const output = MARKED.output(sink);
    await output.writeAll(t.uint16, [0, 2]);
    await sink.seek(0);
    await output.write(t.uint16, 1);
    await output.close();
    deepStrictEqual(readFileSync(file), await MARKED.encode(t.uint16, 1, 2));
  });

  it('is needed by a marked reader, unless the stream is empty', async () => {
    await failsWith('FORMAT', MARKED.decode(t.int8, hex('00000000 01 42 00')), /no byte order mark/);
    await failsWith('FORMAT', MARKED.decode(t.int8, hex('4d52454e 02 42 00')), /version 2/);
    await failsWith('FORMAT', MARKED.decode(t.int8, hex('4d52454e 01 58 00')), /no byte order/);
    expect(await MARKED.input(sourceOf(hex(''))).tryRead(t.int8)).to.be.undefined;
  });
});
