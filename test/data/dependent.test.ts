// Structs with stages, and the types that every format takes from earlier fields.
import { expect } from 'chai';
import { t } from 'millrace/data';
import { failsWith, rejection } from '../support/helpers.js';
import { ENDIAN, FORMATS, hex, LITTLE, sourceOf, TEXT, XDR } from './formats.js';

const counted = (count, length = (earlier) => earlier('count')) =>
  t.struct({ count }, (earlier) => ({ items: t.array(t.uint8, { length: length(earlier) }) }));

describe('t.struct with stages', () => {
  it('calls each stage once, however many values there are', async () => {
    let calls = 0;
    const type = counted(t.uint8, (earlier) => (calls++, earlier('count')));
    for (const format of FORMATS)
      expect(await format.decode(type, await format.encode(type, { count: 1, items: [7] }))).to.eql({
        count: 1,
        items: [7],
      });
    expect(calls).to.equal(1);
  });

  it('takes a bigint for a length, and gives a function only the earlier stages', () => {
    expect(ENDIAN.decodeNow(counted(t.uint64), hex('0000000000000002 0708')).items).to.eql([7, 8]);
    const type = t.struct({ a: t.uint8 }, (earlier) => ({
      b: t.uint8,
      c: t.bytes({ length: earlier((fields) => Object.keys(fields).length) }),
    }));
    expect(ENDIAN.decodeNow(type, hex('010203')).c).to.eql(hex('03'));
  });

  for (const length of [-1, 0.5, NaN, '1', undefined]) {
    it(`fails with FORMAT for the computed length ${String(length)}`, async () => {
      const type = counted(t.uint8, (earlier) => earlier(() => length));
      const error = await failsWith('FORMAT', ENDIAN.decode(type, hex('0102')), /read items at offset 1 .*its length/);
      expect(error.position).to.equal(1);
    });
  }

  it('gives what a function throws as the cause of a FORMAT error', async () => {
    const cause = new Error('No such version');
    const type = counted(t.uint8, (earlier) =>
      earlier(() => {
        throw cause;
      }),
    );
    expect((await failsWith('FORMAT', ENDIAN.decode(type, hex('01')), /No such version/)).cause).to.equal(cause);
  });

  it('trusts no count', async () => {
    await failsWith('LIMIT', ENDIAN.decode(counted(t.uint64), hex('ffffffffffffffff')));
    await failsWith('INCOMPLETE', ENDIAN.decode(counted(t.uint32), hex('03000000 01')));
    const empty = t.struct({ count: t.uint32, has: t.bool }, (earlier) => ({
      items: t.array(t.when(earlier('has'), t.uint8), { length: earlier('count') }),
    }));
    await failsWith('LIMIT', ENDIAN.decode(empty, hex('ffffffff 00')), /empty items/);
  });

  it('recurses, with each level seeing its own fields', async () => {
    const Tree = t.struct({ count: t.auto(t.uint8) }, (earlier) => ({
      children: t.array(
        t.lazy(() => Tree),
        { length: earlier('count') },
      ),
      again: t.array(t.bool, { length: earlier('count') }),
    }));
    const node = (...children) => ({ count: children.length, children, again: children.map(() => true) });
    let tree = node(node(), node(node()));
    for (let level = 0; level < 200; level++) tree = node(tree);
    for (const format of FORMATS) {
      const stored = await format.encode(Tree, tree);
      expect(await format.input(sourceOf(stored, { sizes: [1] })).read(Tree)).to.eql(tree);
    }
  });

  it('refuses a field that is not earlier, a repeated one, and a type outside its struct', () => {
    expect(() => counted(t.uint8, (earlier) => earlier('items'))).to.throw(TypeError, /earlier stage \("count"\)/);
    expect(() => t.struct({ a: t.int8 }, () => ({ a: t.int8 }))).to.throw(TypeError, /Two stages have the field "a"/);
    expect(() => t.when(true, t.int8)).to.throw(TypeError, /earlier\(\)/);
    let stray;
    t.struct({ a: t.int8 }, (earlier) => ({ b: (stray = t.bytes({ length: earlier('a') })) }));
    expect(() => ENDIAN.decodeNow(t.tuple(stray), hex('00'))).to.throw(TypeError, /outside the struct/);
  });
});

