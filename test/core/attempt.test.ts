import { expect } from 'chai';
import fc from 'fast-check';
import { getEventListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { deflateSync, gzipSync } from 'node:zlib';
import {
  BufferedInput,
  DecodingInput,
  DelimitedInput,
  FileSource,
  GzipInput,
  InflateInput,
  IterableSource,
  LimitedInput,
  LockedInput,
  MemorySink,
  MemorySource,
  StringSource,
  TimedInput,
} from 'millrace';
import { EndianInput, t, TextDataInput, XdrInput } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { SharedInput } from 'millrace/threads';
import { collect, failsWith, fileWith, fuzzRuns, isPending, rejection } from '../support/helpers.js';
import { CHUNKINGS, chopped, scriptedBytes, scriptedChars } from '../support/streams.js';
import { startWorker } from '../support/workers.js';

const REASON = new Error('changed my mind');
const bytesOf = (data) => CHUNKINGS.map((chunking) => chopped(Buffer.from(data), chunking));
const charsOf = (text) => CHUNKINGS.map((chunking) => chopped(text, chunking));
const sourcesOf = (text) => [...bytesOf(text), ...charsOf(text)];
const rest = async (input) => String(await input.readAll());
const readFrame = async (turn) => String(await turn.readExactly(Number(await turn.readLine({ ending: 'required' }))));

/** Runs `read` in an attempt that then fails. Returns what `read` gave. */
async function undone(input, read, options = undefined) {
  let result;
  const attempt = input.attempt(async (turn) => {
    result = await read(turn);
    throw REASON;
  }, options);
  const error = await rejection(attempt);
  if (error !== REASON) throw error;
  return result;
}

describe('attempt', () => {
  const TEXT = 'one\r\ntwo|three\nfour';
  const gather = async (loop, seen = []) => (await loop((item) => void seen.push(item)), seen);

  /** Each read, what it gives for `TEXT`, and how much it consumes. */
  const READS = {
    read: [(input) => input.read(1), 'o', 1],
    readExactly: [(input) => input.readExactly(7), 'one\r\ntw', 7],
    readUntil: [(input) => input.readUntil('|t'), 'one\r\ntwo|t', 10],
    peek: [(input) => input.peek(4), 'one\r', 0],
    accept: [(input) => input.accept('one\r'), 'true', 4],
    expect: [(input) => input.expect('on'), 'undefined', 2],
    skip: [(input) => input.skip(9), '9', 9],
    readLine: [(input) => input.readLine(), 'one', 5],
    readLines: [(input) => input.readLines(1), 'one', 5],
    readAll: [(input) => input.readAll(), TEXT, 19],
    lines: [(input) => collect(input.lines()), 'one,two|three,four', 19],
    forEachLine: [(input) => gather((visit) => input.forEachLine(visit)), 'one,two|three,four', 19],
    chunks: [async (input) => (await collect(input)).join(''), TEXT, 19],
    pipeTo: [(input) => input.pipeTo(MemorySink.make()), '19', 19],
    readByte: [(input) => input.readByte(), '111', 1, bytesOf],
    readInto: [(input) => input.readInto(new Uint8Array(6)), '6', 6, bytesOf],
    readChar: [(input) => input.readChar(), 'o', 1, charsOf],
    readWhile: [(input) => input.readWhile((char) => char !== '|'), 'one\r\ntwo', 8, charsOf],
  };

  for (const [name, [read, expected, count, sources = sourcesOf]] of Object.entries(READS)) {
    it(`undoes ${name} if it fails, and keeps it if it succeeds`, async () => {
      for (const source of sources(`<${TEXT}`)) {
        await source.skip(1);
        expect([String(await undone(source, read)), source.position]).to.deep.equal([expected, 1]);
        expect([source.isEof(), source.isFail(), source.script.closes]).to.deep.equal([false, true, 0]);
        expect([String(await source.attempt(read)), source.position]).to.deep.equal([expected, 1 + count]);
        expect(await rest(source)).to.equal(TEXT.slice(count));
      }
    });
  }

  it('takes a callback that makes no promise, and gives a handle like its own', async () => {
    const source = StringSource.make(TEXT);
    expect(await source.attempt((turn) => turn.constructor)).to.equal(source.constructor);
    const attempt = source.attempt((turn) => {
      void turn.readLine();
      throw REASON;
    });
    expect([await rejection(attempt), await rest(source)]).to.deep.equal([REASON, TEXT]);
  });

  it('undoes unread', async () => {
    for (const source of charsOf('abcdef')) {
      await source.skip(1);
      const seen = await undone(source, async (turn) => {
        await turn.readExactly(2);
        await turn.unread('12345');
        const first = await turn.readExactly(6);
        await turn.unread('6');
        return first;
      });
      expect([seen, source.position, await rest(source)]).to.deep.equal(['12345d', 1, 'bcdef']);
    }
  });

  it('refuses a seek, which it could not undo', async () => {
    for (const source of [MemorySource.make(Buffer.from(TEXT)), FileSource.make(fileWith(TEXT))]) {
      await source.skip(1);
      const jump = async (turn) => [await turn.readExactly(2), await turn.seek(9)];
      expect(String(await rejection(source.attempt(jump)))).to.match(/TypeError: Cannot seek .* attempt/);
      expect(await rest(source)).to.equal(TEXT.slice(1));
    }
  });

  it('puts back the bytes as they came, whatever the callback did to its arrays', async () => {
    const spoil = (bytes) => structuredClone(bytes.fill(0), { transfer: [bytes.buffer] });
    for (const source of bytesOf(TEXT)) {
      await undone(source, async (turn) => {
        for (const read of ['peek', 'read', 'readExactly']) spoil(await turn[read](3));
        for await (const chunk of turn) spoil(chunk);
      });
      await undone(source, async (turn) => spoil(await turn.readAll()));
      expect(await rest(source)).to.equal(TEXT);
    }
  });

  it('puts back what a file would lend or pass over', async () => {
    const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, index) => `${index}\n`).join(''));
    const source = FileSource.make(fileWith(bytes));
    await undone(source, async (turn) => {
      await turn.skip(700_000);
      await turn.readInto(new Uint8Array(700_000));
      await turn.forEachLine(() => {});
    });
    expect((await source.readAll()).equals(bytes)).to.equal(true);
  });

  it('puts the line number back', async () => {
    for (const source of charsOf('1\r\n2\r3\n4\nfive\n')) {
      await source.readExactly(2);
      await undone(source, (turn) => collect(turn.lines()));
      await source.attempt(async (turn) => {
        await turn.readExactly(3);
        await undone(turn, (inner) => inner.readLine());
      });
      const data = TextDataInput.make(source);
      expect([await data.read(t.int32), await data.read(t.int32)]).to.deep.equal([3, 4]);
      await failsWith('FORMAT', data.read(t.int32), /line 5\b/);
    }
  });

  it('runs its callback once, however the input is cut', async () => {
    for (const source of sourcesOf('5\nfirst')) {
      let runs = 0;
      expect([await source.attempt((turn) => (runs++, readFrame(turn))), runs]).to.deep.equal(['first', 1]);
    }
  });

  it('is one call among others', async () => {
    for (const source of sourcesOf('1\na2\nbc!1\nd')) {
      const calls = [readFrame, (turn) => undone(turn, readFrame), readFrame].map((read) => source.attempt(read));
      calls.push(source.readExactly(1).then(String), source.attempt(readFrame));
      expect(await Promise.all(calls)).to.deep.equal(['a', 'bc', 'bc', '!', 'd']);
    }
  });

  it('ends its turn with the callback', async () => {
    const source = scriptedChars(['ab']);
    let kept, waiting;
    await source.attempt(async (turn) => {
      await (kept = turn).readChar();
      waiting = failsWith('CLOSED', turn.readExactly(5));
    });
    await waiting;
    await failsWith('CLOSED', kept.readChar(), /attempt/);
    await failsWith('CLOSED', kept.attempt(expect.fail));
    await kept.close();
    expect([await source.readChar(), source.script.closes]).to.deep.equal(['b', 0]);
  });

  it('refuses a call on the outer handle that could never finish', async () => {
    const source = StringSource.make(TEXT);
    await failsWith(
      'DEADLOCK',
      source.attempt(() => source.readLine()),
    );
    expect(await rest(source)).to.equal(TEXT);
  });

  it('answers at the end, also after closing', async () => {
    const source = StringSource.make('');
    expect(await source.attempt((turn) => turn.readLine())).to.equal(null);
    await source.close();
    expect(await source.attempt((turn) => turn.readLine())).to.equal(null);
  });

  it('keeps the good data before a failure, which then repeats', async () => {
    const cause = new Error('broken');
    for (const chunking of CHUNKINGS) {
      const source = chopped('9\nshort', chunking, cause);
      const error = await failsWith('IO', source.attempt(readFrame));
      expect([await source.readExactly(7), await rejection(source.read())]).to.deep.equal(['9\nshort', error]);
    }
  });

  it('refuses wrong arguments by name', async () => {
    const source = StringSource.make(TEXT);
    expect(String(await rejection(source.attempt()))).to.match(/TypeError: read/);
    expect(String(await rejection(source.attempt(readFrame, { limit: -1 })))).to.match(/RangeError: limit/);
    expect(String(await rejection(source.attempt(readFrame, { signal: 1 })))).to.match(/TypeError: signal/);
  });

  it('fuzz: agrees with a string and an index, at any depth', async () => {
    const count = fc.nat(6);
    const { calls } = fc.letrec((tie) => ({
      calls: fc.array(tie('call'), { maxLength: 5 }),
      call: fc.oneof(
        { maxDepth: 3 },
        fc.tuple(fc.constantFrom('readExactly', 'skip', 'peek', 'readLine', 'unread', 'part'), count),
        fc.tuple(fc.constantFrom('keep', 'undo'), tie('calls')),
      ),
    }));
    const text = fc.string({ unit: fc.constantFrom('a', 'b', 'c', '\n'), maxLength: 60, size: 'max' });
    const chunking = fc.record({
      sizes: fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }),
      async: fc.boolean(),
    });
    const property = fc.asyncProperty(text, chunking, fc.boolean(), calls, async (text, chunking, isBytes, calls) => {
      const chunkOf = (chars) => (isBytes ? Buffer.from(chars) : chars);
      let left = text;
      const take = (length) => [left.slice(0, length), (left = left.slice(length))][0];
      const make = {
        async readExactly(input, length) {
          if (length > left.length) await failsWith('INCOMPLETE', input.readExactly(length));
          else expect(String(await input.readExactly(length))).to.equal(take(length));
        },
        skip: async (input, length) => expect(await input.skip(length)).to.equal(take(length).length),
        peek: async (input, length) => expect(String(await input.peek(length))).to.equal(left.slice(0, length)),
        async readLine(input) {
          const expected = left === '' ? null : take(left.indexOf('\n') + 1 || Infinity).replace('\n', '');
          expect(await input.readLine()).to.equal(expected);
        },
        async unread(input, length) {
          await input.unread(chunkOf('x\nyz\n!'.slice(0, length)));
          left = 'x\nyz\n!'.slice(0, length) + left;
        },
        async part(input, length) {
          const part = LimitedInput.make(input.share(), length + 2);
          await part.peek(length + 2);
          expect(await part.skip(length)).to.equal(take(length).length);
          await part.close();
        },
        keep: (input, inner) => input.attempt((turn) => makeAll(turn, inner)),
        async undo(input, inner) {
          const before = left;
          await undone(input, (turn) => makeAll(turn, inner));
          left = before;
        },
      };
      const makeAll = async (input, list) => {
        for (const [name, argument] of list) {
          await make[name](input, argument);
          expect(input.position).to.equal(text.length - left.length);
        }
      };
      const source = chopped(chunkOf(text), chunking);
      await makeAll(source, calls);
      expect(await rest(source)).to.equal(left);
    });
    await fc.assert(property, fuzzRuns(200));
  });
});

