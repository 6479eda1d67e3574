import { expect } from 'chai';
import { getEventListeners } from 'node:events';
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import * as m from 'millrace';
import { collect, failsWith, fileWith, isPending, rejection, runModule, tempPath } from '../support/helpers.js';
import { chopped, CHUNKINGS, recordingBytes, scriptedBytes, scriptedChars } from '../support/streams.js';

const bytes = (text) => Buffer.from(text);

describe('reading lines', () => {
  const cases = { 'a\n': ['a'], abc: ['abc'], 'a\n\nb\n': ['a', '', 'b'], '': [], '\r\n\r\n': ['', ''] };
  for (const [text, lines] of Object.entries(cases)) {
    it(`splits ${JSON.stringify(text)}`, async () => {
      for (const chunking of CHUNKINGS) {
        expect(await collect(chopped(text, chunking).lines())).to.deep.equal(lines);
        expect(await collect(chopped(bytes(text), chunking).lines())).to.deep.equal(lines);
      }
    });
  }

  it('loses nothing when iteration starts late', async () => {
    const input = m.IterableSource.make(['a\nb\n']).through(m.DecodingInput.make);
    await sleep(30);
    expect(await collect(input.lines())).to.deep.equal(['a', 'b']);
  });

  it('takes a CRLF with a pause in it for one ending', async () => {
    const input = scriptedChars(['a\r']);
    const lines = collect(input.lines());
    await sleep(150);
    input.script.send('\nb\r\n', null);
    expect(await lines).to.deep.equal(['a', 'b']);
  });

  it('mixes lines with exact reads', async () => {
    const input = m.MemorySource.make(bytes('LEN 3\nxyz'));
    expect([await input.readLine(), await input.readExactly(3)]).to.deep.equal(['LEN 3', bytes('xyz')]);
  });

  it('returns the lines that are there without waiting for more', async () => {
    const input = scriptedChars(['a\nb\nc\nhalf']);
    expect([await input.readLines(2), await input.readLines(9)]).to.deep.equal([['a', 'b'], ['c']]);
  });

  it('refuses bytes that are not UTF-8, and leaves them', async () => {
    const input = m.MemorySource.make(Buffer.from('ok\ncaf\xe9\n', 'latin1'));
    await input.readLine();
    expect((await failsWith('ENCODING', input.readLine())).position).to.equal(6);
    expect(await input.readAll()).to.have.length(5);
  });

  it('waits for the promise of a visit, and closes however the loop ends', async () => {
    const seen = [];
    const input = scriptedChars(['a\nb\nc\n']);
    const stop = new Error('enough');
    const visit = async (line) => {
      seen.push(line);
      await sleep(1);
      seen.push('done');
      if (line === 'b') throw stop;
    };
    expect(await rejection(input.forEachLine(visit))).to.equal(stop);
    expect([seen, input.script.closes]).to.deep.equal([['a', 'done', 'b', 'done'], 1]);

    const other = scriptedChars(['a\nb\n']);
    for await (const line of other.lines()) if (line === 'a') break;
    expect(other.script.closes).to.equal(1);
  });

  it('keeps kilobytes alive, not megabytes, with detach', async () => {
    const { stdout } = await runModule(
      `import { CharInput, InputBody } from 'millrace';
      async function retained(detach) {
        let left = 200;
        class Source extends InputBody {
          pull() { return left-- > 0 ? Buffer.from('k'.repeat(20) + '\\n' + 'x'.repeat(99_999) + '\\n').toString() : null; }
        }
        const kept = [];
        gc();
        const before = process.memoryUsage().heapUsed;
        await new CharInput(new Source()).forEachLine((line) => line.length === 20 && kept.push(line), { detach });
        gc();
        return [kept.length, Math.round((process.memoryUsage().heapUsed - before) / 1e7)];
      }
      console.log(JSON.stringify([await retained(true), await retained(false)]));`,
      { flags: ['--expose-gc'] },
    );
    expect(JSON.parse(stdout)).to.deep.equal([
      [200, 0],
      [200, 2],
    ]);
  });
});

