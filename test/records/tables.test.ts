import { t } from 'millrace/data';
import { reads } from './support.js';

const Item = t.struct({ name: t.string(), price: t.float64 });
const Pair = t.tuple(t.float64, t.float64);
const Texts = t.array(t.string());
const RYE = { name: 'rye', price: 1.5 };
const OATS = { name: 'oats', price: 20 };

describe('RecordInput: tables as people save them', () => {
  for (const [how, text] of Object.entries({
    clean: 'name,price\nrye,1.5\noats,20\n',
    'with mixed line endings, and none at the end': 'name,price\r\nrye,1.5\roats,20',
    'with semicolons and decimal commas': 'name;price\nrye;1,5\noats;20\n',
    'with tabs': 'name\tprice\nrye\t1.5\noats\t20\n',
    'with bars': 'name | price\nrye  |   1.5\noats |    20\n',
    'with white space': '  name price\n  rye \t 1.5 \n"oats"  20\n',
    'with a byte order mark and quotes': '\ufeff"name","price"\n"rye", "1.5" \n"oats","20"\n"",""\n',
    'with a sep= line': 'sep=:\nname:price\nrye:1.5\noats:20\n',
    'with titles': '\nPrice list, 2025\n"Mill" goods\nname;Smith\n,,\nname,price\nrye,1.5\noats,20\n',
    'with other spellings of the names': ' PRICE ,Na me\n1.5,rye\n20,oats\n',
    'with extra columns': ',name,"a;\nb",price,note\n0,rye,x,1.5,\n1,oats,,20,"y\r\nz"\n',
    'with blank rows': 'name,price\n\n \t\nrye,1.5\n,\n , ,,\noats,20\n\n',
    'with trailing separators': 'name,price,\nrye,1.5,\noats,20\n',
    'with trailing separators below the header': 'name,price\nrye,1.5\noats,20,,\n',
  })) {
    it(`reads one ${how}`, () => reads(text, Item, [RYE, OATS]));
  }

  it('reads an empty input, and a header alone, as no records', async () => {
    for (const text of ['', '\n,,\n', 'name,price']) await reads(text, Item, []);
  });

  it('keeps what is inside quotes, and takes a quote inside a bare cell as text', () =>
    reads('" a ""b"",\r\n\nc",5" nail\n', Texts, [[' a "b",\r\n\nc', '5" nail']]));

  it('passes over comments, but not inside quotes', () =>
    reads('# "x\nname,price\n  # y,2\n"a\n# b",1\n#', Item, [{ name: 'a\n# b', price: 1 }], { comment: '#' }));

  it('prefers the exact name of a column', () =>
    reads('A,a,B\n1,2,3\n', t.struct({ a: t.int8, A: t.int8, b: t.int8 }), [{ a: 2, A: 1, b: 3 }]));

  it('reads a table of one column line by line', async () => {
    await reads('Name\nSmith, J\nNew York\n', t.struct({ name: t.string() }), [
      { name: 'Smith, J' },
      { name: 'New York' },
    ]);
    await reads('1,5\n2\n', t.tuple(t.float64), [[1.5], [2]]);
    await reads('id,first name\n1,J Smith\n', t.struct({ name: t.string() }), [/no column "name"/]);
  });

  it('obeys the header and separator options', async () => {
    await reads('rye,1.5\n', Item, [RYE], { header: false });
    await reads('x y\n1 2\n', Pair, [[1, 2]], { header: true });
    await reads('sep=,\na,b::c d\n', Texts, [['a,b', '', 'c d']], { separator: ':' });
    await reads('a,b  c\n', Texts, [['a,b', 'c']], { separator: 'whitespace' });
  });

  it('finds the separator of a table without a header from its types', async () => {
    for (const text of ['1.5,2.5', '1.5, 2.5,', '1,5;2,5', '1,5 2,5', '1.5\t\t2.5', '1,5|2,5', 'sep=;\n1,5;2,5']) {
      await reads(text, Pair, [[1.5, 2.5]]);
      if (!text.includes('\t')) await reads(text, t.array(t.float64), [[1.5, 2.5]]);
    }
    await reads('New York,yes', t.tuple(t.string(), t.bool), [['New York', true]]);
    await reads('1 "a\nb" 2', t.tuple(t.int8, t.string(), t.int8), [[1, 'a\nb', 2]]);
    await reads('a\nb c;d\ne f\n', Texts, [['a'], ['b c', 'd'], ['e f']]);
    await reads('1,5\n', t.array(t.float64), [[1.5]], { decimal: ',' });
    await reads('Hello, world\n1 2\n', Pair, [/line 1, column 1, .*"Hello" is not a number/, [1, 2]]);
  });

  it('refuses a first row that two separators fit', () =>
    reads('a;1,5\n', t.tuple(t.string(), t.float64), [/line 1 .* ambiguous: ";" or "," .* separator option/]));

  it('converts columns and rows', () => {
    const Cents = t.convert(t.float64, { decode: (price) => price * 100, encode: (cents) => cents / 100 });
    const Row = t.lazy(() =>
      t.convert(t.tuple(t.optional(Cents), t.int8), { decode: (row) => ({ row }), encode: Object }),
    );
    return reads('1.5,1\n,2\n', Row, [{ row: [150, 1] }, { row: [null, 2] }]);
  });
});