describe('attempt, when it is stopped', () => {
  const FRAME = '10\nfirst\nline';

  it('loses nothing to a timeout or a cancellation, wherever the frame is cut', async () => {
    for (const scripted of [scriptedBytes, scriptedChars]) {
      for (let cut = 0; cut < FRAME.length; cut++) {
        const source = scripted([FRAME.slice(0, cut)]);
        const timed = TimedInput.make(source, 1);
        await failsWith('TIMEOUT', timed.attempt(readFrame));
        const stop = new AbortController();
        const attempt = timed.attempt(readFrame, { signal: stop.signal });
        for (let jobs = 0; jobs < cut; jobs++) await null;
        stop.abort();
        expect([timed.position, await rejection(attempt)]).to.deep.equal([0, stop.signal.reason]);
        source.script.send(FRAME.slice(cut));
        expect(await timed.attempt(readFrame)).to.equal('first\nline');
      }
    }
  });

  it('is a plain TIMEOUT where skip and readInto would tell how far they got', async () => {
    const timed = TimedInput.make(scriptedBytes(['abc']), 1);
    for (const read of [(turn) => turn.skip(5), (turn) => turn.readInto(new Uint8Array(5))]) {
      await failsWith('TIMEOUT', timed.attempt(read));
      expect(timed.position).to.equal(0);
    }
  });

  it('rejects at once, while the callback waits for something else, and shuts that out', async () => {
    const source = StringSource.make('one\ntwo\n');
    const stop = new AbortController();
    let kept;
    const attempt = source.attempt((turn) => (kept = turn).readLine().then(() => new Promise(() => {})), stop);
    const next = source.readLine();
    expect(await isPending(next)).to.equal(true);
    stop.abort();
    expect([await rejection(attempt), await next]).to.deep.equal([stop.signal.reason, 'one']);
    await failsWith('CLOSED', kept.readLine());
  });

  it('never starts once it is cancelled, and leaves no listener', async () => {
    const source = scriptedChars();
    const first = source.readLine();
    const stop = new AbortController();
    const queued = source.attempt(expect.fail, stop);
    stop.abort();
    expect(await rejection(queued)).to.equal(stop.signal.reason);
    source.script.send('one\n1\na');
    await first;
    expect(await rejection(source.attempt(expect.fail, stop))).to.equal(stop.signal.reason);
    const { signal } = new AbortController();
    await undone(source, readFrame, { signal });
    expect([await source.attempt(readFrame, { signal }), getEventListeners(signal, 'abort')]).to.deep.equal(['a', []]);
  });

  it('is undone with all the attempts inside it', async () => {
    const source = scriptedChars(['a\nb\n9\nc']);
    const stop = new AbortController();
    const nest = (depth) => async (turn) => (
      await turn.readLine(),
      turn.attempt(depth > 0 ? nest(depth - 1) : readFrame)
    );
    const attempt = source.attempt(nest(1), stop);
    await nextTurn();
    stop.abort();
    expect([await rejection(attempt), await source.readExactly(7)]).to.deep.equal([stop.signal.reason, 'a\nb\n9\nc']);
  });

  it('goes on after an inner attempt is cancelled', async () => {
    const source = scriptedChars(['a\n9\nb']);
    const seen = await source.attempt(async (turn) => {
      const first = await turn.readLine();
      const stop = new AbortController();
      const inner = turn.attempt(readFrame, stop);
      await nextTurn();
      stop.abort();
      return [first, (await rejection(inner)).name, await turn.readLine()];
    });
    expect([...seen, source.position]).to.deep.equal(['a', 'AbortError', '9', 4]);
  });

  it('rejects when its handle closes, and leaves everything to a share', async () => {
    const source = scriptedChars(['5\nab']);
    const other = source.share();
    const failing = failsWith('CLOSED', source.attempt(readFrame));
    await nextTurn();
    await source.close();
    await failing;
    source.script.send('cde');
    expect(await other.attempt(readFrame)).to.equal('abcde');

    const last = failsWith('CLOSED', other.attempt(readFrame));
    await other.close();
    await last;
    expect(source.script.closes).to.equal(1);
  });
});

