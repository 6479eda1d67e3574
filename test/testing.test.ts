import { expect } from 'chai';
import { mock } from 'node:test';
import * as m from 'millrace';
import { checkInput, checkOutput, ChoppedSource, FailingSink } from 'millrace/testing';
import { collect, failsWith, rejection } from './support/helpers.js';

const given = Buffer.from('héllo, wörld');

describe('millrace/testing', () => {
  it('chops bytes and characters, and then fails', async () => {
    expect(await collect(ChoppedSource.make('abcdef', { sizes: [1, 2], async: true }))).to.deep.equal([
      'a',
      'bc',
      'd',
      'ef',
    ]);
    const input = ChoppedSource.make(Uint8Array.of(7), { failWith: 'oops' });
    expect(await input.readByte()).to.equal(7);
    expect((await failsWith('IO', input.read())).cause).to.equal('oops');
  });

  it('has a sink that fails after so many bytes', async () => {
    const output = FailingSink.make(3);
    await output.write('abc');
    await output.flush();
    await output.write('d');
    await failsWith('IO', output.flush(), /after 3 bytes/);
  });

  it('warns of an option that it does not have', () => {
    const warning = mock.method(process, 'emitWarning', () => {});
    try {
      ChoppedSource.make('abc', { size: 2 });
    } finally {
      warning.mock.restore();
    }
    expect(warning.mock.calls[0].arguments[0]).to.match(/ChoppedSource.make has no option "size"/);
    expect(() => ChoppedSource.make('abc', 2)).to.throw(TypeError, /options/);
  });

  describe('when a result is simply wrong', () => {
    const complaintOf = (make, given, expected) => rejection(checkInput(make, { given: Buffer.from(given), expected }));

    it('shows both texts, and blames no rule', async () => {
      const error = await complaintOf(m.DecodingInput.make, 'one\ntwo', 'one\nTWO');
      expect(error.message).to.equal(
        'The result is wrong, however the data is cut: it differs at offset 4: expected "one\\nTWO", but got "one\\ntwo"',
      );
      expect([error.actual, error.expected]).to.deep.equal(['one\ntwo', 'one\nTWO']);
    });

    it('shows bytes in hexadecimal, and also as text where they are text', async () => {
      const { message } = await complaintOf(m.BufferedInput.make, 'hé', Uint8Array.of(0x68, 0xff));
      expect(message).to.include('expected <68 ff>, but got "hé" <68 c3 a9>');
    });

    it('shows one that is too short, too long or of the other kind', async () => {
      const messageFor = async (expected) => (await complaintOf(m.DecodingInput.make, 'ab', expected)).message;
      expect(await messageFor('abc')).to.include('offset 2: expected "abc", but got "ab"');
      expect(await messageFor('')).to.include('offset 0: expected "", but got "ab"');
      expect(await messageFor(Buffer.from('ab'))).to.include('is characters, not bytes');
    });

    it('shows only the part of a long one that is around the difference', async () => {
      const around = (middle) => 'x'.repeat(500) + middle + 'y'.repeat(500);
      const { message } = await complaintOf(m.DecodingInput.make, around('a'), around('b'));
      expect(message).to.match(/offset 500: expected …"x+by+"… \(1001 in all\), but got …"x+ay+"… \(1001 in all\)$/);
      expect(message.length).to.be.below(300);
    });

    it('shows what an output was given and what it wrote', async () => {
      const check = () => expect.fail('not upper case');
      const { message } = await rejection(checkOutput(m.BufferedOutput.make, { given: Buffer.from('ab'), check }));
      expect(message).to.match(
        /^The result is wrong.*not upper case. Given "ab" <61 62>, the filter wrote "ab" <61 62>$/,
      );
    });
  });

  const BROKEN_INPUTS = {
    'depends on its chunks': [
      /Chunking is invisible.*differs.*expected "héllo.*but got "h\ufffd.*one at a time/,
      {
        async pull(want) {
          const chunk = await this.take(want);
          return chunk && Buffer.from(String(chunk));
        },
      },
    ],
    'reuses its buffer': [
      /Ownership/,
      {
        async pull() {
          const byte = await this.source.readByte();
          return byte === null ? null : (this.buffer ??= Buffer.alloc(1)).fill(byte);
        },
      },
    ],
    'leaves its source open': [/Close is certain/, { close() {} }],
    'swallows a failure': [
      /became a clean end/,
      {
        pull() {
          return this.source.read().catch(() => null);
        },
      },
    ],
    'hides the first error': [
      /first error wins/,
      {
        pull() {
          return this.source.read().catch(() => Promise.reject(new Error('something went wrong')));
        },
      },
    ],
    'loses data at a timeout': [
      /consumes nothing.*times out/,
      {
        async pull() {
          const first = await this.source.read(1);
          return first && Buffer.concat([first, (await this.source.read(1)) ?? Buffer.alloc(0)]);
        },
      },
    ],
  };

  for (const [fault, [complaint, methods]] of Object.entries(BROKEN_INPUTS)) {
    it(`rejects an input filter that ${fault}`, async () => {
      const make = (source) => new m.ByteInput(Object.assign(new (class extends m.InputFilter {})(source), methods));
      expect((await rejection(checkInput(make, { given, expected: given }))).message).to.match(complaint);
    });
  }

  const BROKEN_OUTPUTS = {
    'depends on its chunks': [
      /Chunking is invisible.*one at a time/,
      {
        push(chunk) {
          return this.give(Buffer.from(String(chunk)));
        },
      },
    ],
    'changes what it gave away': [
      /Ownership/,
      {
        async push(chunk) {
          await this.give(chunk);
          chunk.fill(0);
        },
      },
    ],
    'does not flush': [/flush\(\) did not reach/, { flush() {} }],
    'leaves its sink open': [/Close is certain/, { close() {} }],
    'closes when it is aborted': [
      /after abort\(\), the sink was closed/,
      {
        abort() {
          return this.sink.close();
        },
      },
    ],
    'swallows a failure': [
      /close\(\) succeeded though/,
      {
        push(chunk) {
          return this.sink.write(chunk).catch(() => {});
        },
        close() {
          return this.sink.close().catch(() => {});
        },
      },
    ],
  };

  for (const [fault, [complaint, methods]] of Object.entries(BROKEN_OUTPUTS)) {
    it(`rejects an output filter that ${fault}`, async () => {
      const make = (sink) => new m.ByteOutput(Object.assign(new (class extends m.OutputFilter {})(sink), methods));
      const check = (written) => expect(written).to.deep.equal(given);
      expect((await rejection(checkOutput(make, { given, check }))).message).to.match(complaint);
    });
  }
});