describe('RecordInput: bad tables', () => {
  it('names the line, the column and the text, and goes on', () =>
    reads('Title\nname,price\n"a\nb",1\nx,12abc\ny,\nrye,1.5', Item, [
      { name: 'a\nb', price: 1 },
      /^FORMAT Cannot read line 5, column "price", of SOURCE. "12abc" is not a number$/,
      /line 6, column "price", .* is empty. Use t.optional/,
      RYE,
    ]));

  it('lists the columns found when one is missing', async () => {
    await reads('Title\nname,cost\nrye,1\n', Item, [
      /line 2 .* no column "price". The columns found are "name", "cost"$/,
    ]);
    await reads('rye,1.5\n', Item, [/no column "name", "price".* header: false/]);
    await reads('a\n1\n', t.struct({ a: t.int8, b: t.optional(t.int8) }), [/no column "b"/]);
  });

  it('does not take a later table for one whose header is wrong', () =>
    reads('a,b\n1,2\na,b,c\n1,2,3\n', t.struct({ a: t.int8, b: t.int8, c: t.int8 }), [/line 1 .* no column "c"/]));

  it('refuses a name that is there twice, and a record above the header', async () => {
    await reads('name,Price,PRICE\n', Item, [/has "price" twice/]);
    await reads('oats,20,x\nname,price,note\nrye,1.5,y\n', Item, [/line 1 .* above the header/]);
  });

  it('refuses rows with too few or too many cells', async () => {
    await reads('name,price,note\nrye,1\nrye,1,5,x\nrye,1.5,\n', Item, [
      /2 cells .* header has 3/,
      /4 cells .* quotes/,
      RYE,
    ]);
    await reads('1 2\n1 2 3\n1\n', Pair, [[1, 2], /line 2 .* 3 cells \("1", "2", "3"\)/, /line 3 .* 1 cell /]);
    await reads('1,2\n1,2,3\n', t.array(t.int8, { max: 2 }), [[1, 2], /3 cells/]);
  });

  it('does not take a stray separator for a trailing one', () =>
    reads('name,price,note\nrye,1.5,\noats,1,234,\n', Item, [RYE, /line 3 .* 4 cells/]));

  it('names the line where a bad quote opened, and goes on after it', async () => {
    await reads('name,price\n"x,1\nrye,1.5\n', Item, [/^INCOMPLETE .* quote that opens on line 2$/, RYE]);
    await reads('name,price\n"x,1\nrye,1.5\n"oats",20', Item, [/^FORMAT .* line 2 .* "oats\\"" follows/, RYE, OATS]);
    await reads('name,price\n"a\nb","1\nrye,1.5\n', Item, [/opens on line 3$/, RYE]);
    await reads('"name,price\nrye,1.5\n', Item, [/opens on line 1$/]);
  });

  it('bounds a row', async () => {
    const options = { limit: 10 };
    await reads(
      'name,price\r\nrye,1.5000\r\nrye,1.50000\r\n',
      Item,
      [RYE, /^LIMIT The row on line 3 .* limit option/],
      options,
    );
    await reads('name,price\n"x\n\n\n\n\n\n\n\n\n\n\n', Item, [/^LIMIT .* quote that opens on line 2/], options);
  });

  it('reports what a conversion throws', () => {
    const Json = t.convert(t.string(), { decode: JSON.parse, encode: JSON.stringify });
    return reads('[1]\n[\n', t.tuple(Json), [[[1]], /line 2, column 1, .*"\[" cannot be converted: .*JSON/]);
  });
});