describe('the limit of an attempt', () => {
  it('counts what is consumed, however the input is cut', async () => {
    for (const source of sourcesOf('5\r\nfirst and more')) {
      const error = await failsWith('LIMIT', source.attempt(readFrame, { limit: 7 }), /7 .*limit option/);
      expect([error.position, source.position]).to.deep.equal([0, 0]);
      expect(await source.attempt(readFrame, { limit: 8 })).to.equal('first');
    }
  });

  it('is not used up by what a filter reads ahead', async () => {
    const readPart = (turn) => DelimitedInput.make(turn, '|').readLine();
    for (const source of sourcesOf(`one\n${'x'.repeat(50)}`)) {
      expect(await source.attempt((turn) => BufferedInput.make(turn).readLine(), { limit: 4 })).to.equal('one');
      await source.unread(typeof (await source.peek(0)) === 'string' ? 'two\n' : Buffer.from('two\n'));
      expect([await source.attempt(readPart, { limit: 4 }), source.position]).to.deep.equal(['two', 4]);
    }
  });

  it('fails whatever the callback makes of a read that went past it', async () => {
    const reads = [
      async (turn) => turn.unread((await turn.readExactly(6)).slice(0, 4)),
      (turn) => turn.readLine().then(() => Promise.reject(REASON)),
      (turn) => turn.readLine().catch(() => 'ignored'),
      (turn) => turn.accept('a long!'),
      (turn) => turn.attempt((inner) => inner.readLine()).catch(() => 'ignored'),
    ];
    for (const read of reads) {
      for (const source of sourcesOf('a long line\n')) {
        await source.peek(1);
        await failsWith('LIMIT', source.attempt(read, { limit: 3 }));
        expect(await rest(source)).to.equal('a long line\n');
      }
    }
  });

  it('hides no error of a filter that had read ahead', async () => {
    for (const source of bytesOf(`no gzip${'.'.repeat(50)}`)) {
      const read = (turn) => GzipInput.make(turn).readAll();
      await failsWith('FORMAT', source.attempt(read, { limit: 30 }));
    }
  });

  it('holds for the attempts inside it', async () => {
    for (const source of sourcesOf('5\nfirst')) {
      const nested = (outer, inner) => source.attempt((turn) => turn.attempt(readFrame, inner), outer);
      await failsWith('LIMIT', nested({ limit: 6 }, { limit: 99 }), /\b6\b/);
      await failsWith('LIMIT', nested({ limit: 99 }, { limit: 5 }), /\b5\b/);
      expect(await rest(source)).to.equal('5\nfirst');
    }
  });

  it('stops every endless read, soon after the limit', async () => {
    const forEver = (read) => async (turn) => {
      for (;;) await read(turn);
    };
    const reads = [
      ...['read', 'readByte', 'readLine'].map((name) => forEver((turn) => turn[name]())),
      forEver((turn) => turn.readExactly(3)),
      (turn) => turn.readAll(),
      (turn) => turn.readUntil('never'),
      (turn) => turn.skip(Infinity),
      (turn) => turn.forEachLine(() => {}),
      (turn) => turn.pipeTo(MemorySink.make()),
      (turn) => DecodingInput.make(turn).readAll(),
      (turn) => XdrInput.make(turn).forEach(t.int32, () => {}),
    ];
    for (const read of reads) {
      let made = 0;
      function* endless() {
        for (; ; made += 100) yield Buffer.from('line\n'.repeat(20));
      }
      const source = IterableSource.make(endless());
      await failsWith('LIMIT', source.attempt(read, { limit: 1000 }));
      expect([made <= 1200, source.position, await source.readLine()], String(read)).to.deep.equal([true, 0, 'line']);
    }
  });
});

