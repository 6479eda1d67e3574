import { expect } from 'chai';
import { once } from 'node:events';
import vm from 'node:vm';
import { MemorySink, MemorySource, StringSink, StringSource } from 'millrace';
import { EndianInput, EndianOutput, t, TextDataInput, TextDataOutput, XdrInput, XdrOutput } from 'millrace/data';

async function roundTrip(type, value) {
  const sink = MemorySink.make();
  await EndianOutput.make(sink).write(type, value);
  return EndianInput.make(MemorySource.make(sink.bytes())).read(type);
}

describe('data from another realm', () => {
  const cases = [
    [t.bytes(), 'Uint8Array.of(1, 2)', Buffer.of(1, 2)],
    [t.array(t.int8), '[1, 2]', [1, 2]],
    [t.typedArray(Float32Array), 'Float32Array.of(1, 2)', Float32Array.of(1, 2)],
    [t.date, 'new Date(5)', new Date(5)],
    [t.set(t.int8), 'new Set([1])', new Set([1])],
    [t.map(t.int8, t.bool), 'new Map([[1, true]])', new Map([[1, true]])],
    [t.record(t.int8), '({ a: 1 })', { a: 1 }],
  ];
  for (const [type, source, expected] of cases) {
    it(`writes ${source}`, async () => {
      expect(await roundTrip(type, vm.runInNewContext(source))).to.deep.equal(expected);
    });
  }

  it('takes its classes of typed arrays, but no subclass', async () => {
    const type = t.typedArray(vm.runInNewContext('Int16Array'));
    expect([...(await roundTrip(type, Int16Array.of(1, -2)))]).to.deep.equal([1, -2]);
    expect(() => t.typedArray(class Int16Array extends globalThis.Int16Array {})).to.throw(TypeError);
  });
});

describe('the options of data handles', () => {
  const makers = [
    [EndianInput, () => MemorySource.make(Buffer.of())],
    [XdrInput, () => MemorySource.make(Buffer.of())],
    [TextDataInput, () => StringSource.make('')],
    [EndianOutput, MemorySink.make],
    [XdrOutput, MemorySink.make],
    [TextDataOutput, StringSink.make],
  ];
  for (const [maker, end] of makers) {
    it(`are checked by ${maker.name}.make`, async () => {
      expect(() => maker.make(end(), 'little')).to.throw(TypeError, 'options must be an object');
      const warned = once(process, 'warning');
      await maker.make(end(), { deep: 1 }).close();
      expect((await warned)[0].message).to.include(`${maker.name}.make has no option "deep"`);
    });
  }
});
