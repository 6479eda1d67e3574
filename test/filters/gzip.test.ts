import { expect } from 'chai';
import { Duplex, PassThrough, Transform } from 'node:stream';
import { spawn } from 'node:child_process';
import zlib from 'node:zlib';
import * as m from 'millrace';
import { failsWith, fileWith, needProgram, run } from '../support/helpers.js';
import { chopped, CHUNKINGS, drain, recordingBytes, scriptedBytes, seeded } from '../support/streams.js';

const TEXT = 'the wheel turns while water runs\n'.repeat(3);
const MEMBER = zlib.gzipSync(TEXT);

/** Inflates in every chunking, demands one outcome of all, and returns that as `[text, code, position]`. */
async function inflate(parts, options = {}) {
  const outcomes = [];
  for (const chunking of CHUNKINGS) {
    const input = m.GzipInput.make(chopped(Buffer.concat(parts.map((part) => Buffer.from(part))), chunking), options);
    const { data, error } = await drain(input);
    await input.close();
    outcomes.push(error ? [String(data), error.code, error.position] : [String(data)]);
  }
  for (const outcome of outcomes) expect(outcome).to.deep.equal(outcomes[0]);
  return outcomes[0];
}

const withByte = (bytes, index, value) => Buffer.from(bytes).fill(value, index, index + 1);

describe('gzip', () => {
  it('gives the data and then INCOMPLETE, wherever it is cut short', async () => {
    expect(await inflate([MEMBER.subarray(0, -4)])).to.deep.equal([TEXT, 'INCOMPLETE', MEMBER.length - 4]);
    for (let length = 0; length < MEMBER.length; length++) {
      const [text, ...error] = await inflate([MEMBER.subarray(0, length)]);
      expect([text, error]).to.deep.equal([TEXT.slice(0, text.length), ['INCOMPLETE', length]]);
    }
  });

  it('reads several members, ignores zeros, and gives all the data before other bytes', async () => {
    expect(await inflate([MEMBER, zlib.gzipSync(''), MEMBER, [0, 0, 0]])).to.deep.equal([TEXT + TEXT]);
    expect(await inflate([MEMBER, 'junk'])).to.deep.equal([TEXT, 'FORMAT', MEMBER.length]);
    expect(await inflate([MEMBER, [0, 0], 'junk'])).to.deep.equal([TEXT, 'FORMAT', MEMBER.length + 2]);
  });

  it('notices damage', async () => {
    for (const index of [MEMBER.length - 6, MEMBER.length - 1])
      expect((await inflate([withByte(MEMBER, index, 0x55)])).slice(0, 2)).to.deep.equal([TEXT, 'FORMAT']);
    expect((await inflate([withByte(MEMBER, 2, 7)]))[1]).to.equal('FORMAT');
    await failsWith('FORMAT', m.GzipInput.make(chopped(withByte(MEMBER, 10, 0xff))).readAll(), /invalid block type/);
  });

  it('reads every optional field of the header', async () => {
    const header = Buffer.concat([withByte(MEMBER.subarray(0, 10), 3, 0x1e), Buffer.from('\x02\0xxname\0comment\0')]);
    const check = [zlib.crc32(header) & 0xff, (zlib.crc32(header) >> 8) & 0xff];
    expect(await inflate([header, check, MEMBER.subarray(10)])).to.deep.equal([TEXT]);
    expect((await inflate([header, [check[0] ^ 1, check[1]], MEMBER.subarray(10)]))[1]).to.equal('FORMAT');
  });

  it('stops at its limit', async () => {
    expect(await inflate([zlib.gzipSync(Buffer.alloc(1e6))], { limit: 1000 })).to.deep.equal([
      '\0'.repeat(1000),
      'LIMIT',
      1000,
    ]);
    expect(await inflate([MEMBER], { limit: TEXT.length })).to.deep.equal([TEXT]);
  });

  it('lets other input pass only with ifCompressed, and without waiting', async () => {
    expect(await inflate(['plain'])).to.deep.equal(['', 'FORMAT', 0]);
    for (const text of ['', '\x1f', '\x1fplain'])
      expect(await inflate([text], { ifCompressed: true })).to.deep.equal([text]);
    expect(await m.GzipInput.make(scriptedBytes(['\n']), { ifCompressed: true }).readLine()).to.equal('');
  });

  it('makes what was written readable at each flush', async () => {
    const pipe = m.Pipe.make();
    const [input, output] = [m.GzipInput.make(pipe.input), m.GzipOutput.make(pipe.output)];
    for (const line of ['one', 'two']) {
      await output.writeLine(line);
      await output.flush();
      expect(await input.readLine()).to.equal(line);
    }
    await output.close();
    expect(await input.readAll()).to.have.length(0);
  });

  it('writes no trailer after an abort', async () => {
    const sink = recordingBytes();
    const output = m.GzipOutput.make(sink);
    await output.write(TEXT);
    await output.flush();
    await output.abort();
    expect((await inflate([sink.record.bytes()])).slice(0, 2)).to.deep.equal([TEXT, 'INCOMPLETE']);
  });

  it('agrees with the gzip program on megabytes, both ways', async function () {
    needProgram(this, 'gzip');
    const random = seeded(7);
    const data = Buffer.alloc(3e6).map((_, index) => (index % 1e6 < 5e5 ? random() * 256 : 0));
    const theirs = fileWith((await run('gzip', ['-c', fileWith(data)])).bytes);
    expect((await m.FileSource.make(theirs).through(m.GzipInput.make).readAll()).equals(data)).to.equal(true);
    const ours = m.MemorySink.make();
    await m.MemorySource.make(data).pipeTo(m.GzipOutput.make(ours, { level: 1 }));
    expect((await run('gzip', ['-dc'], { input: ours.bytes() })).bytes.equals(data)).to.equal(true);
  });
});