describe('attempt with data handles', () => {
  const Pair = t.struct({ a: t.uint16, b: t.uint16 });

  it('covers those made on the turn', async () => {
    const read = async (turn) => [await turn.readLine(), await EndianInput.make(turn).read(Pair)];
    for (const source of bytesOf('head\n\0\x01\0\x02!')) {
      expect(await undone(source, read)).to.deep.equal(['head', { a: 1, b: 2 }]);
      expect([await source.attempt(read), await rest(source)]).to.deep.equal([['head', { a: 1, b: 2 }], '!']);
    }
  });

  it('is a call of data handles too', async () => {
    const read = async (turn) => [await turn.read(t.int32), await turn.read(t.int32)];
    const inputs = [
      ...bytesOf('\0\0\0\x01\0\0\0\x02\0\0\0\x03').map((source) => XdrInput.make(source)),
      ...charsOf('1 2\n3').map((source) => TextDataInput.make(source)),
    ];
    for (const input of inputs) {
      expect([await undone(input, read), await input.attempt(read)].flat()).to.deep.equal([1, 2, 1, 2]);
      await failsWith('INCOMPLETE', input.attempt(read));
      expect(await input.read(t.int32)).to.equal(3);
    }
  });

  it('covers records', async () => {
    const read = (turn) => collect(RecordInput.make(turn, t.struct({ a: t.int32, b: t.int32 })));
    for (const source of charsOf('b,a\n1,2\n')) {
      expect([await undone(source, read), await source.attempt(read)].flat()).to.deep.equal(
        Array(2).fill({ a: 2, b: 1 }),
      );
    }
  });
});

