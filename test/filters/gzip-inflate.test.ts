// Deflate streams, and what each decompressor leaves in its source.
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import zlib from 'node:zlib';
import fc from 'fast-check';
import * as m from 'millrace';
import { BYTES, inputContract, outputContract } from '../support/contract.js';
import { failsWith, fuzzRuns, rejection, runModule, tempPath } from '../support/helpers.js';
import { chopped, CHUNKINGS, drain, recordingBytes, scriptedBytes, seeded } from '../support/streams.js';

inputContract('InflateInput', (source) => m.InflateInput.make(source), { given: zlib.deflateSync(BYTES) });
outputContract('DeflateOutput', (sink) => m.DeflateOutput.make(sink, { raw: true }), { decode: zlib.inflateRawSync });

const TEXT = 'the wheel turns while water runs\n'.repeat(3);
const through = (create) => (source) => m.TransformInput.make(source, create());

/** The filters that stop at the end of their data, each with the function that makes such data. */
const DECOMPRESSORS = {
  InflateInput: [(source) => m.InflateInput.make(source), zlib.deflateSync],
  'InflateInput, raw': [(source) => m.InflateInput.make(source, { raw: true }), zlib.deflateRawSync],
  "zlib's Inflate": [through(zlib.createInflate), zlib.deflateSync],
  "zlib's InflateRaw": [through(zlib.createInflateRaw), zlib.deflateRawSync],
  "zlib's BrotliDecompress": [
    through(zlib.createBrotliDecompress),
    (data) => zlib.brotliCompressSync(data, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 } }),
  ],
};

function noise(length, seed = 1) {
  const random = seeded(seed);
  return Buffer.alloc(length).map(() => random() * 16);
}

for (const [name, [make, compress]] of Object.entries(DECOMPRESSORS)) {
  describe(`what ${name} leaves in its source`, () => {
    const packed = compress(TEXT);
    const followed = Buffer.concat([packed, Buffer.from('rest\n')]);

    it('is all that follows its data, in any chunking (fuzz)', async () => {
      const lengths = fc.array(fc.oneof(fc.nat(50), fc.nat(200_000)), { minLength: 1, maxLength: 3 });
      const property = fc.asyncProperty(
        lengths,
        fc.integer({ min: -2, max: 2 }),
        fc.boolean(),
        async (all, off, async) => {
          const contents = all.map((length) => noise(length));
          const parts = contents.map((each) => compress(each));
          const sizes = parts.map(({ length }) => Math.max(1, length + off));
          const source = chopped(Buffer.concat([...parts, Buffer.from('rest')]), { sizes, async });
          for (const [index, part] of parts.entries()) {
            const start = source.position;
            expect((await make(source.share()).readAll()).equals(contents[index])).to.equal(true);
            expect(source.position - start).to.equal(part.length);
          }
          expect(String(await source.readAll())).to.equal('rest');
        },
      );
      await fc.assert(property, fuzzRuns(8));
      for (const chunking of CHUNKINGS) {
        const source = chopped(followed, chunking);
        expect([String(await make(source.share()).readAll()), source.position]).to.deep.equal([TEXT, packed.length]);
      }
    });

    it('needs no byte beyond its data to end, and is not misled by a pause', async () => {
      const source = scriptedBytes();
      const reading = make(source.share()).readAll();
      for (const byte of packed) {
        source.script.send(Buffer.of(byte));
        const expected = source.position + 1;
        while (source.position < expected) await new Promise(setImmediate);
      }
      expect(String(await reading)).to.equal(TEXT);
    });

    it('includes all that follows when it is closed before it has seen its end', async () => {
      for (const chunking of CHUNKINGS) {
        const source = chopped(followed, chunking);
        const input = make(source.share());
        await input.readExactly(TEXT.length);
        await input.close();
        expect(String(await source.readAll())).to.match(/rest\n$/);
      }
    });

    it('is there for the next holder of a lock', async () => {
      for (const chunking of CHUNKINGS) {
        const locked = m.LockedInput.make(chopped(Buffer.concat([packed, followed]), chunking));
        const read = () => locked.withLock(async (guard) => String((await drain(make(guard))).data));
        expect(await Promise.all([read(), read(), locked.readLine()])).to.deep.equal([TEXT, TEXT, 'rest']);
      }
    });

    it('is everything after an attempt that failed, and the rest after one that did not', async () => {
      for (const chunking of CHUNKINGS) {
        const source = chopped(followed, chunking);
        for (const count of [1, TEXT.length])
          await failsWith(
            'FORMAT',
            source.attempt((turn) =>
              make(turn)
                .readExactly(count)
                .then(() => turn.expect('nothing')),
            ),
          );
        expect(source.position).to.equal(0);
        const both = async (turn) => [String(await make(turn).readAll()), await turn.readLine()];
        expect(await source.attempt(both, { limit: followed.length })).to.deep.equal([TEXT, 'rest']);
      }
    });
  });
}

