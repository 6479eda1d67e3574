import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { DecodingInput, FileSource, StringSource } from 'millrace';
import { t } from 'millrace/data';
import { RecordInput } from 'millrace/records';
import { collect, fuzzRuns, vectorPath } from '../support/helpers.js';
import { chopped } from '../support/streams.js';
import { reads, trace, written } from './support.js';

const Texts = t.array(t.string());
const oneOf = (...choices) => fc.constantFrom(...choices);
const textOf = (units, maxLength = 6) => fc.string({ unit: oneOf(...units), maxLength });
const sizes = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 });

describe('records against public files', () => {
  it('reads csv-spectrum', async function () {
    const folder = vectorPath(this, 'records/csv-spectrum');
    const files = readdirSync(path.join(folder, 'csvs'));
    expect(files).to.have.length(11);
    for (const file of files) {
      const expected = JSON.parse(readFileSync(path.join(folder, 'json', file.replace('.csv', '.json')), 'utf8'));
      const Row = t.struct(Object.fromEntries(Object.keys(expected[0]).map((name) => [name, t.string()])));
      await reads(readFileSync(path.join(folder, 'csvs', file), 'utf8'), Row, expected);
    }
  });

  it('reads molecules and point clouds', async function () {
    const folder = vectorPath(this, 'records/xyz');
    const files = readdirSync(folder).filter((file) => file.endsWith('.xyz'));
    expect(files).to.have.length(5);
    for (const file of files) {
      const { float64: real, uint8: colour } = t;
      const source = FileSource.make(path.join(folder, file)).through(DecodingInput.make);
      const lines = readFileSync(path.join(folder, file), 'utf8').trimEnd().split(/\r?\n/);
      const isMolecule = file.startsWith('molecule');
      if (isMolecule) expect([await source.readLine(), await source.readLine()]).to.deep.equal(lines.splice(0, 2));
      const words = lines.map((line) => line.trim().split(/\s+/));
      const columns = isMolecule ? [t.string(), real, real, real] : words[0].map((_, at) => (at < 3 ? real : colour));
      const expected = words.map((row) => row.map((word, at) => (isMolecule && at === 0 ? word : Number(word))));
      expect(await collect(RecordInput.make(source, t.tuple(...columns))), file).to.deep.equal(expected);
    }
  });
});