describe('reading', () => {
  it('sleeps while too little is there, and says how much came', async () => {
    const input = scriptedBytes(['ab']);
    const reading = input.readExactly(4);
    expect(await isPending(reading)).to.equal(true);
    expect(input.script.wants).to.have.length(2);
    input.script.send(null);
    const error = await failsWith('INCOMPLETE', reading);
    expect([error instanceof m.IncompleteError, error.elementsProcessed]).to.deep.equal([true, 2]);
  });

  it('delivers good data, then the failure for ever, and frees the source', async () => {
    const cause = new Error('cable cut');
    const input = scriptedBytes(['good', cause]);
    await failsWith('IO', input.readExactly(5));
    expect(await input.read()).to.deep.equal(bytes('good'));
    const error = await failsWith('IO', input.read(), /at offset 4: cable cut/);
    expect([error.cause, await rejection(input.readLine())]).to.deep.equal([cause, error]);
    expect([input.isBad(), input.isGood(), input.isFail(), input.script.closes]).to.deep.equal([true, false, false, 1]);
  });

  it('starts with the first late data after a cancelled read', async () => {
    const input = scriptedChars();
    expect((await rejection(input.readLine({ signal: AbortSignal.timeout(5) }))).name).to.equal('TimeoutError');
    expect(input.isFail()).to.equal(true);
    input.clear();
    input.script.send('one\n', 'two\n');
    expect([await input.readLine(), input.isGood()]).to.deep.equal(['one', true]);
  });

  it('cancels a call in the queue at once, and leaves no listener', async () => {
    const input = scriptedChars();
    const [kept, cancelled] = [new AbortController(), new AbortController()];
    const first = input.readLine({ signal: kept.signal });
    const queued = Array.from({ length: 50 }, () => rejection(input.readLine({ signal: cancelled.signal })));
    const last = input.readLine({ signal: kept.signal });
    cancelled.abort('enough');
    expect(new Set(await Promise.all(queued))).to.deep.equal(new Set(['enough']));
    input.script.send('a\nb\n');
    expect([await first, await last]).to.deep.equal(['a', 'b']);
    expect(getEventListeners(kept.signal, 'abort')).to.deep.equal([]);
  });

  it('gives no turn to a call whose signal has just cancelled the one before', async () => {
    const input = scriptedChars(['ab']);
    const controller = new AbortController();
    const calls = [3, 1].map((count) => rejection(input.readExactly(count, { signal: controller.signal })));
    controller.abort('enough');
    expect([await Promise.all(calls), input.position]).to.deep.equal([['enough', 'enough'], 0]);
  });

  it('puts elements back into a long input, again and again', async () => {
    const text = 'some line\r\n'.repeat(20_000);
    for (const input of [m.StringSource.make(text), m.MemorySource.make(bytes(text))]) {
      for (let count = 0; count < 500; count++) {
        await input.unread(await input.readExactly(3));
        expect([String(await input.peek(5)), await input.readLine()]).to.deep.equal(['some ', 'some line']);
      }
      expect(String(await input.readAll()) === text.slice(5500)).to.equal(true);
    }
  });

  it('keeps order and positions when a filter and a share take turns', async () => {
    class Forwarding extends m.InputFilter {}
    const source = m.LockedInput.make(scriptedBytes([...'abcdefgh', '', 'ij', null]));
    const inner = new m.ByteInput(new Forwarding(source));
    const [outer, beside] = [new m.ByteInput(new Forwarding(inner)), m.LockedInput.make(inner.share())];
    const next = async (input) => String(await input.read());
    expect([await next(outer), await next(outer), String(await beside.peek(2))]).to.deep.equal(['a', 'b', 'cd']);
    expect([await next(outer), await next(outer), await next(outer)]).to.deep.equal(['cd', 'e', 'f']);
    const guard = await beside.acquire();
    const waiting = next(outer);
    expect(await next(guard)).to.equal('g');
    guard.release();
    expect([await waiting, await next(outer), await next(outer), inner.position]).to.deep.equal([
      'h',
      'ij',
      'null',
      10,
    ]);
  });

  it('counts what skip and readInto had done when they were stopped', async () => {
    const cause = new Error('gone');
    const target = new Uint8Array(5);
    const filling = await failsWith('INCOMPLETE', scriptedBytes(['abc', cause]).readInto(target));
    expect([filling.elementsProcessed, filling.cause.cause, [...target]]).to.deep.equal([3, cause, [97, 98, 99, 0, 0]]);
    const skipping = await failsWith('INCOMPLETE', scriptedChars(['ab']).skip(9, { signal: AbortSignal.timeout(1) }));
    expect(skipping.elementsProcessed).to.equal(2);
    expect(await scriptedBytes(['abc', null]).readInto(target.subarray(1))).to.equal(3);
  });

  it('reads whole code points, however they are cut', async () => {
    const input = chopped('😀é😀😀 x');
    expect([await input.readChar(), await input.readChar()]).to.deep.equal(['😀', 'é']);
    expect(await input.readWhile((char) => char === '😀')).to.equal('😀😀');
    await failsWith(
      'LIMIT',
      input.readWhile(() => true, { limit: 1 }),
    );
    expect(await input.readAll()).to.equal(' x');
  });

  it('reads single elements that are at hand', async () => {
    const [chars, data] = [m.StringSource.make('ab😀'), m.MemorySource.make(Uint8Array.of(1, 2))];
    const results = [];
    for (let count = 0; count < 4; count++) results.push(await chars.readChar(), await data.readByte());
    expect(results).to.deep.equal(['a', 1, 'b', 2, '😀', null, null, null]);
  });

  it('finds a delimiter that overlaps its own near misses', async () => {
    for (const chunking of CHUNKINGS)
      expect(await chopped('abababcab!', chunking).readUntil('ababcab')).to.equal('abababcab');
  });

  it('loses no line when a timeout falls between CR and LF', async () => {
    const source = scriptedChars(['a\r']);
    const input = m.TimedInput.make(source, 1);
    await failsWith('TIMEOUT', input.readLine());
    source.script.send('\nb', null);
    expect(await collect(input.lines())).to.deep.equal(['a', 'b']);
  });

  it('ends an iterable that is closed early, even one that is stuck', async () => {
    const events = [];
    async function* chunks(then) {
      try {
        yield 'a';
        await then;
      } finally {
        events.push('ended');
      }
    }
    const [idle, stuck] = [chunks(), chunks(new Promise(() => {}))].map(m.IterableSource.make);
    await idle.read();
    await rejection(stuck.readExactly(2, { signal: AbortSignal.timeout(1) }));
    await Promise.all([idle.close(), stuck.close()]);
    expect(events).to.deep.equal(['ended']);
  });

  it('answers accept at the first difference, and shows it in expect', async () => {
    const input = scriptedChars(['GEX']);
    expect(await input.accept('GET /index')).to.equal(false);
    await failsWith('FORMAT', input.expect('GET /index'), /Expected "GET \/index" at offset 0 .* found "GEX"/);
  });

  it('bounds readAll and exact reads', async () => {
    await failsWith('LIMIT', m.StringSource.make('abc').readAll({ limit: 2 }), /Raise the limit option/);
    await failsWith('LIMIT', scriptedBytes().readExactly(4_000_000_000));
  });

  it('never overwrites what it has returned', async () => {
    const input = chopped(Buffer.from('0123456789'.repeat(50)), { sizes: [3] });
    const results = [];
    for (let count = 0; count < 40; count++) results.push(await input.peek(25), await input.readExactly(10));
    expect(new Set(results.map(String))).to.deep.equal(new Set(['0123456789012345678901234', '0123456789']));
  });

  it('rejects waiting reads when it closes, and only those of that handle', async () => {
    const input = scriptedChars();
    const other = input.share();
    const [closed, kept] = [failsWith('CLOSED', input.readLine()), other.readLine()];
    await input.close();
    await closed;
    input.script.send('a\n');
    expect([await kept, input.script.closes]).to.deep.equal(['a', 0]);
    await other[Symbol.asyncDispose]();
    expect(input.script.closes).to.equal(1);
  });

  it('closes the whole chain when a filter fails to, and lets the first error win', async () => {
    class Clumsy extends m.InputFilter {
      close() {
        throw new Error('dropped it');
      }
    }
    const source = scriptedBytes();
    await failsWith('IO', new m.ByteInput(new Clumsy(source)).close(), /Cannot close Clumsy.*dropped it/);
    expect(source.script.closes).to.equal(1);
    await failsWith('IO', new m.ByteInput(new Clumsy(scriptedBytes([new Error('first')]))).readAll(), /first/);
  });

  it('loses nothing when it is wrapped half-way through', async () => {
    const input = m.MemorySource.make(Buffer.concat([bytes('charset\n'), Buffer.from('é', 'utf16le')]));
    await input.readLine();
    expect(await input.through(m.DecodingInput.make, { encoding: 'utf-16le' }).readAll()).to.equal('é');
  });

  it('names its chain', () => {
    const chain = m.FileSource.make('a.txt').through(m.DecodingInput.make).through(m.LockedInput.make);
    expect(String(chain)).to.equal('Locked(Decoding(File("a.txt")))');
    expect(inspect(m.StringSource.make(''))).to.equal('[CharInput String]');
  });

  it('refuses wrong arguments, and a body that gives the wrong kind', async () => {
    const input = m.StringSource.make('abc');
    const wrongRange = [input.read(0), input.readExactly(-1), input.peek(1.5), input.readUntil(''), input.readLines(0)];
    for (const call of wrongRange) expect(await rejection(call)).to.be.instanceOf(RangeError);
    const wrongType = [input.read('1'), input.accept(bytes('a')), input.readLine({ signal: 1 }), input.readWhile()];
    for (const call of wrongType) expect(await rejection(call)).to.be.instanceOf(TypeError);
    expect(await input.readAll()).to.equal('abc');
    await failsWith('IO', scriptedChars([42]).read(), /result of pull\(\) must be a chunk of characters/);
  });
});

