import { expect } from 'chai';
import fc from 'fast-check';
import { StringSource } from 'millrace';
import { t } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { collect, fuzzRuns } from '../support/helpers.js';
import { reads } from './support.js';

/** Reads each cell in a table of its own. */
async function cells(type, cases, options = undefined) {
  for (const [text, value] of Object.entries(cases)) {
    const expected = value instanceof RegExp ? value : { a: value };
    await reads(`id,a\n1,"${text}"\n`, t.struct({ a: type }), [expected], options);
  }
}

function each(texts, value) {
  return Object.fromEntries(texts.map((text) => [text, value]));
}

describe('RecordInput: numbers', () => {
  it('reads the spellings that have one meaning', () =>
    cells(t.float64, {
      ...each(['1234.5', '1234,5', '1,234.5', '1.234,5', '1 234,5', '1\u202f234,5', "1'234.5", ' +1.2345E3 '], 1234.5),
      ...each(['1,234,567', '1.234.567', '12,34,567', '1.234567D+06'], 1234567),
      ...each(['-0,125', '−.125'], -0.125),
      ...{ '1.234': 1.234, '5.': 5, '-0': -0, '007': 7, nan: NaN, '-inf': -Infinity, Infinity: Infinity },
    }));

  it('refuses all else', async () => {
    const texts = [
      '12abc',
      '1 2',
      '1,23,4',
      '1.2.3',
      '1,234.567,8',
      '0x10',
      '1_000',
      '-',
      '.',
      '1e',
      '5,',
      '(5',
      '-(5)',
      '5.-',
      '$5€',
      '5 ABC',
      '5 kg',
      '5%',
      ' ',
    ];
    await cells(t.float64, { ...each(texts, /is not a number$/), '1,234': /"1,234" is ambiguous.* decimal option/ });
    await cells(t.float32, { '0.1': 0.1, '1e39': /too large for float32/ });
  });

  it('reads amounts of money, and full-width digits', async () => {
    await cells(t.float64, {
      ...each(
        ['$1,234.50', '1.234,50 €', '€ 1234,5', 'R$ 1.234,50', "CHF 1'234.50", '1234.5EUR', '1 234,50 zł'],
        1234.5,
      ),
      ...each(['-$8.00', '$-8.00', '($8.00)', '$(8)', '(8,00) €', '(8)', '8.00-', '8,00- €', '- £ 8', '－８．０'], -8),
      ...{ '$.50': 0.5, '+$5': 5, 'kr.5': 5, '￥１２３': 123 },
    });
    await cells(t.int64, { '($1,234)': -1234n, '１２': 12n, '$1.50': /not a whole number/ });
  });

  it('holds a column to one currency', async () => {
    const text = '£1\tx\n$1\t€2\n3\t4\n£5\t€6\n';
    await reads(text, t.tuple(t.int8, t.int8), [
      /"x"/,
      [1, 2],
      [3, 4],
      /"£5" is in "£", but earlier amounts are in "\$"/,
    ]);
  });

  it('refuses a number that would be infinite', () =>
    cells(
      t.float64,
      each(['1e999', '-1e999', `${'9'.repeat(400)}.5`, '9'.repeat(400)], /outside the range of float64/),
    ));

  it('takes thousands marks once the table has shown its decimal mark', async () => {
    const Row = t.struct({ n: t.int32, x: t.float64 });
    await reads('n,x\n"1,000",2\n"1,000",2.5\n', Row, [/ambiguous/, { n: 1000, x: 2.5 }]);
    await reads('n,x\n1,"1,000"\n', Row, [/ambiguous/]);
    await reads('n,x\n12.000,1\n', Row, [{ n: 12, x: 1 }]);
    for (const separator of '\t;|') {
      const table = (text) => `n x\n${text}`.replaceAll(' ', separator);
      await reads(table('12.000 1\n1 0,5\n12.000 1\n'), Row, [/ambiguous/, { n: 1, x: 0.5 }, { n: 12000, x: 1 }]);
      await reads(table('1 0.5\n12.000 1\n'), Row, [
        { n: 1, x: 0.5 },
        { n: 12, x: 1 },
      ]);
    }
  });

  it('obeys the decimal option', async () => {
    await cells(t.float64, { '1,234': 1234, '1.234': 1.234, '1,5': /decimal option is '.'/ }, { decimal: '.' });
    await cells(t.float64, { '1,234': 1.234, '1.234': 1234, '1.5': /decimal option is ','/ }, { decimal: ',' });
  });

  it('lets earlier numbers settle a mark, or raise doubts about it', async () => {
    const Row = t.tuple(t.float64, t.float64);
    await reads('0,5\t1\n1,234\t2\n1.234\t3\n', Row, [
      [0.5, 1],
      [1.234, 2],
      [1234, 3],
    ]);
    await reads('0.5\t1\n1,234\t2\n3\t1,234\n', Row, [
      [0.5, 1],
      [1234, 2],
      [3, 1234],
    ]);
    await reads('0,5\t1.234\n', Row, [/ambiguous/]);
    await reads('1.234;1\n0.5;1.234\n', Row, [/ambiguous/, [0.5, 1.234]]);
    await reads('1.234\t1\n0,5\t1\n', Row, [[1.234, 1], /implies a decimal comma/]);
    await reads('1\t1\t1\n1.234\t0,5\tx\n', t.array(t.float64), [[1, 1, 1], /column 2, .* implies/]);
  });

  it('never rounds or wraps a whole number', async () => {
    await cells(t.int16, {
      ...{ '12.0': 12, '1.2e3': 1200, '1,234': 1234, '-0': 0, '0e99': 0, '-32768': -32768, '1,000': /ambiguous/ },
      ...each(['1.5', '1.234', '1.00000000000000000001', '1e-999999999999'], /not a whole number/),
      ...each(['32768', '1e999999999999'], /outside the range of int16, -32768 to 32767/),
    });
    await cells(t.uint64, {
      '18,446,744,073,709,551,615': 2n ** 64n - 1n,
      '18446744073709551616': /range/,
      '-1': /range/,
    });
    await cells(t.varint, { '9007199254740991': 2 ** 53 - 1, '9007199254740993': /range/ });
    await reads('1;1,234\n1;1.234\n', t.tuple(t.int16, t.int16), [/ambiguous/, [1, 1234]]);
  });

  it('gives what Number() gives (fuzz)', async () => {
    const texts = fc
      .sample(fc.stringMatching(/^-?\d{1,18}(\.\d{1,18})?(e-?\d{1,3})?$/), fuzzRuns(10_000))
      .filter((text) => Number.isFinite(Number(text)));
    for (const decimal of ['.', ',']) {
      const source = StringSource.make(texts.join('\n').replaceAll('.', decimal));
      const rows = await collect(RecordInput.make(source, t.tuple(t.float64), { decimal }));
      expect(rows.flat()).to.deep.equal(texts.map(Number));
    }
  });
});

