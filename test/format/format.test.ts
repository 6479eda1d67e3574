import { expect } from 'chai';
import { inspect } from 'node:util';
import { BufferedOutput, MemorySink, StringSink } from 'millrace';
import { format, print, println } from 'millrace/format';
import { failsWith, rejection } from '../support/helpers.js';
import { recordingChars } from '../support/streams.js';

function formats(cases) {
  for (const [expected, template, ...values] of cases) expect(format(template, ...values), template).to.equal(expected);
}

describe('format', () => {
  it('takes values in turn or by index, and escapes braces', () => {
    formats([
      ['a b', '{} {}', 'a', 'b', 'unused'],
      ['b a b', '{1} {0} {1:}', 'a', 'b'],
      ['{7} {}', '{{{}}} {{}}', 7],
      ['', ''],
    ]);
  });

  it('never reads a value as a template', () => {
    formats([['{1} $& }', '{} {} {}', '{1}', '$&', '}']]);
    expect(() => format('{:{}}', 1, '>5')).to.throw(RangeError, 'must be a whole number');
  });

  it('takes a width and a precision from the values', () => {
    formats([
      ['  3.14|', '{:>{}.{}f}|', Math.PI, 6, 2],
      ['ab  |', '{1:{0}}|', 4, 'ab'],
      ['ab|', '{:{}}|', 'ab', 0],
    ]);
  });

  it('prints plain numbers as JavaScript does', () => {
    for (const value of [1, -0, 0.1 + 0.2, 1e21, -1e-7, NaN, -Infinity, 2n ** 70n])
      formats([[`${value}`, '{}', value]]);
    formats([
      ['+1,234,567.5', '{:+,}', 1234567.5],
      ['  Infinity', '{:10}', Infinity],
      ['-00042', '{:06}', -42],
    ]);
  });

  it('rounds the exact value, ties to even', () => {
    formats([
      ['0 2 2 -0', '{:.0f} {:.0f} {:.0f} {:.0f}', 0.5, 1.5, 2.5, -0.5],
      ['0.12 1.00 1e+01 1.2e+02', '{:.2f} {:.2f} {:.0e} {:.1e}', 0.125, 1.005, 9.5, 125],
      ['99999999999999991611392.0', '{:.1f}', 1e23],
      ['0.100000000000000005551115123125782702118158340454101562500000', '{:.60f}', 0.1],
      ['4.94e-324 0.00 0.01', '{:.2e} {:.2f} {:.2f}', 5e-324, 5e-324, 0.006],
      ['100000000000000000000000.0', '{:.1f}', 10n ** 23n],
    ]);
  });

  it('pads, groups and prefixes', () => {
    formats([
      ['**ab***', '{:*^7}', 'ab'],
      ['-    12', '{:=7}', -12],
      ['0,001,234', '{:08,d}', 1234],
      ['0X00FF 0b1_0000', '{:#06X} {:#_b}', 255, 16n],
      ['25.0% 0.0', '{:.1%} {:z.1f}', 0.25, -0.01],
      ['🌾🌾😀😀 😀', '{:🌾>4.2} {:c}', '😀😀😀', 0x1f600],
    ]);
  });

  it('prints booleans as words, or as numbers under a number type', () => {
    formats([['true false |1 0.0', '{} {:6}|{:d} {:.1f}', true, false, true, false]]);
  });

  it('prints other values whole, on one line', () => {
    const long = Array.from({ length: 150 }, (_, index) => index);
    formats([
      [`[ ${long.join(', ')} ]`, '{}', long],
      ["Map(1) { 'a' => Set(1) { 1 } }", '{}', new Map([['a', new Set([1])]])],
      ["{ a: { b: { c: { d: 'x\\ny' } } } }", '{}', { a: { b: { c: { d: 'x\ny' } } } }],
      ['null undefined', '{} {}', null, undefined],
      ['  3 m', '{:>5}', { [inspect.custom]: () => '3 m' }],
    ]);
    expect(format('{}', [new Error('x')])).to.not.include('\n');
  });

  it('points at what is wrong', () => {
    for (const [kind, message, template, ...values] of [
      [RangeError, /\{ at index 3 of "ab \{0"\. It has no partner/, 'ab {0', 1],
      [RangeError, /\} at index 1 .* Write \}\}/, 'a}'],
      [RangeError, /\{\} at index 3 .* no value 1, as 1 was given/, '{} {}', 1],
      [RangeError, /\{name\} at index 0 .* whole number/, '{name}', 1],
      [RangeError, /\{0\} at index 2 .* or none/, '{}{0}', 1],
      [RangeError, /\{:5q\} at index 0 .* Expected/, '{:5q}', 1],
      [RangeError, /whole number, but the value is 1.5/, '{:d}', 1.5],
      [RangeError, /code point/, '{:c}', -1],
      [RangeError, /precision can be at most/, '{:.99999999999f}', 1],
      [TypeError, /\{:f\} at index 0 .* for numbers, but the value is "1"/, '{:f}', '1'],
      [TypeError, /template must be a string/, 5],
    ]) {
      expect(() => format(template, ...values)).to.throw(kind, message);
    }
  });
});

describe('print and println', () => {
  it('make one write each', async () => {
    const output = recordingChars();
    const writes = [];
    output.write = async (text) => writes.push(text);
    await print(output, '{}-{}', 1, 2);
    await println(output, '{}-{}', 3, 4);
    await println(output);
    expect(writes).to.deep.equal(['1-2', '3-4\n', '\n']);
  });

  it('write UTF-8 to bytes', async () => {
    const sink = MemorySink.make();
    const output = BufferedOutput.make(sink);
    await println(output, '{:>2}', 'é');
    await output.close();
    expect(sink.bytes().toString('hex')).to.equal('20c3a90a');
  });

  it('reject, and write nothing, when they fail', async () => {
    const output = StringSink.make();
    expect(await rejection(print(output, 'a {} {}', 1))).to.be.instanceOf(RangeError);
    expect((await rejection(println(process.stdout, 'a'))).message).to.match(/output must be an Output/);
    await output.close();
    await failsWith('CLOSED', print(output, 'a'));
    expect(output.text()).to.equal('');
  });
});