describe('pipeTo', () => {
  it('copies, counts and closes both ends; characters become UTF-8', async () => {
    const [input, output] = [chopped('é😀'), recordingBytes()];
    expect(await input.pipeTo(output)).to.equal(3);
    expect([output.record.text(), output.record.events, input.script.closes]).to.deep.equal(['é😀', ['close'], 1]);
  });

  it('delivers the good data and then aborts the output', async () => {
    const output = recordingBytes({ async: true });
    await failsWith('IO', scriptedBytes(['go', 'od', new Error('bad')]).pipeTo(output), /bad/);
    expect([output.record.text(), output.record.events.at(-1)]).to.deep.equal(['good', 'abort']);
  });

  it('can be cancelled while the output is stalled', async () => {
    const [input, output] = [scriptedBytes(['data', null]), recordingBytes()];
    output.record.stall();
    expect((await rejection(input.pipeTo(output, { signal: AbortSignal.timeout(5) }))).name).to.equal('TimeoutError');
    expect([output.record.events, input.script.closes]).to.deep.equal([['abort'], 1]);
  });

  it('leaves an old file alone when there is nothing to copy', async () => {
    const path = fileWith('precious');
    await failsWith('IO', m.FileSource.make(tempPath()).pipeTo(m.FileSink.make(path)), /no such file/);
    expect(readFileSync(path, 'utf8')).to.equal('precious');
  });

  it('delivers buffered data before a timeout', async () => {
    const sink = recordingBytes();
    await failsWith('TIMEOUT', m.TimedInput.make(scriptedBytes(['good']), 1).pipeTo(m.BufferedOutput.make(sink)));
    expect(sink.record.text()).to.equal('good');
  });

  it('stops waiting for input when the far end of the output goes away', async () => {
    const [pipe, stream] = [m.Pipe.make(), new PassThrough()];
    let controller;
    const web = new WritableStream({ start: (given) => void (controller = given) });
    const cases = [
      [pipe.output, () => pipe.input.close(), 'IO'],
      [m.WritableSink.make(stream), () => stream.destroy(), 'INCOMPLETE'],
      [m.WebSink.make(web), () => controller.error(new Error('gone')), 'IO'],
    ];
    for (const [sink, goAway, code] of cases) {
      const input = scriptedBytes();
      const copying = input.pipeTo(m.TeeOutput.make(sink).through(m.GzipOutput.make));
      expect(await isPending(copying)).to.equal(true);
      goAway();
      await failsWith(code, copying);
      expect(input.script.closes).to.equal(1);
    }
  });

  it('refuses bytes into characters', async () => {
    expect(await rejection(scriptedBytes().pipeTo(m.StringSink.make()))).to.be.instanceOf(TypeError);
  });
});

describe('forEachLine over plain lines', () => {
  it('lets a visit read, put back and close', async () => {
    const input = m.StringSource.make('a\nb\nc\nd\ne\nf\n');
    const seen = [];
    const looping = input.forEachLine((line) => {
      seen.push(line);
      if (line === 'a') void input.readLine();
      if (line === 'c') void input.unread('x\n');
      if (line === 'd') void input.close();
    });
    await failsWith('CLOSED', looping);
    expect(seen).to.deep.equal(['a', 'c', 'x', 'd']);
  });
});
