import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { DecodingInput, FileSource, LockedInput, MemorySource, StringSink, StringSource } from 'millrace';
import { t, TextDataInput } from 'millrace/data';
import { RecordInput, RecordOutput } from 'millrace/records';
import { sync } from 'millrace/sync';
import { SharedInput } from 'millrace/threads';
import { collect, failsWith, isPending, rejection, runModule, tempPath } from '../support/helpers.js';
import { chopped, CHUNKINGS, scriptedChars } from '../support/streams.js';
import { reads } from './support.js';

const Point = t.struct({ x: t.int32, y: t.int32 });

describe('RecordInput as a stream', () => {
  it('reads a file in any encoding, and closes it', async () => {
    for (const encoding of ['utf8', 'utf16le']) {
      const file = tempPath();
      writeFileSync(file, '\ufeff"id"\r\né\r\n', encoding);
      const source = FileSource.make(file).through(DecodingInput.make);
      const input = source.through(RecordInput.make, t.struct({ id: t.string() }));
      expect(String(input)).to.match(/^Records\(Decoding\(File/);
      expect(await collect(input)).to.deep.equal([{ id: 'é' }]);
      expect(source.isGood()).to.equal(false);
      expect(await input.read()).to.equal(null);
    }
  });

  it('takes only its own rows, and counts the lines that others took', async () => {
    for (const chunking of CHUNKINGS) {
      const source = chopped('1\r\n\r\n1 2\r\n\r\nnext "\r\n3 x\r\nend', chunking);
      const input = RecordInput.make(source, Point, { header: false });
      expect([await source.readLine(), await source.readLine()]).to.deep.equal(['1', '']);
      expect(await input.read()).to.deep.equal({ x: 1, y: 2 });
      expect([await source.readLine(), await source.readLine()]).to.deep.equal(['', 'next "']);
      expect((await failsWith('FORMAT', input.read(), /line 6, column "y"/)).position).to.equal(20);
      expect([input.isFail(), input.isBad()]).to.deep.equal([true, false]);
      expect(await source.readAll()).to.equal('end');
    }
  });

  it('mixes with typed text', async () => {
    const source = chopped('2 frames\n1 2\n3 4\n0.5');
    const [data, rows] = [TextDataInput.make(source), RecordInput.make(source, t.array(t.int8))];
    expect(await data.read(t.tuple(t.int8, t.string()))).to.deep.equal([2, 'frames']);
    expect([await rows.read(), await rows.read(), await data.read(t.float64)]).to.deep.equal([[1, 2], [3, 4], 0.5]);
  });

  it('leaves a header that does not fit in the source', async () => {
    const source = StringSource.make('Title\nx,z\n1,2\n');
    const input = RecordInput.make(source, Point);
    expect(await failsWith('FORMAT', input.read())).to.equal(await rejection(input.read()));
    expect(input.isBad()).to.equal(true);
    expect(await source.readLine()).to.equal('Title');
  });

  it('answers as soon as a row is whole, and loses nothing to a cancelled call', async () => {
    const source = scriptedChars(['x,y\n1,"2']);
    const input = RecordInput.make(source, Point);
    const controller = new AbortController();
    const cancelled = input.read({ signal: controller.signal });
    expect(await isPending(cancelled)).to.equal(true);
    controller.abort('stop');
    expect(await rejection(cancelled)).to.equal('stop');
    source.script.send('3"\n');
    expect(await input.read()).to.deep.equal({ x: 1, y: 23 });
  });

  it('delivers whole rows before a failure of the source, and no cut one', async () => {
    for (const text of ['x,y\r1,2\r', 'x,y\n1,2\n3,4']) {
      const seen = [];
      const input = RecordInput.make(chopped(text, {}, new Error('lost')), Point);
      await failsWith(
        'IO',
        input.forEach((point) => seen.push(point)),
        /lost/,
      );
      expect(seen).to.deep.equal([{ x: 1, y: 2 }]);
    }
  });

  it('stops forEach at a bad row, and waits for a visit', async () => {
    const seen = [];
    const input = RecordInput.make(StringSource.make('x,y\n1,2\n3,4\n5,?\n7,8\n'), Point);
    await failsWith(
      'FORMAT',
      input.forEach(async ({ x }) => seen.push(await x)),
      /line 4/,
    );
    expect(seen).to.deep.equal([1, 3]);
    await failsWith('CLOSED', input.read());
  });

  it('is shared between tasks under a lock', async () => {
    const text = `y,x\n${Array.from({ length: 40 }, (_, index) => `0,${index}\n`).join('')}`;
    const input = LockedInput.make(RecordInput.make(chopped(text, { sizes: [3], async: true }), Point));
    const takeTwo = () => input.withLock(async (turn) => [(await turn.read()).x, (await turn.read()).x]);
    const pairs = await Promise.all(Array.from({ length: 20 }, takeTwo));
    expect(pairs.flat()).to.deep.equal([...Array(40).keys()]);
    expect(await input.share().read()).to.equal(null);
  });

  it('reads a source that is shared between threads', async () => {
    const rows = Array.from({ length: 500 }, (_, x) => ({ x, y: -1 }));
    const text = `Title\r\nx,y\r\n${rows.map(({ x }) => `${x},"-1"\r\n\r\n`).join('')}`;
    const input = RecordInput.make(SharedInput.make(StringSource.make(`${text}1,?`), { capacity: 1024 }), Point);
    for (const row of rows) expect(await input.read()).to.deep.equal(row);
    await failsWith('FORMAT', input.read(), new RegExp(`offset ${text.length}, column "y"`));
    await input.close();
  });

  it('reads a long cell that arrives a character at a time', async () => {
    const cell = `${'a"\n'.repeat(20_000)}${'b'.repeat(100_000)}`;
    const source = chopped(`1,"${cell.replaceAll('"', '""')}"\n`, { async: true });
    expect(await RecordInput.make(source, t.tuple(t.int8, t.string())).read()).to.deep.equal([1, cell]);
  });

  it('takes any field name as data, with and without generated code', async () => {
    const names = ['__proto__', 'constructor', '"}); throw 1; //', '${x}\\\u2028', '=1', '7'];
    const script = `
      import { StringSink, StringSource } from 'millrace';
      import { t } from 'millrace/data';
      import { RecordInput, RecordOutput } from 'millrace/records';
      const names = ${JSON.stringify(names)};
      const Row = t.struct(Object.fromEntries(names.map((name) => [name, t.int8])));
      const sink = StringSink.make();
      const output = RecordOutput.make(sink, Row);
      await output.write(Object.fromEntries(names.map((name, index) => [name, index])));
      await output.close();
      const input = RecordInput.make(StringSource.make(sink.text() + '1,x,1,1,1,1'), Row);
      console.log(JSON.stringify([await input.read(), await input.read().catch((error) => error.message)]));`;
    for (const flags of [[], ['--disallow-code-generation-from-strings']]) {
      const { stdout, stderr } = await runModule(script, { flags });
      expect(stderr).to.equal('');
      const [record, message] = JSON.parse(stdout);
      expect(Object.entries(record)).to.have.deep.members(names.map((name, index) => [name, index]));
      expect(message).to.include('column "__proto__"');
    }
  });

  it('is rewound with the attempt that it was made in, and the next one starts afresh', async () => {
    const Row = t.struct({ day: t.date });
    for (const chunking of CHUNKINGS) {
      const source = chopped('day,n\n03/04/2025,1\n27/03/2025,2\n03/04/2025,3\nrest', chunking);
      const errors = [];
      let inner;
      const readTwo = async (turn) => {
        inner = RecordInput.make(turn, Row, { onBad: (error) => errors.push(error.message.match(/line \d/)[0]) });
        return [await inner.read(), await inner.read()];
      };
      expect(await rejection(source.attempt((turn) => readTwo(turn).then(() => Promise.reject('no'))))).to.equal('no');
      await failsWith('CLOSED', inner.read());
      expect(await source.attempt(readTwo)).to.deep.equal([
        { day: new Date('2025-03-27') },
        { day: new Date('2025-04-03') },
      ]);
      expect([errors, await source.readAll()]).to.deep.equal([['line 2', 'line 2'], 'rest']);
    }
  });

  it('reads and writes without promises', () => {
    const input = sync(RecordInput.make(StringSource.make('Title\nx;y\n1;2\n3;4'), t.record(t.int8)));
    expect(input.layout()).to.deep.equal({ names: ['x', 'y'], separator: ';' });
    const sink = StringSink.make();
    const output = sync(RecordOutput.make(sink, Point));
    expect(output.write(input.read())).to.equal(undefined);
    output.writeAll(input);
    output.close();
    expect(sink.text()).to.equal('x,y\n1,2\n3,4\n');
  });

  it('names a type that means nothing in a table', () => {
    for (const [type, name] of [
      [t.literal('a'), 't.literal'],
      [t.optional(t.within(4, t.int8)), 't.within'],
      [t.bits(t.uint8, { a: 8 }), 't.bits'],
      [t.string({ rest: true }), 't.string with rest'],
      [t.enum({ a: 0 }, { open: true }), 'open t.enum'],
      [t.record(t.int8), 'type record'],
    ]) {
      expect(() => RecordInput.make(StringSource.make(''), t.struct({ a: type }))).to.throw(TypeError, name);
      expect(() => RecordOutput.make(StringSink.make(), t.array(type))).to.throw(TypeError, name);
    }
    expect(() => RecordInput.make(StringSource.make(''), t.array(t.int8, { rest: true }))).to.throw(TypeError, 'rest');
    const ReadOnly = t.tuple(t.convert(t.int24, { decode: String }), t.enum({ a: 0 }, { as: t.uint8 }));
    expect(() => RecordOutput.make(StringSink.make(), ReadOnly)).to.throw(TypeError, 'no encode');
    return reads('8388607,a\n8388608,a\n', ReadOnly, [['8388607', 'a'], /range of int24/]);
  });

  it('checks its arguments', () => {
    const make =
      (row, options = undefined) =>
      () =>
        RecordInput.make(StringSource.make(''), row, options);
    expect(() => RecordInput.make(MemorySource.make(Buffer.alloc(0)), Point)).to.throw(TypeError, 'CharInput');
    expect(make(t.int8)).to.throw(TypeError, 't.struct, t.tuple or t.array');
    expect(make(t.struct({ at: Point }))).to.throw(TypeError, 'column "at" cannot hold the type struct');
    expect(make(t.tuple())).to.throw(RangeError, 'at least one column');
    const wrong = { separator: 'tab', header: 1, decimal: ';', dateOrder: 'ymd', comment: '', limit: -1 };
    for (const [name, value] of Object.entries(wrong))
      expect(make(Point, { [name]: value })).to.throw(`${name} must be`);
  });
});