describe('attempt with filters on the turn', () => {
  /** Each gives `grüß` from its bytes, and takes nothing after them. */
  const FILTERS = {
    LimitedInput: ['grüß', (turn) => LimitedInput.make(turn, 6).readAll()],
    DelimitedInput: ['grüß--', (turn) => DelimitedInput.make(turn, '--').readAll()],
    'BufferedInput, left open': ['grüß\n', (turn) => BufferedInput.make(turn).readLine()],
    'TimedInput, left open': ['grüß\n', (turn) => TimedInput.make(turn, 5000).readLine()],
    'a decoder on a part': [
      Buffer.from('grüß', 'latin1'),
      (turn) => LimitedInput.make(turn.share(), 4).through(DecodingInput.make, { encoding: 'latin1' }).readAll(),
    ],
    'a decoder, left open': ['grüß\n', (turn) => DecodingInput.make(turn).readLine()],
    'a decoder of UTF-16, left open': [
      Buffer.from('\ufeffgrüß\n', 'utf16le'),
      (turn) => DecodingInput.make(turn, { encoding: 'utf-16le' }).readLine(),
    ],
    InflateInput: [deflateSync('grüß'), (turn) => InflateInput.make(turn).readAll()],
    'GzipInput on a part': [
      gzipSync('grüß'),
      (turn) => LimitedInput.make(turn, gzipSync('grüß').length).through(GzipInput.make).readAll(),
    ],
  };

  for (const [name, [data, read]] of Object.entries(FILTERS)) {
    const bytes = Buffer.from(data);

    it(`undoes or keeps what was read through ${name}`, async () => {
      for (const source of bytesOf(Buffer.concat([bytes, Buffer.from('and more')]))) {
        expect([String(await undone(source, read)), source.position]).to.deep.equal(['grüß', 0]);
        expect([String(await source.attempt(read)), await rest(source)]).to.deep.equal(['grüß', 'and more']);
      }
    });

    it(`loses nothing when it is cancelled, or times out, inside ${name}`, async () => {
      const source = scriptedBytes([bytes.subarray(0, -1)]);
      const stop = new AbortController();
      const attempt = source.attempt(read, stop);
      expect(await isPending(attempt)).to.equal(true);
      stop.abort();
      expect(await rejection(attempt)).to.equal(stop.signal.reason);
      const timed = TimedInput.make(source.share(), 1);
      await failsWith('TIMEOUT', timed.attempt(read));
      await timed.close();
      source.script.send(bytes.subarray(-1), null);
      expect(String(await source.attempt(read))).to.equal('grüß');
    });
  }

  it('leaves the source sound when a filter breaks', async () => {
    for (const source of bytesOf('no gzip')) {
      await failsWith(
        'FORMAT',
        source.attempt((turn) => GzipInput.make(turn).readAll()),
      );
      expect([source.isBad(), await rest(source)]).to.deep.equal([false, 'no gzip']);
    }
  });

  it('reads on from the turn after a filter has been closed', async () => {
    const read = async (turn) => [await LimitedInput.make(turn, 3).readAll(), await turn.readExactly(2)].join();
    for (const source of sourcesOf('onetwo')) expect(await source.attempt(read)).to.equal('one,tw');
  });

  it('fails a filter that outlives it', async () => {
    const source = StringSource.make('one\ntwo\n');
    const kept = await source.attempt(async (turn) => {
      const filter = BufferedInput.make(turn);
      await filter.readLine();
      return filter;
    });
    await failsWith('CLOSED', kept.readLine());
    await kept.close();
    expect(await rest(source)).to.equal('two\n');
  });
});

