import { expect } from 'chai';
import vm from 'node:vm';
import { StreamError } from 'millrace';
import { EndianInput, EndianOutput, t, TextDataInput, XdrInput } from 'millrace/data';
import { ENDIAN, FORMATS, hex, sourceOf, TEXT } from './formats.js';

describe('decode and encode', () => {
  it('refuse what is left over, unless it is allowed', () => {
    expect(() => EndianInput.decode(t.uint8, hex('010203')))
      .to.throw(StreamError, /2 bytes are left over/)
      .that.includes({ code: 'FORMAT', position: 1 });
    expect(EndianInput.decode(t.uint8, hex('010203'), { trailing: 'allow' })).to.equal(1);
    expect(TextDataInput.decode(t.uint8, ' 1 \n')).to.equal(1);
    expect(() => TextDataInput.decode(t.uint8, '1 2')).to.throw(StreamError, /1 character is left over/);
  });

  it('keep no option and no failure from one call to the next', () => {
    const type = t.array(t.uint8);
    expect(() => EndianInput.decode(type, hex('00000001 07'), { limit: 2 })).to.throw(StreamError, /longer than 2/);
    expect(EndianInput.decode(t.uint8, hex('07'), { limit: 1, depth: 0 })).to.equal(7);
    expect(EndianInput.decode(type, hex('00000001 07'))).to.eql([7]);
  });

  it('take any view, of any realm', () => {
    expect(XdrInput.decode(t.float32, vm.runInNewContext('Uint8Array.of(9, 63, 128, 0, 0).subarray(1)'))).to.equal(1);
  });

  it('see new contents and new lengths of the same array', () => {
    const bytes = new Uint8Array(new ArrayBuffer(4, { maxByteLength: 8 }));
    expect(EndianInput.decode(t.float32, bytes)).to.equal(0);
    bytes.buffer.resize(8);
    bytes.set([0x3f, 0xf0]);
    expect(EndianInput.decode(t.float64, bytes)).to.equal(1);
  });

  it('can be called by a conversion', () => {
    const Inner = t.tuple(t.uint8, t.string());
    const Packed = t.convert(t.bytes(), {
      decode: (bytes) => EndianInput.decode(Inner, bytes),
      encode: (value) => EndianOutput.encode(Inner, value),
    });
    const type = t.tuple(t.uint8, Packed, t.uint8);
    expect(EndianInput.decode(type, EndianOutput.encode(type, [1, [2, 'a'], 3]))).to.eql([1, [2, 'a'], 3]);
  });

  it('refuse wrong arguments by name', () => {
    expect(() => EndianInput.decode(hex('01'), t.uint8)).to.throw(TypeError, /^type must be/);
    expect(() => EndianInput.decode(t.uint8, '01')).to.throw(TypeError, /^bytes must be/);
    expect(() => TextDataInput.decode(t.uint8, hex('31'))).to.throw(TypeError, /^text must be/);
    expect(() => EndianInput.decode(t.uint8, hex('01'), 'little')).to.throw(TypeError, /^options must be/);
    expect(() => EndianInput.decode(t.uint8, hex('01'), { trailing: true })).to.throw(/^trailing must be/);
    expect(() => EndianOutput.encode(t.uint8, 1, { endian: 'marked' })).to.throw(RangeError, /^endian must be/);
  });
});

describe('arrays that data hands out', () => {
  const type = t.tuple(t.bytes(), t.typedArray(Uint8Array), t.typedArray(Float64Array), t.uint8);
  const transfer = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

  for (const format of FORMATS) {
    it(`can be transferred, with no harm to what follows: ${format.name}`, async () => {
      const values = [0, 3, 0, 100, 5000].map((size) => [
        Buffer.alloc(size, 97),
        new Uint8Array(size),
        new Float64Array(size),
        1,
      ]);
      const stored = await format.encode(type, ...values);
      for (const chunking of [undefined, { sizes: [100] }]) {
        const input = format.input(sourceOf(stored, chunking));
        for (const value of values) {
          const copy = await input.read(type);
          expect(copy).to.eql(value);
          copy.slice(0, 3).forEach(transfer);
        }
      }
      for (const value of values) {
        const encoded = format.encodeNow(type, value);
        format.decodeNow(type, encoded).slice(0, 3).forEach(transfer);
        expect(format.decodeNow(type, encoded)).to.eql(value);
        if (format !== TEXT) transfer(encoded);
      }
      transfer(ENDIAN.encodeNow(t.void, undefined));
    });
  }
});
