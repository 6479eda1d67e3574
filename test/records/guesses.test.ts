// What the reader concludes from the first rows, and how it reports a later row that shows it wrong.
import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { DecodingInput, FileSource, MemorySource } from 'millrace';
import { t } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { collect, failsWith, rejection, tempPath } from '../support/helpers.js';
import { scriptedChars } from '../support/streams.js';
import { reads, readsAtHand, readsLive, writes } from './support.js';

const [float, int, text] = [t.float64, t.int32, t.string()];
const Texts = t.array(text);
const Point = t.struct({ x: float, y: float });
const points = (...pairs) => pairs.map(([x, y]) => ({ x, y }));

describe('records: the separator of rows without names', () => {
  it('cuts no title at its spaces or commas', async () => {
    const rows = [
      ['name', 'city'],
      ['Ann Lee', 'New York'],
    ];
    await readsAtHand('Staff list 2025\nname,city\nAnn Lee,New York\n', Texts, [['Staff list 2025'], ...rows]);
    await readsAtHand('Staff, 2025\nname;city\nAnn Lee;New York', Texts, [['Staff, 2025'], ...rows]);
    await readsAtHand('Staff list\n"name","city"\nAnn Lee,New York\n', t.tuple(text, text), [/1 cell/, ...rows]);
    await readsAtHand('Staff list\nname\tcity\nAnn Lee\tNew York\n', Texts, [['Staff list'], ...rows]);
  });

  it('refuses a title that has as many words as the rows under it', () =>
    readsAtHand('Staff list\nfull name,city\nAnn Lee,Oslo\n', Texts, [
      /2 cells or one/,
      ['full name', 'city'],
      ['Ann Lee', 'Oslo'],
    ]));

  it('reports the row that shows a title to have been cut, and then reads rightly', async () => {
    await readsLive('Staff list\nname,city\nAnn Lee,Oslo\n', Texts, [
      ['Staff', 'list'],
      /wrongly cut .* separator option/,
      ['Ann Lee', 'Oslo'],
    ]);
    await readsLive('Staff, 2025\nname;city\nAnn;Oslo\n', Texts, [
      ['Staff', '2025'],
      /perhaps a title.* separator option/,
      ['Ann', 'Oslo'],
    ]);
  });

  it('cuts no list of one column', async () => {
    const list = ['team', 'Finance', 'Human Resources', '14 March 2025', 'Rooms 1 2'];
    await reads(
      list.join('\n'),
      Texts,
      list.map((item) => [item]),
    );
    await reads(
      list.join('\n'),
      Texts,
      list.slice(1).map((item) => [item]),
      { header: true },
    );
    await readsAtHand('Full name\nBob\nAnn Lee\n', Texts, [
      /line 1 .* 2 cells or one.* separator option/,
      ['Bob'],
      ['Ann Lee'],
    ]);
    await readsLive('Full name\nBob\n', Texts, [['Full', 'name'], /line 2 .* wrongly cut/]);
  });

  it('still reads words that are even, aligned, quoted or numbers', async () => {
    for (const table of ['a b\nc d,e\n', 'a  b\nc  d  e\n', '1 2 3\n4\n5 6\n', '3\nO 0 0.5 1\n', '"a" b\nc d e\n']) {
      const rows = table
        .trim()
        .replaceAll('"', '')
        .split('\n')
        .map((line) => line.split(/ +/));
      await reads(table, Texts, rows);
    }
  });

  it('lets the rows at hand choose between two separators', async () => {
    const Row = t.tuple(text, float);
    await readsAtHand('a;1,5\nb;2', Row, [
      ['a', 1.5],
      ['b', 2],
    ]);
    await readsAtHand('a;1,5\nb;2,5\n', Row, [
      ['a', 1.5],
      ['b', 2.5],
    ]);
    await readsAtHand('a;1,5\nb,2\n', Row, [
      ['a;1', 5],
      ['b', 2],
    ]);
    await readsAtHand('Lee, A;Oslo\nRay, B;Rome\n', Texts, [
      ['Lee, A', 'Oslo'],
      ['Ray, B', 'Rome'],
    ]);
    await readsAtHand('rent;850,00 €\nfood;7 €\n', Row, [
      ['rent', 850],
      ['food', 7],
    ]);
    await readsAtHand('a;b,c\nd;e,f\n', Texts, [/ambiguous/, /ambiguous/]);
    await reads('a $1,234\n', Row, [['a $1', 234]]);
  });

  it('has the first rows of a file at hand', async () => {
    const file = tempPath();
    writeFileSync(file, 'Staff list\r\nZoë Lee;1,5\r\nBob;2\r\n');
    const rows = await collect(RecordInput.make(FileSource.make(file).through(DecodingInput.make), Texts));
    expect(rows).to.deep.equal([['Staff list'], ['Zoë Lee', '1,5'], ['Bob', '2']]);
  });

  it('never waits for more than the row that is asked for', async () => {
    const first = (table, row) => RecordInput.make(scriptedChars([table]), row).read();
    expect(await first('a b\nc', Texts)).to.deep.equal(['a', 'b']);
    expect(await first('x,y\n1,2,\n', t.struct({ x: int, y: text }))).to.deep.equal({ x: 1, y: '2' });
    expect(await first('# x y\n1 2\n', Point)).to.deep.equal({ x: 1, y: 2 });
    expect(await first('name\nAnn Lee\n', t.record(text))).to.deep.equal({ name: 'Ann Lee' });
    await failsWith('FORMAT', first('a;1,5\n', t.tuple(text, float)), /ambiguous/);
  });
});