describe('attempt under locks', () => {
  it('waits for a guard, and works on one', async () => {
    for (const source of sourcesOf('1\na1\nb1\nc')) {
      const locked = LockedInput.make(source);
      const guard = await locked.acquire();
      const waiting = locked.attempt(readFrame);
      const seen = [await undone(guard, readFrame), await guard.attempt(readFrame), await guard.attempt(readFrame)];
      guard.release();
      expect([...seen, await waiting]).to.deep.equal(['a', 'a', 'b', 'c']);
    }
  });

  it('keeps a guard out until it is over, and takes one on its turn', async () => {
    for (const source of sourcesOf('1\na1\nb')) {
      const locked = LockedInput.make(source);
      const calls = [undone(locked, (turn) => turn.withLock(readFrame)), locked.withLock(readFrame)];
      expect(await Promise.all([...calls, locked.attempt(readFrame)])).to.deep.equal(['a', 'a', 'b']);
    }
  });

  it('is undone when the guard that it stands on is released', async () => {
    const locked = LockedInput.make(scriptedChars(['5\nab']));
    const guard = await locked.acquire();
    const failing = failsWith('CLOSED', guard.attempt(readFrame));
    await nextTurn();
    guard.release();
    await failing;
    expect(await locked.readExactly(4)).to.equal('5\nab');
  });
});