describe('transform filters', () => {
  const failure = new Error('cannot parse');
  const failing = () =>
    new Transform({
      transform(chunk, _, done) {
        this.push(chunk.subarray(0, 4));
        done(failure);
      },
    });

  it("deliver a transform's good output before its failure", async () => {
    const { data, error } = await drain(m.TransformInput.make(scriptedBytes(['good bad']), failing()));
    expect([String(data), error.cause]).to.deep.equal(['good', failure]);

    const sink = recordingBytes();
    await failsWith(
      'IO',
      m.StringSource.make('good bad').pipeTo(m.TransformOutput.make(sink, failing())),
      /cannot parse/,
    );
    expect([sink.record.text(), sink.record.events.at(-1)]).to.deep.equal(['good', 'abort']);
  });

  it('flush brotli', async () => {
    const pipe = m.Pipe.make();
    const input = m.TransformInput.make(pipe.input, zlib.createBrotliDecompress());
    const output = m.TransformOutput.make(pipe.output, zlib.createBrotliCompress());
    await output.writeLine('one');
    await output.flush();
    expect(await input.readLine()).to.equal('one');
    await Promise.all([output.close(), input.readAll()]);
  });

  it('take a child process as the transform', async function () {
    needProgram(this, 'tr');
    const upperCase = () => {
      const { stdin, stdout } = spawn('tr', ['a-z', 'A-Z']);
      return Duplex.from({ writable: stdin, readable: stdout });
    };
    const data = Buffer.from(TEXT.repeat(5000));
    const expected = String(data).toUpperCase();
    expect(String(await m.TransformInput.make(m.MemorySource.make(data), upperCase()).readAll())).to.equal(expected);
    const sink = m.MemorySink.make();
    await m.MemorySource.make(data).pipeTo(m.TransformOutput.make(sink, upperCase()));
    expect(String(sink.bytes())).to.equal(expected);
  });

  it('destroy the transform when they stop early', async () => {
    const [first, second] = [new PassThrough(), new PassThrough()];
    await m.TransformInput.make(scriptedBytes(), first).close();
    await m.TransformOutput.make(recordingBytes(), second).abort();
    expect([first.destroyed, second.destroyed]).to.deep.equal([true, true]);
  });
});
