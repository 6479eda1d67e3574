import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { t } from 'millrace/data';
import { collect, failsWith, isPending } from '../support/helpers.js';
import { CHUNKINGS, scriptedChars } from '../support/streams.js';
import { hex, sourceOf, TEXT } from './formats.js';

describe('the text format', () => {
  it('writes each type as specified', async () => {
    for (const [type, value, text] of [
      [t.array(t.float64), [-0, NaN, Infinity, -Infinity, 0.1, 1e21], '{-0,NaN,Infinity,-Infinity,0.1,1e+21}'],
      [t.float32, Math.fround(0.1), '0.1'],
      [t.uint64, 2n ** 64n - 1n, '18446744073709551615'],
      [t.array(t.string()), ['a', '', 'a b', '1,2', '"', 'é\n'], '{a,"","a b","1,2","\\"","\\xC3\\xA9\\n"}'],
      [t.bytes(), hex('61ff'), '"a\\xFF"'],
      [
        t.struct({ a: t.bool, b: t.char, c: t.void, d: t.date }),
        { a: true, b: ' ', c: undefined, d: new Date(0) },
        'true " " 1970-01-01T00:00:00.000Z',
      ],
      [
        t.map(t.string(), t.set(t.int8)),
        new Map(Object.entries({ a: new Set([1, 2]), b: new Set() })),
        '{a {1,2},b {}}',
      ],
      [t.array(t.optional(t.string())), [null, 'null'], '{{},{null}}'],
      [t.array(t.array(t.void)), [[], [undefined]], '{{},{_}}'],
      [t.union(t.enum({ on: 1 }), { on: t.int8 }), { kind: 'on', value: 5 }, 'on 5'],
    ]) {
      expect(await TEXT.encode(type, value)).to.equal(`${text}\n`);
      deepStrictEqual(await TEXT.decode(type, text), value);
    }
  });

  for (const chunking of CHUNKINGS) {
    it(`reads what people type: ${chunking.name}`, async () => {
      for (const [type, text, values] of [
        [t.tuple(t.float64, t.int32, t.string()), '3.14159 567 Wagabunga', [[3.14159, 567, 'Wagabunga']]],
        [
          t.int32,
          '\ufeff +5\t0x7b\r\n0o173\u00a00b101 1e3 -0X7B 010 2.50e1 -0 7. ',
          [5, 123, 123, 5, 1000, -123, 10, 25, 0, 7],
        ],
        [t.int64, '9007199254740993 1e18 -0x8000000000000000 0e999', [9007199254740993n, 10n ** 18n, -(2n ** 63n), 0n]],
        [t.float64, '.5 5. +1E-2 -0x10 inf -Infinity nan', [0.5, 5, 0.01, -16, Infinity, -Infinity, NaN]],
        [t.bool, 'true True 1 FALSE 0', [true, true, true, false, false]],
        [
          t.string(),
          'C:\\dir größer a,b "é \\x41\\\\""next" it\'s',
          ['C:\\dir', 'größer', 'a,b', 'é A\\', 'next', "it's"],
        ],
        [t.char, 'ab 🌾 "\\n"', ['a', 'b', '🌾', '\n']],
        [t.array(t.string()), ' { a ,\n"b}" } {}{ }', [['a', 'b}'], [], []]],
        [t.date, '2024-02-29 2025-03-04T12:30+01:00', [new Date('2024-02-29T00:00Z'), new Date('2025-03-04T11:30Z')]],
        [t.int8, ' \n ', []],
      ]) {
        deepStrictEqual(await collect(TEXT.input(sourceOf(text, chunking)).values(type)), values);
      }
    });

    it(`refuses what is not exactly a value: ${chunking.name}`, async () => {
      for (const [type, words, code = 'FORMAT'] of [
        [t.int8, ['1.5', '128', '12px', '1e-1', '1e99999999999', '--1', '0x', '1_0', 'NaN', ',', '.', '2-1']],
        [t.uint64, ['-1', '18446744073709551616']],
        [t.float64, ['1e999', '1e', 'infinite', '1.2.3']],
        [t.float32, ['1e39']],
        [t.bool, ['yes', '2', 'constructor']],
        [t.date, ['2025-02-30', '2025-03-04T12:30', '03/04/2025', '2025-13-01', '2025-03-04T12:30:00.0001Z']],
        [t.enum({ a: 1 }), ['A', '1']],
        [t.char, ['"ab"', '""']],
        [t.string({ max: 2 }), ['éé', '"\\q"', '"\\x4"']],
        [t.string(), ['"\\xFF"', '\ud800'], 'ENCODING'],
        [t.array(t.string()), ['a', '{a b}', '{a,}', '{,}']],
        [t.array(t.int8, { length: 2 }), ['{1}', '{1,2,3}']],
        [t.optional(t.int8), ['1', '{1,2}']],
        [t.array(t.string()), ['', '{', '{a', '{a,', '{"a'], 'INCOMPLETE'],
      ]) {
        for (const word of words) {
          const source = sourceOf(` ${word}`, chunking);
          await failsWith(code, TEXT.input(source).read(type));
          expect(await source.readAll()).to.equal(` ${word}`);
        }
      }
    });

    it(`mixes with calls on its source: ${chunking.name}`, async () => {
      const source = sourceOf('size 3\r\n(4,-5) at 12:30 and so on\n7\n  x', chunking);
      const input = TEXT.input(source);
      const calls = [
        [source.expect('size'), input.read(t.int8), source.readLine(), source.accept('(')],
        [input.read(t.int8), source.expect(','), input.read(t.int8), source.accept(')')],
        [input.read(t.string()), input.read(t.int8), source.accept(':'), input.read(t.int8), source.readLine()],
      ];
      expect(await Promise.all(calls.flat())).to.eql([
        undefined,
        3,
        '',
        true,
        4,
        undefined,
        -5,
        true,
        'at',
        12,
        true,
        30,
        ' and so on',
      ]);
      const error = await failsWith('FORMAT', input.read(t.struct({ a: t.int8, b: t.int8 })));
      expect(error.message).to.match(
        /^Cannot read b at offset 38 \(line 4\) of .*: expected a whole number .* but found "x"$/,
      );
    });
  }

  it('waits only until it can see where the value ends', async () => {
    for (const [type, start, end, value] of [
      [t.int32, '12', '3\n', 123],
      [t.string(), '"a', '"', 'a'],
      [t.array(t.int8), '{1', '}', [1]],
      [t.char, ' \ud83c', '\udf3e', '🌾'],
    ]) {
      const source = scriptedChars([start]);
      const reading = TEXT.input(source).read(type);
      expect(await isPending(reading)).to.be.true;
      source.script.send(end);
      expect(await reading).to.eql(value);
    }
  });

  it('takes the white space before a clean end', async () => {
    const input = TEXT.input(sourceOf('1 \n'));
    expect([await input.tryRead(t.int8), await input.tryRead(t.int8), input.isEof()]).to.eql([1, undefined, true]);
  });
});