describe('attempt across threads', () => {
  it('gives each frame to one thread, whole, though every frame is first read and undone', async () => {
    const bodies = Array.from(
      { length: 300 },
      (_, index) => `${index} ${'x'.repeat(index % 100 === 7 ? 200_000 : 20)}`,
    );
    const input = SharedInput.make(
      MemorySource.make(Buffer.from(bodies.map((body) => `${body.length}\n${body}`).join(''))),
    );
    const job = async ({ input, tell, hear }) => {
      const read = async (turn) => {
        const line = await turn.readLine();
        return line && String(await turn.readExactly(Number(line)));
      };
      tell('ready');
      await hear();
      for (const seen = []; ;) {
        await input.attempt((turn) => read(turn).then(() => Promise.reject(0))).catch(() => {});
        const body = await input.attempt(read);
        if (body === null) return seen;
        seen.push(body);
      }
    };
    const workers = [0, 1].map(() => startWorker(job, { input }));
    await Promise.all(workers.map((worker) => worker.heard()));
    for (const worker of workers) worker.postMessage('go');
    const seen = (await Promise.all(workers.map((worker) => worker.result))).flat();
    await input.close();
    expect(seen.sort((a, b) => parseInt(a) - parseInt(b))).to.deep.equal(bodies);
  });

  it('leaves a frame to the others when it is cancelled half-way', async () => {
    const source = scriptedBytes(['5\nab']);
    const input = SharedInput.make(source);
    const job = async ({ input }) => {
      const stop = new AbortController();
      const read = async (turn) => {
        await turn.readExactly(4);
        setImmediate(() => stop.abort());
        await turn.readExactly(3);
      };
      return input.attempt(read, stop).catch((error) => error.name);
    };
    expect(await startWorker(job, { input }).result).to.equal('AbortError');
    source.script.send('cde');
    expect(await input.attempt(readFrame)).to.equal('abcde');
    await input.close();
  });
});
