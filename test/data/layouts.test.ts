// The types for other people's formats that need no earlier field.
import { expect } from 'chai';
import { t } from 'millrace/data';
import { failsWith, isPending } from '../support/helpers.js';
import { scriptedBytes } from '../support/streams.js';
import { ENDIAN, hex, LITTLE, MARKED, sourceOf, TEXT, XDR } from './formats.js';

const Rest = t.bytes({ rest: true });
const short = { prefix: t.uint8 };

describe('what the endian format stores', () => {
  const Tag = t.enum({ none: 0, some: 200 }, { as: t.uint8 });
  for (const [name, type, value, digits, format = ENDIAN] of [
    ['24-bit integers', t.tuple(t.int24, t.uint24), [-2, 0x810203], 'fffffe 810203'],
    ['little 24-bit integers', t.tuple(t.int24, t.uint24), [-2, 0x810203], 'feffff 030281', LITTLE],
    ['bits', t.bits(t.uint16, { a: 4, b: 3, c: 9 }), { a: 9, b: 1, c: 258 }, '9302'],
    ['bits from the lowest', t.bits(t.uint8, { a: 1, b: 7 }, { from: 'low' }), { a: 1, b: 64 }, '81'],
    ['32 bits', t.bits(t.uint32, { all: 32 }), { all: 2 ** 32 - 1 }, 'ffffffff'],
    ['a narrow tag', t.union(Tag, { none: t.void, some: t.uint8 }), { kind: 'some', value: 1 }, 'c8 01'],
    ['an open enum', t.array(t.enum({ a: 1 }, { as: t.uint8, open: true }), short), ['a', 2], '02 01 02'],
    ['a literal', t.tuple(t.literal('\x89P'), t.literal(hex('00'))), [undefined, undefined], '8950 00'],
    ['padding', t.tuple(t.uint8, t.padding(2)), [1, undefined], '01 0000'],
    ['alignment', t.tuple(t.uint8, t.align(4), t.align(2)), [1, undefined, undefined], '01 000000'],
    ['alignment in a region', t.within(short, t.tuple(t.uint8, t.align(4))), [1, undefined], '04 01000000'],
    ['alignment after a mark', t.tuple(t.uint8, t.align(4)), [1, undefined], '4d52454e014c 01000000', MARKED],
    ['another byte order', t.tuple(t.endian('little', t.array(t.int16)), t.int16), [[1], 1], '01000000 0100 0001'],
    ['nested regions', t.within(short, t.tuple(t.within(short, Rest), Rest)), [hex('0a'), hex('0b0c')], '04 010a 0b0c'],
    ['the rest of the input', t.array(t.uint16, { rest: true }), [1, 2], '0001 0002'],
    ['until', t.array(t.uint8, { until: (item) => item === 0 }), [3, 2, 0], '030200'],
    ['a code page', t.string({ ...short, encoding: 'windows-1252' }), '€é', '02 80e9'],
    ['UTF-16 up to a whole terminator', t.string({ terminator: 0, encoding: 'utf-16le' }), 'aĀ', '6100 0001 0000'],
    ['a padded code page', t.string({ terminator: 32, length: 3, encoding: 'koi8-r' }), 'я', 'd12020'],
  ]) {
    it(name, async () => {
      expect(format.encodeNow(type, value)).to.eql(hex(digits));
      expect(format.decodeNow(type, hex(digits))).to.eql(value);
      expect(await format.input(sourceOf(hex(digits), { sizes: [1], async: true })).read(type)).to.eql(value);
    });
  }
});