describe('RecordInput: dates', () => {
  it('reads the spellings that have one meaning, as UTC', () =>
    cells(t.date, {
      ...each(
        [
          '2025-03-14',
          '2025/3/14',
          '20250314',
          '14/03/2025',
          '3/14/2025',
          '14.03.2025',
          '14-MAR-2025',
          'March 14th, 2025',
          '14MAR2025',
          '14-Mar-25',
          '2025-Mar-14',
          '２０２５/３/１４',
        ],
        new Date('2025-03-14T00:00Z'),
      ),
      ...each(
        [
          '2025-03-14 13:05',
          '2025-03-14T15:35:00.0001+02:30',
          '3/14/2025 1:05 PM',
          'Fri, 14 Mar 2025 13:05:00 GMT',
          '20250314T130500Z',
          '20250314T1405+0100',
          '14MAR2025:13:05:00',
        ],
        new Date('2025-03-14T13:05Z'),
      ),
      '03/03/2025 12:00:01.5 am': new Date('2025-03-03T00:00:01.5Z'),
      '0004-02-29': new Date('0004-02-29T00:00Z'),
      '-271821-04-20T00:00:00.000Z': new Date(-8.64e15),
    }));

  it('refuses all else', () =>
    cells(t.date, {
      '03/04/2025': /"03\/04\/2025" is ambiguous.* dateOrder option/,
      ...each(
        ['2025-02-29', '2025-13-01', '2025-01-00', '2025-01-01 24:00', '13/13/2025', '31 Feb 2025'],
        /that exist$/,
      ),
      '14/03/25': /year has two digits.* dateOrder option/,
      ...each(['45730', '45730.5'], /spreadsheet's serial date.* t.convert/),
      ...each(
        ['14 März 2025', '14 mars 2025', '14 de marzo de 2025', '14-Okt-25'],
        /month's name .* English.* t.convert/,
      ),
      ...each(['14 Mar 10:15', 'soon', '2025-03', '2025-03-14x', '2025-03-14 13:05 CET'], /is not a date such as/),
    }));

  it('learns the order of each column from its good rows, and reports a date that shows it wrong', async () => {
    const Row = t.tuple(t.date, t.optional(t.date));
    const day = (text) => new Date(`2025-${text}`);
    await reads(
      '27/03/2025,x\n03/04/2025,\n27/03/2025,3/27/2025\n03/04/25,03/04/2025\n04/28/2025,\n03.04.2025,\n',
      Row,
      [
        /"x"/,
        /ambiguous/,
        [day('03-27'), day('03-27')],
        [day('04-03'), day('03-04')],
        /has the month first, but an earlier date was read with the day first.* dateOrder/,
        /ambiguous/,
      ],
    );
  });

  it('reads two digits as one of a hundred years', async () => {
    await cells(
      t.date,
      { '1/2/68': new Date('2068-02-01'), '1/2/69 10:00': new Date('1969-02-01T10:00Z') },
      { dateOrder: 'dmy' },
    );
    await cells(
      t.date,
      { '1/2/25': new Date('1925-01-02'), '2 Jan 00': new Date('1900-01-02') },
      { dateOrder: 'mdy', firstYear: 1900 },
    );
  });

  it('obeys the dateOrder option', async () => {
    await cells(
      t.date,
      { '03/04/2025': new Date('2025-04-03'), '03/14/2025': /option is 'dmy'/ },
      { dateOrder: 'dmy' },
    );
    await cells(t.date, { '03/04/2025': new Date('2025-03-04') }, { dateOrder: 'mdy' });
  });
});

describe('RecordInput: other cells', () => {
  it('reads booleans, names, characters and bounded text', async () => {
    await cells(t.bool, { TRUE: true, yes: true, 1: true, False: false, N: false, 2: /is not true/, '': /is empty/ });
    await cells(t.enum({ red: 0, Tan: 1, TAN: 2 }), { RED: 'red', TAN: 'TAN', tan: /not one of "red", "Tan", "TAN"/ });
    await cells(t.char, { '🌾': '🌾', ab: /not one character/ });
    await cells(t.string({ max: 3 }), { é: 'é', éé: /at most 3 bytes of UTF-8, but has 4/ });
    await cells(t.string({ length: 2 }), { é: 'é', e: /exactly 2/ });
  });

  it('reads NA and its kin as null in optional columns, but not in text', async () => {
    const gaps = ['NA', 'n/a', '#N/A', 'Null', '\\N'];
    for (const type of [t.float64, t.int64, t.bool, t.date, t.enum({ a: 0 })])
      await cells(t.optional(type), each(gaps, null));
    await cells(t.optional(t.string()), { NA: 'NA' });
    await cells(t.optional(t.enum({ NA: 0 })), { NA: 'NA', na: 'NA', NULL: null });
    await cells(t.optional(t.float64), { NaN: NaN, '-': /not a number.* nulls option/ });
    await cells(t.float64, { NA: /not a number. Use t.optional/ });
  });

  it('takes the nulls option in place of those, in text too', async () => {
    const options = { nulls: ['-999', '?'] };
    await cells(t.optional(t.int16), { '-999': null, '?': null, NA: /not a number/ }, options);
    await cells(t.optional(t.string()), { '?': null, NA: 'NA' }, options);
    await cells(t.int16, { '-999': -999 }, options);
  });

  it('reads an empty cell as null or as empty text', async () => {
    const Row = t.struct({ a: t.string(), b: t.optional(t.string()), c: t.optional(t.int8) });
    await reads('a,b,c\n,,1\nx,"",""\n', Row, [
      { a: '', b: null, c: 1 },
      { a: 'x', b: '', c: null },
    ]);
    await reads('"a","b","c"\n"x","",""\n"","",""\n', Row, [{ a: 'x', b: null, c: null }]);
  });
});