describe('what the readers of gzip leave in their source', () => {
  it('starts at the first byte that is neither a member nor padding', async () => {
    for (const chunking of CHUNKINGS) {
      const source = chopped(Buffer.concat([zlib.gzipSync(TEXT), Buffer.from('\0\0rest')]), chunking);
      const { data, error } = await drain(m.GzipInput.make(source.share()));
      expect([String(data), error.code, String(await source.readAll())]).to.deep.equal([TEXT, 'FORMAT', 'rest']);
    }
  });

  it("starts at the zero that stops zlib's Gunzip and Unzip", async () => {
    const member = zlib.gzipSync(TEXT);
    for (const create of [zlib.createGunzip, zlib.createUnzip])
      for (const chunking of [...CHUNKINGS, { sizes: [member.length] }]) {
        const source = chopped(Buffer.concat([member, member, Buffer.from('\0rest')]), chunking);
        expect(String(await through(create)(source.share()).readAll())).to.equal(TEXT + TEXT);
        expect(String(await source.readAll())).to.equal('\0rest');
      }
  });

  it('is all that was not read of input that only passed through', async () => {
    const locked = m.LockedInput.make(chopped(Buffer.from('one\ntwo\n'), CHUNKINGS[0]));
    const read = () => locked.withLock((guard) => m.GzipInput.make(guard, { ifCompressed: true }).readLine());
    expect([await read(), await read()]).to.deep.equal(['one', 'two']);
  });
});