describe('reading other formats', () => {
  for (const [type, digits, code, position, message] of [
    [t.struct({ magic: t.literal('\x89PNG') }), '8947', 'FORMAT', 0, /magic .*expected "\\x89PNG", but found "\\x89G"/],
    [t.within(short, t.tuple(t.uint8, t.uint16)), '02 010203', 'FORMAT', 2, /\[1\] .*past the end of its region/],
    [t.within(2, t.within(short, Rest)), '05 0102030405', 'FORMAT', 1, /past the end of its region/],
    [t.within(3, t.array(t.uint16, { rest: true })), '01020304', 'FORMAT', 2, /past the end of its region/],
    [t.within(2, t.string({ terminator: 0 })), '616200', 'FORMAT', 2, /past the end of its region/],
    [t.within(short, t.uint8), '05 01', 'INCOMPLETE', 0, /input ends/],
    [t.within({ prefix: t.uint32 }, t.void), 'ffffffff', 'LIMIT', 0, /longer than/],
    [t.array(t.uint16, { rest: true }), '010203', 'INCOMPLETE', 0, /\[1\]/],
    [t.array(t.void, { rest: true }), '01', 'FORMAT', 0, /takes no bytes/],
    [t.array(t.void, { until: () => false }), '01', 'LIMIT', 0, /empty items/],
    [t.array(t.uint8, { until: () => false, max: 2 }), '010203', 'FORMAT', 2, /at most 2 items/],
    [t.enum({ a: 1 }, { as: t.uint8 }), '02', 'FORMAT', 0, /found 2/],
    [t.string({ length: 3, encoding: 'shift_jis' }), '61 82ff', 'ENCODING', 1, /not shift_jis/],
    [t.at(9, t.uint8), '01', 'INCOMPLETE', 0, /input ends/],
    [t.within(2, t.at(3, t.uint8, { from: 'region' })), '01020304', 'FORMAT', 0, /past the end of its region/],
  ]) {
    it(`fails with ${code} for ${digits}: ${message.source}`, async () => {
      for (const chunking of [undefined, { sizes: [1] }]) {
        const source = sourceOf(hex(digits), chunking);
        const error = await failsWith(code, ENDIAN.input(source).read(type), message);
        expect([error.position, source.position]).to.eql([position, 0]);
      }
    });
  }

  it('passes over what a value leaves of its region, and over any padding', () => {
    expect(ENDIAN.decodeNow(t.tuple(t.within(3, t.uint8), t.padding(1), t.uint8), hex('01ffff ff 02'))).to.eql([
      1,
      undefined,
      2,
    ]);
  });

  it('waits for the end of the input before it gives the rest, but not beyond the limit', async () => {
    expect(await isPending(ENDIAN.input(scriptedBytes([hex('0102')])).read(Rest))).to.be.true;
    await failsWith('LIMIT', ENDIAN.input(scriptedBytes([hex('010203')]), { limit: 2 }).read(Rest));
    expect(await ENDIAN.decode(Rest, hex('0102'), { limit: 2 })).to.eql(hex('0102'));
  });
});

describe('t.at', () => {
  const pointer = (type, options = undefined) =>
    t.struct({ to: t.uint8 }, (earlier) => ({ target: t.at(earlier('to'), type, options) }));

  it('counts from the start of the value or of the region, and consumes nothing', async () => {
    const source = sourceOf(hex('ff 04 0301aa bb'), { sizes: [1] });
    await source.skip(1);
    const type = t.tuple(
      pointer(t.uint8),
      t.within(3, t.tuple(pointer(t.uint8), pointer(t.uint8, { from: 'region' }))),
    );
    const [far, [outer, inner]] = await ENDIAN.input(source).read(type);
    expect([far.target, outer.target, inner.target, source.position]).to.eql([0xbb, 0xaa, 1, 5]);
  });

  it('ends a loop of pointers with LIMIT, by the depth or by the limit', async () => {
    const Loop = pointer(t.lazy(() => Loop));
    await failsWith('LIMIT', ENDIAN.decode(Loop, hex('00')), /nests more than 1000 deep/);
    await failsWith('LIMIT', ENDIAN.decode(Loop, hex('00'), { depth: 1e9, limit: 5000 }), /longer than 5000/);
  });

  it('counts each visit to the same bytes towards the limit', async () => {
    const type = t.tuple(...Array(20).fill(t.at(0, t.bytes({ length: 100 }))));
    expect(await ENDIAN.decode(type, Buffer.alloc(100), { limit: 2000 })).to.have.length(20);
    await failsWith('LIMIT', ENDIAN.decode(type, Buffer.alloc(100), { limit: 1999 }));
  });

  it('bounds a fan of pointers that reads no bytes', async () => {
    const Fan = t.struct({ more: t.at(0, t.bool) }, (earlier) => {
      const next = t.when(
        earlier('more'),
        t.at(
          0,
          t.lazy(() => Fan),
        ),
      );
      return { left: next, right: next };
    });
    await failsWith('LIMIT', ENDIAN.decode(Fan, hex('01')));
  });

  it('holds no more than the limit to reach an offset', () =>
    failsWith('LIMIT', ENDIAN.input(scriptedBytes([]), { limit: 100 }).read(t.at(101, t.uint8))));
});

