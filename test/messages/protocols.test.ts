import { expect } from 'chai';
import fc from 'fast-check';
import { IterableSource, MemorySink, StringSink, StringSource } from 'millrace';
import { EndianInput, t } from 'millrace/data';
import { MessageInput, MessageOutput } from 'millrace/messages';
import { sync } from 'millrace/sync';
import { collect, failsWith, fuzzRuns, rejection } from '../support/helpers.js';
import { CHUNKINGS, chopped, recordingBytes, scriptedChars } from '../support/streams.js';
import { everySourceOf, messageInputContract, messageOutputContract, syncContract } from './support.js';

const parse = async (turn) => String(await turn.readExactly(Number(await turn.readLine({ ending: 'required' }))));
function parseAtOnce(turn) {
  const view = sync(turn);
  return String(view.readExactly(Number(view.readLine({ ending: 'required' }))));
}
const render = (text) => [`${text.length}\n`, Buffer.from(text)];

const TEXTS = ['10\nfirst\nline', '0\n', '3\nend'];
const MESSAGES = ['first\nline', '', 'end'];
messageInputContract('MessageInput', (source, options) => MessageInput.make(source, parse, options), TEXTS, MESSAGES);
syncContract('MessageInput', (source) => MessageInput.make(source, parseAtOnce), TEXTS, MESSAGES);
messageOutputContract('MessageOutput', (sink) => MessageOutput.make(sink, render), TEXTS, MESSAGES);

describe('MessageInput', () => {
  it('runs the parser once for each message, and not at the end', async () => {
    for (const source of everySourceOf(TEXTS.join(''))) {
      let runs = 0;
      await collect(MessageInput.make(source, (turn) => (runs++, parse(turn))));
      expect(runs).to.equal(3);
    }
  });

  it('is INCOMPLETE for a message that the end cuts short, which stays in the source', async () => {
    for (const text of ['5', '5\nab']) {
      for (const source of everySourceOf(text)) {
        await failsWith('INCOMPLETE', MessageInput.make(source, parse).read());
        expect(String(await source.readAll())).to.equal(text);
      }
    }
  });

  it('rejects with what the parser throws, and consumes nothing', async () => {
    const reason = new Error('no message of mine');
    const source = StringSource.make('one\ntwo\n');
    const input = MessageInput.make(source, (turn) => turn.readLine().then(() => Promise.reject(reason)));
    expect([await rejection(input.read()), input.isFail(), await source.readLine()]).to.deep.equal([
      reason,
      true,
      'one',
    ]);
  });

  it('takes data handles on the turn, and null for a message', async () => {
    const parseWord = async (turn) => (await EndianInput.make(turn).read(t.uint16)) || null;
    for (const chunking of CHUNKINGS) {
      const source = chopped(Buffer.of(1, 0, 0, 0, 0, 2), chunking);
      expect(await collect(MessageInput.make(source, parseWord))).to.deep.equal([256, null, 2]);
    }
  });

  it('refuses a parser that takes no input, which would never come to the end', async () => {
    const error = await rejection(collect(MessageInput.make(StringSource.make('text'), (turn) => turn.peek(1))));
    expect(String(error)).to.match(/TypeError: .*no input/);
  });

  it('goes on after a cancellation, whatever the parser that was cancelled still does', async () => {
    const source = scriptedChars(['1\na1\nb', null]);
    const stop = new AbortController();
    let resume;
    const paused = new Promise((resolve) => (resume = resolve));
    const input = MessageInput.make(source, async (turn) => {
      const length = Number(await turn.readLine());
      stop.abort();
      await paused;
      return turn.readExactly(length);
    });
    expect(await rejection(input.read({ signal: stop.signal }))).to.equal(stop.signal.reason);
    resume();
    expect(await collect(input)).to.deep.equal(['a', 'b']);
  });

  it('bounds each message, not their sum, and reaches LIMIT on an endless one', async () => {
    function* endless() {
      for (;;) yield '2\nab'.repeat(100);
    }
    const source = IterableSource.make(endless());
    const input = MessageInput.make(source, parse, { limit: 4 });
    for (let count = 0; count < 300; count++) expect(await input.read()).to.equal('ab');
    const parseForEver = async (turn) => {
      for (;;) await turn.readLine();
    };
    await failsWith('LIMIT', MessageInput.make(source, parseForEver, { limit: 1e4 }).read());
    expect(source.position).to.equal(1200);
  });

  it('cannot run an asynchronous parser without promises, and loses nothing by trying', async () => {
    const input = MessageInput.make(StringSource.make(TEXTS.join('')), parse);
    expect(() => sync(input).read()).to.throw(TypeError, /returns a promise/);
    expect(await collect(input)).to.deep.equal(MESSAGES);
  });

  it('fuzz: loses no message to cancellations at any moment', async () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 });
    const delays = fc.array(fc.nat(30), { maxLength: 30, size: 'max' });
    const property = fc.asyncProperty(fc.array(fc.string()), sizes, delays, async (messages, sizes, delays) => {
      const source = chopped(Buffer.from(messages.map((text) => render(text).join('')).join('')), {
        sizes,
        async: true,
      });
      const input = MessageInput.make(source, parse);
      const seen = [];
      for (const delay of delays) {
        const stop = new AbortController();
        const reading = input
          .read({ signal: stop.signal })
          .catch((error) => void expect(error).to.equal(stop.signal.reason));
        for (let jobs = 0; jobs < delay; jobs++) await null;
        stop.abort();
        seen.push(await reading);
      }
      expect([...seen.filter((message) => message !== undefined), ...(await collect(input))]).to.deep.equal(messages);
    });
    await fc.assert(property, fuzzRuns(100));
  });

  it('refuses a parser that is no function', () => {
    expect(() => MessageInput.make(StringSource.make(''))).to.throw(TypeError, /parse/);
  });
});

describe('MessageOutput', () => {
  it('writes nothing of a message that has a wrong chunk, or whose render throws', async () => {
    const sink = StringSink.make();
    const output = MessageOutput.make(sink, (message) => message.chunks);
    for (const message of [{ chunks: ['a', Buffer.from('b')] }, { chunks: ['a', 1] }, {}]) {
      expect(String(await rejection(output.write(message)))).to.match(/TypeError: The result of render/);
    }
    expect(await rejection(output.write(null))).to.be.instanceOf(TypeError);
    await output.writeAll([{ chunks: [] }, { chunks: ['o', 'k'] }]);
    await output.close();
    expect(sink.text()).to.equal('ok');
    expect(() => MessageOutput.make(MemorySink.make())).to.throw(TypeError, /render/);
  });

  it('lets render reuse its array, also while writes wait', async () => {
    const sink = recordingBytes();
    const resume = sink.record.stall();
    const scratch = new Uint8Array(40_000);
    const output = MessageOutput.make(sink, (byte) => scratch.fill(byte));
    for (const byte of [1, 2, 3, 4]) void output.write(byte);
    resume();
    await output.close();
    expect([...sink.record.bytes().filter((_, at) => at % scratch.length === 0)]).to.deep.equal([1, 2, 3, 4]);
  });
});
