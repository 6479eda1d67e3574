import { expect } from 'chai';
import { StringSource } from 'millrace';
import { t } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { failsWith, isPending, rejection } from '../support/helpers.js';
import { scriptedChars } from '../support/streams.js';
import { reads, readsAtHand, writes, written } from './support.js';

const Row = t.record(t.string());
const ANN = { name: 'Ann Lee', age: '31' };

describe('RecordInput with t.record', () => {
  for (const [how, text] of Object.entries({
    clean: 'name,age\nAnn Lee,31\n',
    'with semicolons, a mark and quotes': '\ufeff"name";"age"\r\n"Ann Lee";31',
    'with a sep= line': 'sep=:\nname:age\nAnn Lee:31\n',
    'with white space': 'name age\n"Ann Lee" 31\n',
    'with a title': 'Staff list 2025\nname\tage\nAnn Lee\t31\n',
    'with a title that has a comma': 'Staff, 2025\nname,age\nAnn Lee,31\n',
    'with padded titles': 'Staff,\nAll sites,\n,\nname,age\nAnn Lee,31\n',
    'with labels': 'Account;123\nFrom;2025-01-01\n\nname;age\nAnn Lee;31\n',
    'with remarks': '# Staff\n# one a row\nname,age\nAnn Lee,31\n',
  })) {
    it(`reads a table ${how}`, () => readsAtHand(text, Row, [ANN]));
  }

  it('makes names distinct', async () => {
    await reads('a,,a,a_2,a,column2,\n1,2,3,4,5,6,7\n', t.record(t.int8), [
      { a: 1, column2_2: 2, a_3: 3, a_2: 4, a_4: 5, column2: 6, column7: 7 },
    ]);
    await reads('a,\nx,y\nz\n', Row, [
      { a: 'x', column2: 'y' },
      { a: 'z', column2: '' },
    ]);
    await reads('a,b,\n1,2,\n', t.record(t.int8), [{ a: 1, b: 2 }]);
  });

  it('takes any name as data, in a table of any width', async () => {
    for (const width of [0, 300]) {
      const names = ['__proto__', 'constructor', '`${x}\\', ...Array.from({ length: width }, (_, at) => `c${at}`)];
      const record = await RecordInput.make(StringSource.make(`${names}\n${names}\n`), Row).read();
      expect(Object.entries(record)).to.deep.equal(names.map((name) => [name, name]));
    }
  });

  it('keeps the lines of one column whole', async () => {
    await reads('name\nAnn Lee\nRay, B\n1,5\n', Row, [{ name: 'Ann Lee' }, { name: 'Ray, B' }, { name: '1,5' }]);
    await readsAtHand('Full name\nAnn Lee\nBob\n', Row, [{ 'Full name': 'Ann Lee' }, { 'Full name': 'Bob' }]);
    await reads('Full name\nAnn Lee\n', Row, [/may be one name or several.* separator option/]);
  });

  it('chooses among the delimiters in a header', async () => {
    await reads('name;price, net\nrye;2\n', Row, [{ name: 'rye', 'price, net': '2' }]);
    await reads('a;b,c\nd;e,f\n', Row, [/header is ambiguous: ";" or ","/]);
  });

  it('names the column of a bad cell, and refuses rows of another length', () =>
    reads('a,b\n1,x\n1\n1,2,3\n', t.record(t.int8), [/column "b"/, /1 cell .* missing: 'allow'/, /3 cells/]));

  it('drops no header or record as a title', async () => {
    const rows = [
      { name: 'Ann', city: 'Oslo' },
      { name: 'Bob', city: 'Rome' },
    ];
    for (const first of ['Ann,Oslo', 'Ann, Oslo']) await reads(`name, city\n${first}\nBob,Rome\n`, Row, rows);
    await reads('name\nAnn\nRay,Bob\n', Row, [{ name: 'Ann' }, /may be a title.* separator option/]);
    await reads('a,b\nx,y,z\nu,v,w\n', Row, [/3 cells/, /3 cells/]);
  });

  it('drops no table that stands above a wider one', () =>
    readsAtHand('name,age\nAnn,31\n\nx,y,z\n1,2,3\n', Row, [/line 1 .* header is ambiguous/]));
});

describe('RecordInput.layout', () => {
  const make = (text, row, options = undefined) => RecordInput.make(StringSource.make(text), row, options);

  it('gives the names and the separator, before or after records, and consumes none', async () => {
    for (const [text, row, names, separator, options] of [
      ['a;;a\n1;2;3\n', Row, ['a', 'column2', 'a_2'], ';'],
      ['Title\nX\tother\n1\t2\n', t.struct({ x: t.int8 }), ['X', 'other'], '\t'],
      ['# x y\n1 2\n', Row, ['x', 'y'], 'whitespace'],
      ['x y\n1 2\n', t.array(t.int8), ['x', 'y'], 'whitespace', { header: true }],
      ['\n1|2\n', t.array(t.int8), undefined, '|'],
      ['a\n1\n', Row, ['a'], undefined],
    ]) {
      const input = make(text, row, options);
      expect(await input.layout()).to.deep.equal({ names, separator });
      expect(await input.read()).to.deep.equal(await make(text, row, options).read());
      expect(await input.layout()).to.deep.equal({ names, separator });
    }
    expect(await make('', Row).layout()).to.deep.equal({ names: undefined, separator: undefined });
    await failsWith('FORMAT', make('a,b\n', t.struct({ c: t.int8 })).layout(), /no column "c"/);
  });

  it('answers once the header has come, and can be cancelled', async () => {
    const source = scriptedChars(['a,']);
    const input = RecordInput.make(source, Row);
    const controller = new AbortController();
    const cancelled = input.layout({ signal: controller.signal });
    expect(await isPending(cancelled)).to.equal(true);
    controller.abort('stop');
    expect(await rejection(cancelled)).to.equal('stop');
    source.script.send('b\n');
    expect(await input.layout()).to.deep.equal({ names: ['a', 'b'], separator: ',' });
  });

  it('has a later row report a title that it took for the header', async () => {
    const source = scriptedChars(['Staff\n']);
    const input = RecordInput.make(source, Row);
    expect((await input.layout()).names).to.deep.equal(['Staff']);
    source.script.send('name,age\n');
    await failsWith('FORMAT', input.read(), /may be a title/);
  });
});

describe('RecordOutput with t.record', () => {
  it('takes its columns from the first record', async () => {
    await writes([ANN, { age: '5', name: 'Bob' }], Row, 'name,age\nAnn Lee,31\nBob,5\n');
    await writes([{ 'Full name': 'a;b' }], Row, '"Full name"\n"a;b"\n');
    expect(await written([], Row)).to.equal('');
    expect(await written([ANN], Row, { header: false })).to.equal('Ann Lee,31\n');
  });

  it('or from the header option', async () => {
    const options = { header: ['b', 'constructor', 'a'] };
    expect(await written([{ a: 1, b: 2 }], t.record(t.optional(t.int8)), options)).to.equal('b,constructor,a\n2,,1\n');
    expect(await written([], Row, options)).to.equal('b,constructor,a\n');
  });

  it('drops no key, and makes up no value', async () => {
    const message = async (...records) => (await rejection(written(records, Row))).message;
    expect(await message(ANN, { ...ANN, city: 'Oslo' })).to.match(/has "city", .* header option/);
    expect(await message(ANN, { name: 'Bob' })).to.include('In column "age", undefined is not a string');
    expect(await message({})).to.include('no keys');
    expect(await message(new Map())).to.include('not a plain object');
  });
});