describe('InflateInput', () => {
  /** Demands one outcome of every chunking, and returns that as `[text, code, position]`. */
  async function inflate(bytes, options = {}) {
    const outcomes = [];
    for (const chunking of CHUNKINGS) {
      const { data, error } = await drain(m.InflateInput.make(chopped(bytes, chunking), options));
      outcomes.push(error ? [String(data), error.code, error.position] : [String(data)]);
    }
    for (const outcome of outcomes) expect(outcome).to.deep.equal(outcomes[0]);
    return outcomes[0];
  }

  const packed = zlib.deflateSync(TEXT);

  it('gives the data and then INCOMPLETE, wherever it is cut short', async () => {
    for (const length of [0, 1, 2, 10, packed.length - 4, packed.length - 1]) {
      const [text, ...error] = await inflate(packed.subarray(0, length));
      expect([text, error]).to.deep.equal([TEXT.slice(0, text.length), ['INCOMPLETE', length]]);
    }
  });

  it('gives the good data and then FORMAT', async () => {
    const wrongSum = Buffer.concat([packed.subarray(0, -1), Buffer.of(packed.at(-1) ^ 1)]);
    expect((await inflate(wrongSum)).slice(0, 2)).to.deep.equal([TEXT, 'FORMAT']);
    const flushed = zlib.deflateRawSync(TEXT, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
    const wrongBlock = Buffer.concat([flushed, Buffer.of(0xff, 0xff)]);
    expect(await inflate(wrongBlock, { raw: true })).to.deep.equal([TEXT, 'FORMAT', flushed.length]);
    await failsWith('FORMAT', m.InflateInput.make(chopped(Buffer.from('plain'))).read(), /zlib data .* header/);
  });

  it('stops at its limit', async () => {
    expect(await inflate(packed, { limit: 3 })).to.deep.equal(['the', 'LIMIT', 3]);
    expect(await inflate(packed, { limit: TEXT.length })).to.deep.equal([TEXT]);
  });

  it("passes on its source's failure as it is", async () => {
    const failure = new Error('broke');
    const input = m.InflateInput.make(chopped(packed.subarray(0, 10), {}, failure));
    expect((await rejection(input.readAll())).cause).to.equal(failure);
  });

  it('refuses wrong arguments', () => {
    expect(() => m.InflateInput.make(m.StringSource.make(''))).to.throw(TypeError, /source/);
    expect(() => m.InflateInput.make(chopped(packed), 'raw')).to.throw(TypeError, /options/);
    expect(() => m.DeflateOutput.make(recordingBytes(), { level: 10 })).to.throw(RangeError, /level/);
  });
});

describe('compressing outputs', () => {
  it('make what was written readable at each flush', async () => {
    const pipe = m.Pipe.make();
    const [input, output] = [m.InflateInput.make(pipe.input), m.DeflateOutput.make(pipe.output, { level: 9 })];
    for (const line of ['one', 'two']) {
      await Promise.all([output.writeLine(line), output.flush()]);
      expect(await input.readLine()).to.equal(line);
    }
    await output.close();
    expect(await input.read()).to.equal(null);
  });

  it('finish their stream when the guard that they were made on is released', async () => {
    const sink = m.MemorySink.make();
    const locked = m.LockedOutput.make(sink);
    const write = (text) => locked.withLock((guard) => m.GzipOutput.make(guard).write(text));
    await Promise.all([write('one '), write('two')]);
    await locked.close();
    expect(String(zlib.gunzipSync(sink.bytes()))).to.equal('one two');
  });

  it('give a warning at exit if they still hold output', async () => {
    const { stderr } = await runModule(`
      import { DeflateOutput, GzipOutput, MemorySink } from 'millrace';
      await GzipOutput.make(MemorySink.make()).write('held');
      const flushed = DeflateOutput.make(MemorySink.make());
      await Promise.all([flushed.write('delivered'), flushed.flush()]);
    `);
    expect(stderr.match(/\w+\(Memory\) still held/g)).to.deep.equal(['Gzip(Memory) still held']);
  });

  it('count as arrived only what a flush has delivered', async () => {
    const sink = recordingBytes();
    const stream = zlib.createDeflate();
    const output = m.TransformOutput.make(sink, stream);
    await Promise.all([output.write('safe'), output.flush(), output.write('lost')]);
    stream.destroy(new Error('broke'));
    expect((await failsWith('IO', output.close())).position).to.equal(4);
  });

  it('append no second byte order mark to a gzip file, and refuse another byte order', async () => {
    const file = tempPath();
    const append = (text, encoding) => {
      const output = m.GzipOutput.make(m.FileSink.make(file, { mode: 'append' }));
      return m.StringSource.make(text).pipeTo(m.EncodingOutput.make(output, { encoding, bom: true }));
    };
    await append('one ', 'utf-16le');
    await append('two', 'utf-16le');
    expect(zlib.gunzipSync(readFileSync(file)).toString('utf16le')).to.equal('\ufeffone two');
    await failsWith('ENCODING', append('three', 'utf-16be'));
  });
});

describe('a stream that is short, but inflates to much', () => {
  it('is read in bounded chunks, and leaves the rest', async () => {
    const source = m.MemorySource.make(Buffer.concat([zlib.deflateSync(Buffer.alloc(3e6)), Buffer.from('rest')]));
    const sizes = [];
    for await (const chunk of m.InflateInput.make(source.share())) sizes.push(chunk.length);
    expect([sizes.reduce((sum, size) => sum + size), await source.readLine()]).to.deep.equal([3e6, 'rest']);
    expect(Math.max(...sizes)).to.be.below(1e6);
  });
});
