import { expect } from 'chai';
import { existsSync, readFileSync } from 'node:fs';
import { DecodingInput, EncodingOutput, FileSink, FileSource, LockedOutput, MemorySink, StringSink } from 'millrace';
import { t } from 'millrace/data';
import { RecordInput, RecordOutput } from 'millrace/records';
import { collect, failsWith, rejection, tempPath } from '../support/helpers.js';
import { recordingChars } from '../support/streams.js';
import { reads, writes, written } from './support.js';

const Item = t.struct({ name: t.string(), price: t.optional(t.float64) });

const items = (...names) => names.map((name) => ({ name, price: -1 }));

describe('RecordOutput', () => {
  it('quotes only where needed', async () => {
    const text = 'name,price\na b;c,-1\n"a,b",-1\n"a""b",-1\n"a\rb",-1\n" a",-1\n,-1\n';
    await writes(items('a b;c', 'a,b', 'a"b', 'a\rb', ' a', ''), Item, text);
    await writes(items('a,b', 'a b', ''), Item, 'name price\na,b -1\n"a b" -1\n"" -1\n', { separator: 'whitespace' });
  });

  it('keeps null, empty text and rows of nothing apart', async () => {
    const Row = t.tuple(t.optional(t.string()), t.optional(t.int8));
    await writes(
      [
        ['', 1],
        [null, 1],
        [null, null],
      ],
      Row,
      '"",1\n,1\n,""\n',
    );
    await writes(
      [
        [null, 1],
        [null, null],
      ],
      Row,
      '"" 1\n"" ""\n',
      { separator: 'whitespace' },
    );
  });

  it('leaves a reader no doubt about the separator or the decimal mark', async () => {
    await writes(
      [
        ['a;1', 5],
        ['a;1', 5],
      ],
      t.tuple(t.string(), t.int8),
      '"a;1",5\na;1,5\n',
    );
    await writes([['sep=x'], ['a b'], ['a b', 'c']], t.array(t.string()), 'sep=x\n"a b"\na b,c\n');
    await writes([['sep=;']], t.tuple(t.string()), '"sep=;"\n');
    await writes([{ name: 'a', price: 1.234 }], Item, 'name;price\na;1.2340\n', { separator: ';' });
  });

  it('keeps formulas text, and numbers as they are', async () => {
    const text = `name,price\n'=A1,-1\n'+1,-1\n'-1+1,-1\n'@a,-1\n'\ta,-1\n' =1,-1\n''=1,-1\n'a,-1\n`;
    await writes(items('=A1', '+1', '-1+1', '@a', '\ta', ' =1', "'=1", "'a"), Item, text);
    await writes([{ '=a': 1 }], t.struct({ '=a': t.int8 }), "'=a\n1\n");
    await writes(items('=A1', "'=1"), Item, "name,price\n=A1,-1\n''=1,-1\n", { escapeFormulas: false });
  });

  it('leaves a negative number in text as it is, and reads one that has an apostrophe', async () => {
    const text = "name,price\n-850.00,-1\n-.5e3,-1\n'-inf,-1\n'-,-1\n''-1,-1\n";
    await writes(items('-850.00', '-.5e3', '-inf', '-', "'-1"), Item, text);
    await reads("name,price\n'-850.00,-1\n", Item, items('-850.00'));
  });

  it('quotes a first cell that would start a comment', async () => {
    const Row = t.struct({ '#': t.optional(t.string()), b: t.string() });
    const records = [
      { '#': '#1', b: '#2' },
      { '#': null, b: '#3' },
    ];
    const text = await written(records, Row, { separator: '\t' });
    expect(text).to.equal('"#"\tb\n"#1"\t#2\n\t"#3"\n');
    await reads(text, Row, records, { comment: '#' });
  });

  it('writes decimal commas that leave no doubt', async () => {
    const records = [1.5, 1.234, -1.234e21].map((price) => ({ name: 'a', price }));
    await writes(records, Item, 'name;price\na;1,5\na;1,2340\na;-1,234e+21\n', { separator: ';', decimal: ',' });
    await writes(records.slice(0, 1), Item, 'name,price\na,"1,5"\n', { decimal: ',' });
    await writes([['a', 1.5]], t.tuple(t.string(), t.float64), '"a";"1,5"\n', { separator: ';', decimal: ',' });
  });

  it('quotes all but null on request', async () => {
    const records = [
      { name: 'a"b', price: 1 },
      { name: 'b', price: null },
    ];
    await writes(records, Item, '"name","price"\n"a""b","1"\n"b",\n', { quote: 'always' });
    const error = await rejection(written([{ name: '', price: null }], Item, { quote: 'always' }));
    expect(error.message).to.include('blank row');
  });

  it('writes dates without a time on request, and loses no time to that', async () => {
    const Row = t.tuple(t.date);
    await writes([[new Date('2025-03-14')], [new Date(-8.64e15)]], Row, '2025-03-14\n-271821-04-20\n', {
      dates: 'date',
    });
    const error = await rejection(written([[new Date('2025-03-14T10:00Z')]], Row, { dates: 'date' }));
    expect(error)
      .to.be.instanceOf(RangeError)
      .and.have.property('message')
      .match(/lose its time.* dates: 'iso'/);
  });

  it('writes the names that it is given', async () => {
    expect(await written([[1, 2]], t.tuple(t.int8, t.int8), { header: ['x', 'y,z'] })).to.equal('x,"y,z"\n1,2\n');
    expect(await written([], t.array(t.int8), { header: ['x', '=y'] })).to.equal("x,'=y\n");
    const make = (row, header) => () => RecordOutput.make(StringSink.make(), row, { header });
    expect(make(t.tuple(t.int8), ['x', 'y'])).to.throw(RangeError, 'must have 1 names');
    expect(make(t.array(t.int8), [])).to.throw(RangeError, 'not empty');
    expect(make(t.array(t.int8), [1])).to.throw(TypeError, 'array of strings');
    expect(make(t.record(t.int8), ['x', 'x'])).to.throw(RangeError, 'twice');
    expect(make(Item, ['x', 'y'])).to.throw(TypeError, 't.struct');
  });

  it('writes all records of an iterable, up to one that does not fit', async () => {
    const sink = StringSink.make();
    const output = RecordOutput.make(sink, Item);
    await output.writeAll(items('a', 'b'));
    await output.writeAll(ReadableStream.from(items('c')));
    expect(await rejection(output.writeAll(items('d', 5, 'e')))).to.be.instanceOf(TypeError);
    await output.close();
    expect(sink.text()).to.equal('name,price\na,-1\nb,-1\nc,-1\nd,-1\n');
  });

  it('appends whole rows from two writers, with no second byte order mark', async () => {
    const file = tempPath();
    const open = (header) =>
      RecordOutput.make(FileSink.make(file, { mode: 'append' }).through(EncodingOutput.make, { bom: true }), Item, {
        header,
      });
    await open(true).close();
    const names = ['a', 'é'].map((letter) => letter.repeat(50_001));
    const append = async (name) => {
      const output = open(false);
      await output.writeAll(items(...Array(20).fill(name)));
      await output.close();
    };
    await Promise.all(names.map(append));
    expect(readFileSync(file, 'utf8').lastIndexOf('\ufeff')).to.equal(0);
    const found = await collect(RecordInput.make(FileSource.make(file).through(DecodingInput.make), Item));
    expect(names.map((name) => found.filter((item) => item.name === name).length)).to.deep.equal([20, 20]);
  });

  it('writes the header once, even with no records', async () => {
    expect(await written([], Item)).to.equal('name,price\n');
    expect(await written(items('a'), Item, { header: false })).to.equal('a,-1\n');
  });

  it('mixes with writes to its sink, awaited or not', async () => {
    const sink = recordingChars({ async: true });
    const output = RecordOutput.make(sink, Item);
    const record = { name: 'a', price: 1 };
    sink.writeLine('x'.repeat(100_000));
    output.write(record);
    record.price = 2;
    sink.writeLine('between');
    output.write(record);
    await output.close();
    expect(sink.record.text().slice(100_000)).to.equal('\nname,price\na,1\nbetween\na,2\n');
    await failsWith('CLOSED', output.write(record));
  });

  it('keeps the header when the first write is cancelled', async () => {
    const sink = StringSink.make();
    const output = RecordOutput.make(sink, Item);
    await rejection(output.write({ name: 'a', price: 1 }, { signal: AbortSignal.abort() }));
    await output.write({ name: 'b', price: undefined });
    await output.close();
    expect(sink.text()).to.equal('name,price\nb,\n');
  });

  it('keeps the rows of a guard together', async () => {
    const sink = recordingChars({ async: true });
    const output = LockedOutput.make(RecordOutput.make(sink, Item));
    const writeTwice = (item) => output.withLock((turn) => turn.write(item).then(() => turn.write(item)));
    await Promise.all(items('a', 'b').map(writeTwice));
    await output.close();
    expect(sink.record.text()).to.equal('name,price\na,-1\na,-1\nb,-1\nb,-1\n');
  });

  it('leaves no atomic file when it is disposed of without close()', async () => {
    const file = tempPath();
    await RecordOutput.make(FileSink.make(file, { atomic: true }).through(EncodingOutput.make), Item)[
      Symbol.asyncDispose
    ]();
    expect(existsSync(file)).to.equal(false);
  });

  it('writes nothing of a record that does not fit', async () => {
    for (const [row, record, kind, message, separator] of [
      [Item, { name: 'a', price: '1' }, TypeError, 'In column "price", "1" is not a number'],
      [Item, { price: 1 }, TypeError, 'In column "name", undefined is not a string'],
      [Item, null, TypeError, 'The record is not an object'],
      [t.tuple(t.int8, t.uint8), [1, -1], RangeError, 'In column 2, -1 is outside the range of uint8'],
      [t.tuple(t.int8), [1.5], RangeError, 'not a whole number'],
      [t.tuple(t.int8), [1, 2], RangeError, 'has 2 items, but its type takes 1'],
      [t.tuple(t.int64), [1], TypeError, 'not a bigint'],
      [t.tuple(t.bool), [0], TypeError, 'not a boolean'],
      [t.tuple(t.date), [new Date(NaN)], RangeError, 'not a valid date'],
      [t.tuple(t.enum({ a: 0 })), ['b'], RangeError, 'not one of "a"'],
      [t.array(t.int8), [], RangeError, 'blank row'],
      [t.tuple(t.optional(t.string())), [null], RangeError, 'blank row'],
      [t.tuple(t.optional(t.string())), [''], RangeError, 'read back as null', 'whitespace'],
    ]) {
      const sink = StringSink.make();
      const error = await rejection(RecordOutput.make(sink, row, { separator }).write(record));
      expect(error).to.be.instanceOf(kind);
      expect(error.message).to.include(message);
      expect(sink.position).to.equal(0);
    }
  });

  it('checks its arguments', () => {
    expect(() => RecordOutput.make(MemorySink.make(), Item)).to.throw(TypeError, 'CharOutput');
    expect(() => RecordOutput.make(StringSink.make(), t.tuple(t.int8), { header: true })).to.throw(
      TypeError,
      't.struct',
    );
    expect(() => RecordOutput.make(StringSink.make(), Item, { separator: '"' })).to.throw(RangeError, 'separator');
  });
});