describe('records: tables that an earlier RecordOutput wrote', () => {
  it('takes no cell of one column for a header', async () => {
    for (const cells of [['first,name', 'last,name'], [',name'], [',', 'id;name', '1;Ann']])
      await reads(
        `name\n${cells.join('\n')}\n`,
        t.struct({ name: text }),
        cells.map((name) => ({ name })),
      );
  });

  it('reads uneven rows as words, if one at hand has quotes that it needs', async () => {
    await readsAtHand('a\nb c\nd "e f"\n', Texts, [['a'], ['b', 'c'], ['d', 'e f']]);
    await readsAtHand('a b\nc\n"" d\n', Texts, [['a', 'b'], ['c'], ['', 'd']]);
    await readsAtHand('a b\n1,5 c d\ne "f g"\n', Texts, [
      ['a', 'b'],
      ['1,5', 'c', 'd'],
      ['e', 'f g'],
    ]);
    await reads('"a b"\nc d\n', Texts, [['a b'], ['c', 'd']]);
    await reads('"a b"\nc d\n', Texts, [['c d']], { header: true });
    await reads('"a, b"\nc d\n', Texts, [['a, b'], ['c d']]);
    await readsLive('a b\nc "d e"\nf\n', Texts, [['a', 'b'], ['c', 'd e'], ['f']]);
    await readsAtHand('Sales "New York"\na,b\nc,d\n', Texts, [['Sales "New York"'], ['a', 'b'], ['c', 'd']]);
  });

  it('takes one delimiter among words for no table', async () => {
    for (const table of ['a b\nc d,e f\ng\n', 'a b c\nd 1,5\n', 'a b\nsep=;\n'])
      await failsWith('FORMAT', RecordInput.make(scriptedChars([table]), Texts).read(), /ambiguous.* separator option/);
  });

  it('reads a first cell that starts like a garbled mark, and now quotes such a cell', async () => {
    await reads('ï»¿a,b\n', Texts, [['ï»¿a', 'b']]);
    await writes([['PK\x03\x04']], Texts, '"PK\x03\x04"\n');
    await writes([{ 'ï»¿a': 'x', b: 'y' }], t.record(text), '"ï»¿a",b\nx,y\n');
  });
});

describe('records: trailing separators', () => {
  const Bill = t.struct({ id: int, amount: float, note: t.optional(text) });
  const table = 'id,amount,note\n2,1,250.00,\n1,30.00,\n';
  const good = { id: 1, amount: 30, note: null };

  it('refuses a cell too many in the first row, where a row at hand shows it', () =>
    readsAtHand(table, Bill, [/line 2 .* 4 cells/, good]));

  it('otherwise reports the row that shows it', () =>
    readsLive(`${table}1,30.00,\n`, Bill, [
      { id: 2, amount: 1, note: '250.00' },
      /line 3 .* no trailing separator/,
      good,
    ]));

  it('reads a table in which every row has one', () => reads('id,amount,note\n1,30,,\n1,30,,\n', Bill, [good, good]));
});

