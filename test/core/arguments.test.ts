import { expect } from 'chai';
import { runInNewContext } from 'node:vm';
import * as m from 'millrace';
import { failsWith, rejection, runModule } from '../support/helpers.js';
import { CHUNKINGS, chopped } from '../support/streams.js';

const bytes = (text = 'abcdef') => m.MemorySource.make(Buffer.from(text, 'latin1'));

describe('arguments', () => {
  it('take a safe bigint as a count or an offset', async () => {
    const input = bytes('abcdefgh\ni\n');
    const results = [
      await input.seek(1n),
      await input.skip(1n),
      await input.peek(1n),
      await input.readExactly(2n),
      await input.read(1n),
    ];
    expect(results.map(String)).to.deep.equal(['1', '1', 'c', 'cd', 'e']);
    expect(await input.readLines(1n)).to.deep.equal(['fgh']);
    expect(String(await m.LimitedInput.make(input, 1n).readAll())).to.equal('i');
    expect((await rejection(bytes().readExactly(2n ** 60n))).message).to.match(
      /count must be .* but is 1152921504606846976n/,
    );
  });

  const wrong = [Symbol('wrong'), {}, null, -1, 1.5, NaN];
  const calls = {
    max: [(input, value) => input.read(value), (input, value) => input.readLines(value)],
    count: [
      (input, value) => input.readExactly(value),
      (input, value) => input.peek(value),
      (input, value) => input.skip(value),
    ],
    delimiter: [(input, value) => input.readUntil(value)],
    literal: [(input, value) => input.accept(value), (input, value) => input.expect(value)],
    chunk: [(input, value) => input.unread(value), (_, value) => m.MemorySink.make().write(value)],
    target: [(input, value) => input.readInto(value)],
    visit: [(input, value) => input.forEachLine(value)],
    read: [(input, value) => input.attempt(value)],
    output: [(input, value) => input.pipeTo(value)],
    use: [(input, value) => m.LockedInput.make(input).withLock(value)],
    text: [(_, value) => m.MemorySink.make().writeLine(value)],
    value: [(_, value) => m.MemorySink.make().writeByte(value)],
  };
  for (const [name, list] of Object.entries(calls)) {
    it(`reject a wrong ${name} by name, and never throw`, async () => {
      for (const call of list) {
        for (const value of wrong) {
          const input = bytes();
          await input.peek(1);
          const error = await rejection(call(input, value));
          expect(error.name).to.be.oneOf(['TypeError', 'RangeError']);
          expect(error.message).to.match(new RegExp(`^${name} must be`));
        }
      }
    });
  }

  it('refuse options that are not an object', async () => {
    const makers = [
      (options) => m.BufferedInput.make(bytes(), options),
      (options) => m.BufferedOutput.make(m.MemorySink.make(), options),
      (options) => m.LimitedInput.make(bytes(), 1, options),
      (options) => m.LockedInput.make(bytes(), options),
      (options) => m.LockedOutput.make(m.MemorySink.make(), options),
      (options) => m.DecodingInput.make(bytes(), options),
      (options) => m.DecodingOutput.make(m.StringSink.make(), options),
      (options) => m.Utf16Input.make(bytes(), options),
      (options) => m.EncodingInput.make(m.StringSource.make(''), options),
      (options) => m.EncodingOutput.make(m.MemorySink.make(), options),
      (options) => m.Utf16Output.make(m.MemorySink.make(), options),
      (options) => m.Pipe.make(options),
    ];
    for (const make of makers) expect(() => make('utf-16le')).to.throw(TypeError, /options must be an object/);
    for (const call of ['readLine', 'readAll', 'readByte'])
      expect((await rejection(bytes()[call](5))).message).to.match(/options must be an object/);
  });

  it('give one warning for an unknown key, however often it is passed', async () => {
    const { stdout, stderr } = await runModule(`
      import { DecodingInput, MemorySource } from 'millrace';
      for (const text of ['a', 'b']) console.log(await DecodingInput.make(MemorySource.make(Buffer.from(text)), { encodng: 'x' }).readAll());`);
    expect([stdout, stderr.match(/no option "encodng"/g).length]).to.deep.equal(['a\nb\n', 1]);
  });

  it('may be arrays of another realm', async () => {
    const foreign = (list) => runInNewContext(`new Uint8Array([${list}])`);
    const input = m.BufferedInput.make(m.IterableSource.make([foreign([1, 2]), foreign([3, 4, 5])]), {
      buffer: foreign([0, 0]),
    });
    const target = foreign([0]);
    await input.expect(foreign([1]));
    await input.unread(foreign([9]));
    await input.readInto(target);
    const output = m.MemorySink.make();
    await output.write(target);
    await m.ConcatInput.make(m.MemorySource.make(foreign([7])), input).pipeTo(output);
    expect([...output.bytes()]).to.deep.equal([9, 7, 2, 3, 4, 5]);
  });

  it('show unprintable bytes and characters as escapes', async () => {
    await failsWith('FORMAT', bytes('\x89\x1b').expect(Uint8Array.of(0x89, 0x50)), /"\\x89P".* found "\\x89\\x1b"/);
    await failsWith('FORMAT', m.StringSource.make('\u202e').expect('a'), /found "\\u202e"/);
  });
});

describe("readUntil with overflow: 'cut'", () => {
  for (const chunking of CHUNKINGS) {
    it(`finds a delimiter across the cut, when fed ${chunking.name}`, async () => {
      const input = chopped('abc\r\nde\r\nfghij\r', chunking);
      const parts = [];
      for (let part; (part = await input.readUntil('\r\n', { limit: 4, overflow: 'cut' })) !== null;) parts.push(part);
      expect(parts).to.deep.equal(['abc', '\r\n', 'de\r\n', 'fghi', 'j\r']);
    });
  }
});
