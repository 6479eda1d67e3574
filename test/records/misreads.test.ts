// Tables on which a guess would be a silent misread.
import { expect } from 'chai';
import { StringSource } from 'millrace';
import { t } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { rejection, runModule } from '../support/helpers.js';
import { reads, written } from './support.js';

const [float, int, text] = [t.float64, t.int32, t.string()];

describe('records: decimal marks in doubt', () => {
  it('lets a comma show that the point in its row groups thousands, in either order of fields', async () => {
    for (const fields of [
      { qty: int, price: float },
      { price: float, qty: int },
    ])
      await reads('qty\tprice\n1.000\t0,5\n', t.struct(fields), [{ qty: 1000, price: 0.5 }]);
    await reads('qty\tprice\n1.000\t0,5\n', t.struct({ qty: float, price: float }), [/decimal option/]);
  });

  it('learns no mark from a row that it refuses', async () => {
    await reads('a,b\n"1,5",oops\n1.234,2\n', t.struct({ a: float, b: int }), [/not a number/, /ambiguous/]);
    await reads('a\n"1,5"\n1.000\n', t.struct({ a: int }), [/whole number/, /ambiguous/]);
  });

  it('reports a number that contradicts an earlier decision', async () => {
    await reads('a\n"1,5"\n1.234\n2.5\n', t.struct({ a: float }), [{ a: 1.5 }, { a: 1234 }, /implies a decimal point/]);
  });
});

describe('records: headers in doubt', () => {
  it('passes over a title that mentions the fields', async () => {
    const Sale = t.struct({ region: text, year: int, total: float });
    await reads('Sales by region and year\nregion,year,total\nN,2020,3\n', Sale, [
      { region: 'N', year: 2020, total: 3 },
    ]);
    await reads('Name and city\n\nname,city\nAnn Lee,New York\n', t.struct({ name: text, city: text }), [
      { name: 'Ann Lee', city: 'New York' },
    ]);
    await reads('Price list\nitem,price\nRed apple,3\n', t.struct({ price: float }), [{ price: 3 }]);
  });

  it('cuts no text at spaces on the strength of a name that has one', async () => {
    await reads('Last name\nvan Dyke\n', t.struct({ name: text }), [/header is ambiguous/]);
    await reads('id name\n1 Dyke\n', t.struct({ name: text }), [{ name: 'Dyke' }], { separator: 'whitespace' });
    await reads('x y z\n1 2 3\n', t.struct({ y: float }), [{ y: 2 }]);
  });

  it('takes no record for the header', async () => {
    await reads('kind,v\nx,1\nname,2\nbob,3\n', t.struct({ name: text }), [/stands above the header/]);
  });

  it("takes the separator from an array's header", async () => {
    await reads('a;b\n1,5\n2,5;3\n', t.array(float), [[1.5], [2.5, 3]], { header: true });
    await reads('name\tcity\nAnn Lee\n', t.array(text), [['Ann Lee']], { header: true });
  });
});

describe('records: extreme text', () => {
  it('refuses to write half a surrogate pair', async () => {
    expect(await rejection(written([['x\ud83d']], t.tuple(text)))).to.be.instanceOf(RangeError);
  });

  it('reads back a first row of words that has both quotes and a delimiter', async () => {
    const row = t.tuple(int, t.optional(text), text);
    const records = [
      [0, '",', '|'],
      [0, null, '\r'],
    ];
    await reads(await written(records, row, { separator: 'whitespace' }), row, records);
  });

  it('reads a first row with millions of doubled quotes', async () => {
    const [cell, number] = await RecordInput.make(
      StringSource.make(`"${'""'.repeat(4e6)}",1`),
      t.tuple(text, int),
    ).read();
    expect([cell.length, number]).to.deep.equal([4e6, 1]);
  });

  it('masks and unmasks millions of escapes in a small heap', async () => {
    const script = `import { mask, unmask } from 'millrace/format';
      console.log(unmask(mask(Buffer.alloc(4e6, '\\n\\0'))).length);`;
    expect((await runModule(script, { flags: ['--max-old-space-size=64'] })).stdout).to.equal('4000000\n');
  });
});