describe('records: headers', () => {
  const Currency = t.struct({ Currency: text });
  const below = 'Date,Currency,Amount\n2025-01-20,USD,5\n';

  it('takes no label for the header', async () => {
    for (const above of [
      'Currency,EUR,\n,,\n',
      'Account,1\nCurrency,EUR\n',
      'Currency;EUR\n',
      'Currency\n\n',
      'From,2025-01-01,Currency,EUR\n',
    ])
      await readsAtHand(above + below, Currency, [{ Currency: 'USD' }]);
    await readsAtHand('Currency,EUR\n\nDate,Currency\n2025,USD\n', Currency, [{ Currency: 'USD' }]);
    await readsLive(`Currency,EUR,\n,,\n${below}`, Currency, [/line 3 .* another header/, { Currency: 'USD' }]);
  });

  it('lists the names under titles and labels, where no row has a field', () =>
    reads(`Statement for March 2025\nAccount,DE12\n\n${below}`, Point, [
      /line 4 .* found are "Date", "Currency", "Amount"/,
    ]));

  it('takes years in a row for names', () =>
    readsAtHand('Report,,\n,,\nName,2024,2025\nAnn,1,2\n', t.record(text), [{ Name: 'Ann', 2024: '1', 2025: '2' }]));

  it('drops no records that stand above a second table', () =>
    reads(`Currency,Rate\nEUR,1\n\n${below}`, Currency, [{ Currency: 'EUR' }, /another header/, { Currency: 'USD' }]));

  it('takes no record that holds a name for another header', async () => {
    await reads('name,kind\nfoo,name\nname,a;name;b\n', t.struct({ name: text }), [{ name: 'foo' }, { name: 'name' }]);
  });

  it('passes over a repeated header where it cannot be a record', async () => {
    await reads('x,y\n1,2\nx,y\n3,4\n\ufeff"X","Y"\n5,6\n', Point, points([1, 2], [3, 4], [5, 6]));
    await reads('# x y\n1 2\n# x y\n3 4\n', Point, points([1, 2], [3, 4]));
    await reads('x,y\n1,2\nx,y\n3,4\n', t.record(int), points([1, 2], [3, 4]));
    await reads(
      'x,y\n1,2\nx,y\n3,4\n',
      t.array(int),
      [
        [1, 2],
        [3, 4],
      ],
      { header: true },
    );
    await reads('x,y\nx,y\n\ufeffx,y\n', t.struct({ x: text, y: text }), points(['x', 'y']));
  });

  it('reports a header whose columns differ, and follows it', async () => {
    for (const row of [Point, t.record(int)])
      await reads('x,y\n1,2\ny,x\n3,4\n', row, [
        { x: 1, y: 2 },
        /line 3 .* another header \("y", "x"\)/,
        { x: 4, y: 3 },
      ]);
  });

  it('reads a header behind #, with or without the comment option', async () => {
    for (const options of [{}, { comment: '#' }]) {
      for (const table of [
        '# x y\n1 2\n',
        '#y,x\n2,1\n',
        '# by numpy\n# x, y\n1, 2\n',
        '# x y\ny x\n2 1\n',
        '# x y\ny,x\n2,1\n',
      ]) {
        await reads(table, Point, points([1, 2]), options);
        await reads(table, t.record(float), points([1, 2]), options);
      }
      await reads('# z x y\n0 1 2\n', Point, points([1, 2]), options);
      await reads('# x y\n', Point, [], options);
      await reads('# x y\n1 2\n', t.tuple(int, int), [[1, 2]], { ...options, header: true });
    }
    await reads('% x y\n1 2\n', Point, points([1, 2]), { comment: '%' });
    await reads('# x y\n7 1 2\n', Point, points([1, 2]));
    await reads('#,x\n1,2\n', t.record(int), [{ '#': 1, x: 2 }]);
    await reads('x y\n# m s\n', Point, [/comment: '#'/]);
  });
});

describe('records: long runs of comments and blank rows', () => {
  it('finds the header under them', async () => {
    const table = `# x y\n${`${' '.repeat(1000)}\n`.repeat(1100)}y,x\n2,1\n`;
    for (const row of [Point, t.record(int)]) await readsAtHand(table, row, points([1, 2]), { comment: '#' });
  });
});

describe('records: the start and the end of a file', () => {
  it('drops a final Ctrl-Z', async () => {
    for (const end of ['\x1a', '\r\n\x1a', '\n\x1a\x1a', '\r\n\x1a\r\n'])
      await reads(`x,y\n1,2${end}`, Point, points([1, 2]));
    await reads('a\x1a\n\x1a', Texts, [['a\x1a']]);
  });

  const latin1 = (bytes, row) =>
    RecordInput.make(MemorySource.make(bytes).through(DecodingInput.make, { encoding: 'latin1' }), row);

  it('names a workbook, however it was decoded', async () => {
    for (const row of [Point, Texts, t.record(text)]) {
      await reads('PK\x03\x04\x14\0a,b\n', row, [/zip archive, such as an .xlsx .* CSV/]);
      await failsWith('FORMAT', latin1(Buffer.from('d0cf11e0a1b11ae1', 'hex'), row).read(), /\.xls workbook/);
    }
  });

  it('names a UTF-8 mark that latin1 has garbled, unless it does no harm', async () => {
    const bytes = Buffer.from('\ufeffx,y\n1,2\n');
    for (const row of [Point, t.array(int), t.record(text)])
      expect((await rejection(latin1(bytes, row).read())).message).to.match(/mark of UTF-8.* encoding option/);
    expect(await collect(latin1(bytes, t.struct({ y: int })))).to.deep.equal([{ y: 2 }]);
  });
});