describe('writing other formats', () => {
  const UntilZero = t.array(t.uint8, { until: (item) => item === 0 });
  for (const [type, value, kind, message] of [
    [t.struct({ a: t.at(0, t.uint8) }), { a: 1 }, TypeError, /write a .*t\.at can only be read/],
    [t.struct({ a: t.convert(t.uint8, { decode: String }) }), { a: '1' }, TypeError, /write a .*no encode/],
    [t.struct({ a: t.bits(t.uint8, { b: 1, c: 7 }) }), { a: { b: 2, c: 0 } }, RangeError, /write a\.b .*0 to 1/],
    [t.uint24, 2 ** 24, RangeError, /uint24/],
    [t.enum({ a: 1 }, { as: t.uint8, open: true }), 256, RangeError, /uint8/],
    [t.within(1, t.uint16), 1, RangeError, /at most 1 bytes, but has 2/],
    [t.within(3, Rest), hex('01'), RangeError, /exactly 3 bytes/],
    [t.within(short, Rest), Buffer.alloc(256), RangeError, /but is 256/],
    [t.tuple(Rest, t.uint8), [hex('01'), 2], RangeError, /follows a part of it that takes the rest/],
    [UntilZero, [], RangeError, /must end with an item/],
    [UntilZero, [1], RangeError, /write \[0\] .*does not pass until/],
    [UntilZero, [0, 0], RangeError, /write \[0\] .*not the last item/],
    [t.string({ encoding: 'latin1' }), '€', RangeError, /latin1 does not have/],
    [t.literal('a'), 'b', TypeError, /must be undefined/],
  ]) {
    it(`refuses a value: ${message.source}`, () => {
      expect(() => ENDIAN.encodeNow(type, value)).to.throw(kind, message);
    });
  }

  it('fills what a value leaves of a fixed region with zeros', () => {
    expect(ENDIAN.encodeNow(t.within(3, t.uint8), 1)).to.eql(hex('010000'));
  });
});

describe('the types for other formats', () => {
  for (const [type, name] of [
    [t.within(1, t.void), 't.within'],
    [t.at(0, t.void), 't.at'],
    [t.literal('a'), 't.literal'],
    [t.padding(1), 't.padding'],
    [t.align(2), 't.align'],
    [t.endian('big', t.int8), 't.endian'],
    [Rest, 't.bytes with rest'],
    [t.array(t.int8, { until: Boolean }), 't.array with until'],
  ]) {
    it(`${name} means nothing in XDR and text`, () => {
      const outer = t.optional(type);
      expect(() => XDR.encodeNow(outer, null)).to.throw(TypeError, `${name} means nothing in XDR`);
      expect(() => TEXT.decodeNow(outer, '{}')).to.throw(TypeError, `${name} means nothing in the text format`);
    });
  }

  it('take a safe bigint wherever they take a number', () => {
    const sizes = [t.within(1n, t.void), t.padding(1n), t.align(3n), t.string({ length: 2n, terminator: 1n })];
    const type = t.tuple(...sizes, t.bits(t.uint8, { a: 8n }), t.enum({ b: 7n }, { as: t.uint8 }));
    const value = [undefined, undefined, undefined, 'a', { a: 6 }, 'b'];
    expect(ENDIAN.encodeNow(type, value)).to.eql(hex('000000 6101 06 07'));
    expect(ENDIAN.decodeNow(type, hex('000000 6101 06 07'))).to.eql(value);
  });

  it('refuse wrong arguments by name', () => {
    for (const [make, kind, message] of [
      [() => t.bits(t.uint8, { a: 7 }), RangeError, /add up to the 8 bits/],
      [() => t.bits(t.int8, { a: 8 }), TypeError, /integer must be/],
      [() => t.bits(t.uvarint, { a: 8 }), TypeError, /integer must be/],
      [() => t.bits(t.uint64, { a: 54, b: 10 }), RangeError, /width of "a"/],
      [() => t.enum({ a: 256 }, { as: t.uint8 }), RangeError, /"a"/],
      [() => t.union(t.enum({ a: 1 }, { open: true }), { a: t.void }), TypeError, /open/],
      [() => t.literal('€'), RangeError, /one byte a character/],
      [() => t.align(0), RangeError, /size/],
      [() => t.padding(-1), RangeError, /count/],
      [() => t.within({}, t.void), TypeError, /prefix/],
      [() => t.at(0, t.void, { from: 'file' }), RangeError, /from/],
      [() => t.endian('middle', t.void), RangeError, /order/],
      [() => t.auto(t.float32), TypeError, /count/],
      [() => t.bytes({ rest: true, length: 1 }), TypeError, /either length or rest/],
      [() => t.bytes({ until: Boolean }), TypeError, /"until"/],
      [() => t.string({ encoding: 'morse' }), RangeError, /encoding/],
    ]) {
      expect(make).to.throw(kind, message);
    }
  });
});