describe('t.auto', () => {
  it('is filled in, whether it is left out or stale', () => {
    for (const count of [undefined, 2, 9])
      expect(ENDIAN.encodeNow(counted(t.auto(t.uint16)), { count, items: [7, 8] })).to.eql(hex('0002 0708'));
    expect(XDR.encodeNow(counted(t.auto(t.uint8)), { items: [7] })).to.eql(hex('00000001 00000007'));
    expect(TEXT.encodeNow(counted(t.auto(t.uint8)), { items: [7, 8] })).to.equal('2 {7,8}\n');
  });

  it('counts bytes of a string, and may itself grow', () => {
    const type = t.struct({ size: t.auto(t.uvarint) }, (earlier) => ({ text: t.string({ length: earlier('size') }) }));
    expect(LITTLE.encodeNow(type, { text: 'é'.repeat(100) }).subarray(0, 4)).to.eql(hex('c801 c3a9'));
  });

  it('is seen by the conditions that follow it', () => {
    const type = t.struct({ count: t.auto(t.uint8) }, (earlier) => ({
      first: t.when(earlier('count'), t.uint8),
      items: t.bytes({ length: earlier('count') }),
    }));
    expect(ENDIAN.encodeNow(type, { first: 9, items: hex('07') })).to.eql(hex('01 09 07'));
    expect(() => ENDIAN.encodeNow(type, { first: 9, items: hex('') })).to.throw(RangeError, /first .*must be null/);
  });

  it('refuses a count that does not fit, two that differ, and one that nothing fills in', () => {
    const items = Array(256).fill(0);
    expect(() => ENDIAN.encodeNow(counted(t.auto(t.uint8)), { items })).to.throw(RangeError, /count .*but is 256/);
    const twice = t.struct({ count: t.auto(t.uint8) }, (earlier) => ({
      a: t.bytes({ length: earlier('count') }),
      b: t.bytes({ length: earlier('count') }),
    }));
    expect(() => ENDIAN.encodeNow(twice, { a: hex('01'), b: hex('') })).to.throw(
      RangeError,
      /write b .*exactly 1 bytes/,
    );
    expect(() => ENDIAN.encodeNow(t.struct({ count: t.auto(t.uint8) }), {})).to.throw(TypeError, /count .*left out/);
  });
});

describe('t.when and t.choose', () => {
  const Message = t.struct({ kind: t.uint8, hasNote: t.bool }, (earlier) => ({
    note: t.when(earlier('hasNote'), t.uint8),
    body: t.choose(earlier('kind'), { 1: t.uint16, 2: t.void }),
  }));
  const sound = { kind: 1, hasNote: true, note: 5, body: { kind: 1, value: 258 } };

  it('store only what the earlier fields ask for', () => {
    expect(ENDIAN.encodeNow(Message, sound)).to.eql(hex('01 01 05 0102'));
    expect(ENDIAN.decodeNow(Message, hex('02 00'))).to.eql({
      kind: 2,
      hasNote: false,
      note: null,
      body: { kind: 2, value: undefined },
    });
  });

  it('fail with FORMAT for a key that has no arm', () =>
    failsWith(
      'FORMAT',
      ENDIAN.decode(Message, hex('03 00')),
      /read body at offset 2 .*no arm for 3, from the field "kind"/,
    ));

  it('take no key that every object has for an arm', () => {
    const type = t.struct({ key: t.string() }, (earlier) => ({ body: t.choose(earlier('key'), {}, t.void) }));
    expect(TEXT.decodeNow(type, 'constructor').body.kind).to.equal(null);
  });

  for (const format of FORMATS) {
    it(`write nothing of a value that disagrees with its fields: ${format.name}`, async () => {
      const { output, stored } = format.collector();
      for (const [type, value, message] of [
        [Message, { ...sound, hasNote: false }, /write note .*must be null/],
        [Message, { ...sound, note: null }, /write note .*missing/],
        [Message, { ...sound, kind: 2 }, /write body .*kind must be 2/],
        [Message, { ...sound, kind: 3 }, /write body .*no arm for 3/],
        [counted(t.uint8), { count: 1, items: [] }, /write items .*exactly 1 items, by the field "count", but has 0/],
      ]) {
        const error = await rejection(output.write(type, value));
        expect(error).to.be.instanceOf(RangeError).with.property('message').that.matches(message);
      }
      await output.write(Message, sound);
      expect(stored()).to.eql(await format.encode(Message, sound));
    });
  }
});