describe('records against csv-parse', () => {
  const cell = textOf([...'ab1é🌾 ,;|\t"\n\r#']);
  const table = fc.array(fc.array(cell, { minLength: 1, maxLength: 5 }).filter((row) => row.some(Boolean)));
  const delimiter = oneOf(...',;|\t');

  it('reads what it reads (fuzz)', async () => {
    const check = async (rows, separator, ending, quotesAll, sizes) => {
      const needsQuotes = (text) => quotesAll || text.includes(separator) || /["\n\r]|^\s|\s$/.test(text);
      const spell = (text) => (needsQuotes(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const text = rows.map((row) => row.map(spell).join(separator)).join(ending);
      const theirs = parse(text, { delimiter: separator, relax_column_count: true });
      expect(await collect(RecordInput.make(chopped(text, { sizes }), Texts, { separator }))).to.deep.equal(theirs);
    };
    await fc.assert(
      fc.asyncProperty(table, delimiter, oneOf('\n', '\r\n', '\r'), fc.boolean(), sizes, check),
      fuzzRuns(500),
    );
  });

  it('writes what it reads (fuzz)', async () => {
    const check = async (rows, separator) => {
      const text = await written(rows, Texts, { separator, escapeFormulas: false });
      expect(parse(text, { delimiter: separator, relax_column_count: true })).to.deep.equal(rows);
    };
    await fc.assert(fc.asyncProperty(table, delimiter, check), fuzzRuns(500));
  });
});

describe('records at random', () => {
  const text = textOf([...`aA1.,;|: \t"'=-#$\n\r\ufeff\u00a0\x1a`, 'sep=', 'true', 'NA']);
  const plain = oneOf(
    [t.string(), text],
    [t.string(), text],
    [t.char, oneOf(...`a ,"'=\t🌾`)],
    [t.int32, fc.integer()],
    [t.int64, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
    [
      t.float64,
      fc.oneof(
        fc.double(),
        fc.nat(99_999).map((count) => count / 1000),
      ),
    ],
    [t.bool, fc.boolean()],
    [t.date, fc.date({ noInvalidDate: true })],
    [t.date, fc.integer({ min: -1e6, max: 1e7 }).map((day) => new Date(day * 864e5))],
    [t.enum({ a: 0, '-b c': 1, NA: 2 }), oneOf('a', '-b c', 'NA')],
  );
  const column = fc.oneof(
    plain,
    plain.map(([type, values]) => [t.optional(type), fc.option(values, { freq: 3 })]),
  );
  const columns = fc.array(column, { minLength: 1, maxLength: 4 });
  const names = fc.uniqueArray(
    text.map((name) => `${name}n`),
    { minLength: 4, maxLength: 4 },
  );
  const rowType = fc.oneof(
    column.map(([type, values]) => [t.array(type), fc.array(values, { maxLength: 3 })]),
    fc.constant([Texts, fc.array(textOf([...'ab1 ,'], 3), { maxLength: 3 })]),
    fc.tuple(column, names, fc.integer({ min: 1, max: 4 })).map(([[type, values], names, count]) => {
      const fields = Object.fromEntries(names.slice(0, count).map((name) => [name, values]));
      return [t.record(type), fc.record(fields, { noNullPrototype: true })];
    }),
    columns.map((all) => [t.tuple(...all.map(([type]) => type)), fc.tuple(...all.map(([, values]) => values))]),
    fc.tuple(columns, names).map(([all, names]) => {
      const fields = (part) => Object.fromEntries(all.map((each, index) => [names[index], each[part]]));
      return [t.struct(fields(0)), fc.record(fields(1), { noNullPrototype: true })];
    }),
  );

  const someOf = (options) => fc.record(options, { requiredKeys: [] });

  it('read back as written, with or without options (fuzz)', async () => {
    const tables = rowType.chain(([row, records]) => fc.tuple(fc.constant(row), fc.array(records, { maxLength: 4 })));
    const styles = someOf({
      escapeFormulas: fc.boolean(),
      decimal: oneOf(','),
      quote: oneOf('always'),
      dates: oneOf('date'),
    });
    // None of these may change what our own tables give.
    const harmless = someOf({
      comment: oneOf('#'),
      missing: oneOf('allow'),
      blankRows: oneOf('keep'),
      trim: oneOf(false),
      dateOrder: oneOf('mdy'),
      nulls: fc.constant([]),
    });
    const check = async ([row, records], separator, style, hasNames, others, sizes) => {
      const width = row.kind === 'tuple' ? row.fields.length : 2;
      const header =
        hasNames && ['tuple', 'array'].includes(row.kind) ? ['a b', 'c', 'd,', '#'].slice(0, width) : undefined;
      const options = { ...style, separator, header };
      const kept = [];
      for (const record of records) {
        await written([record], row, options).then(
          () => kept.push(record),
          (error) => expect(error.message).to.match(/would read back as|would lose its time/),
        );
      }
      const text = await written(kept, row, options);
      for (const given of ':.'.includes(separator) ? [separator] : [separator, 'auto']) {
        const reading = { separator: given, header: header && true, ...others };
        const found = await trace(chopped(text, { sizes }), row, reading);
        expect(
          found.map((event) => event.error ?? event.record),
          JSON.stringify([text, reading]),
        ).to.deep.equal(kept);
      }
    };
    const separators = oneOf(...',;|\t:.', 'whitespace', 'whitespace');
    const cuts = fc.oneof(sizes, fc.constant([Infinity]));
    await fc.assert(fc.asyncProperty(tables, separators, styles, fc.boolean(), harmless, cuts, check), fuzzRuns(1500));
  });

  it('read back from other quotes and escapes (fuzz)', async () => {
    const rows = fc.array(
      fc.array(
        textOf([...`an ,'"|\\\n\t`]).map((cell) => `x${cell}`),
        { minLength: 2, maxLength: 3 },
      ),
    );
    const check = async (rows, quote, escape, sizes) => {
      const spell = (cell) => {
        if (escape === 'backslash') return (quote || '') + cell.replace(/[^anx]/g, '\\$&') + (quote || '');
        return quote + cell.replaceAll(quote, quote + quote) + quote;
      };
      fc.pre(quote !== false || escape === 'backslash');
      const text = rows.map((row) => `${row.map(spell).join(',')}\n`).join('');
      expect(await collect(RecordInput.make(chopped(text, { sizes }), Texts, { quote, escape }))).to.deep.equal(rows);
    };
    await fc.assert(
      fc.asyncProperty(rows, oneOf('"', "'", '|', false), oneOf('double', 'backslash'), sizes, check),
      fuzzRuns(300),
    );
  });

  const noise = fc
    .array(textOf([...'ab1,,;\t "\n\n\r#\\\x1a', '1.234', '0,5', 'a,b\n', 'sep=;\n', '\ufeff'], 40), { maxLength: 4 })
    .map((parts) => parts.join(''));
  const anyOptions = {
    separator: oneOf(',', 'whitespace'),
    comment: oneOf('#'),
    limit: fc.nat(30),
    quote: oneOf(false, ';'),
    escape: oneOf('backslash'),
    trim: fc.boolean(),
    blankRows: oneOf('keep'),
    missing: oneOf('allow'),
  };
  const Pair = t.tuple(t.float64, t.float64);
  const Named = t.struct({ a: t.string(), b: t.float64 });

  it('give the same records, errors and positions from any text, however it is cut (fuzz)', async () => {
    const check = async (text, row, options, sizes, async) => {
      const whole = await trace(StringSource.make(text), row, options);
      const cut = await trace(chopped(text, { sizes, async }), row, options);
      // The exception: rows at hand settle a doubt that, without them, is reported.
      const doubt =
        /is ambiguous: (".*" or|it may be)|wrongly cut|perhaps a title|another header|no trailing separator/;
      if ([...whole, ...cut].some(({ error }) => doubt.test(error))) return;
      expect(cut, JSON.stringify([text, options])).to.deep.equal(whole);
    };
    const rows = oneOf(Texts, t.array(t.float64), Pair, Named);
    const options = someOf({ ...anyOptions, header: fc.boolean() });
    await fc.assert(fc.asyncProperty(noise, rows, options, sizes, fc.boolean(), check), fuzzRuns(1500));
  });

  it('give the same from the short cut for plain rows as a character at a time (fuzz)', async () => {
    const cell = fc.oneof(
      { weight: 6, arbitrary: fc.stringMatching(/^-?\d{1,4}([.,]\d{1,4})?$/) },
      textOf([...'019.,- "a', '1234567', 'NA'], 4),
    );
    const columns = [t.float64, t.optional(t.int8), t.uint32, t.optional(t.string())];
    const rows = oneOf(
      [t.tuple(t.float32, ...columns.slice(0, 2)), { header: true }],
      [t.struct({ c: t.float64, b: t.string(), a: t.int32 }), {}],
      [t.struct({ a: t.int32, text: t.string() }), { names: { text: 'a' } }],
      ...columns.flatMap((type) => [
        [t.array(type), { header: true }],
        [t.record(type), {}],
      ]),
    );
    const table = fc.array(fc.array(cell, { minLength: 3, maxLength: 3 }), { minLength: 60, maxLength: 70 });
    const check = async (table, [row, needed], separator, others) => {
      const text = [[...'abc'], ...table].map((cells) => `${cells.join(separator)}\n`).join('');
      const options = { ...others, ...needed, separator };
      const whole = await trace(StringSource.make(text), row, options);
      expect(await trace(chopped(text), row, options), JSON.stringify([text, options])).to.deep.equal(whole);
    };
    const options = someOf({ decimal: oneOf(...'.,'), nulls: fc.constant(['1']), quote: oneOf(false) });
    await fc.assert(fc.asyncProperty(table, rows, oneOf(...';\t|'), options, check), fuzzRuns(60));
  });

  it('give from forEach and onBad what read() gives, after layout() too (fuzz)', async () => {
    const rows = oneOf(Texts, Pair, Named, t.record(t.string()), t.record(t.optional(t.float64)));
    const check = async (text, row, options) => {
      const expected = await trace(StringSource.make(text), row, options);
      const source = StringSource.make(text);
      const found = [];
      const onBad = (error) => found.push(`${error.code} ${error.message.replace(String(source), 'SOURCE')}`);
      const input = RecordInput.make(source, row, { ...options, onBad });
      // Under a header in doubt, read() waits for one more row than layout(), which may be too long or never be whole.
      const seesLess = options.limit !== undefined || (row.kind === 'convert' && (/["\\]/.test(text) || options.quote));
      if (!seesLess) await input.layout().catch((error) => expect(error).to.have.property('code'));
      await input.forEach((record) => void found.push(record)).catch(onBad);
      expect(found, JSON.stringify([text, options])).to.deep.equal(
        expected.map((event) => event.error ?? event.record),
      );
    };
    await fc.assert(fc.asyncProperty(noise, rows, someOf(anyOptions), check), fuzzRuns(500));
  });
});
