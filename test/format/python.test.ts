import { expect } from 'chai';
import fc from 'fast-check';
import { format } from 'millrace/format';
import { fuzzRuns, needProgram, run } from '../support/helpers.js';

const SCRIPT = `
import json, sys
def attempt(kind, text, spec):
    try:
        return format({'number': float, 'bigint': int, 'string': str}[kind](text), spec)
    except (ValueError, OverflowError):
        return None
json.dump([sys.version_info >= (3, 11), [attempt(*case) for case in json.load(sys.stdin.buffer)]], sys.stdout)
`;

const maybe = (part) => fc.oneof(fc.constant(''), part);
const oneOf = (...texts) => fc.constantFrom(...texts);
const rarely = (part) => fc.oneof({ arbitrary: fc.constant(''), weight: 5 }, { arbitrary: part, weight: 1 });
const precision = fc.oneof(fc.nat(4), fc.nat(20), fc.nat(400)).map((count) => `.${count}`);

/** Specifications with one of `types`. `numeric` decides how often the flags that only numbers take are there. */
function specs(types, precisions, numeric = maybe) {
  const align = fc.tuple(oneOf('', '*', '0', '<', '🌾'), oneOf(...'<>^=')).map((parts) => parts.join(''));
  const flags = [numeric(oneOf(...'+- ')), rarely(oneOf('z')), numeric(oneOf('#')), maybe(oneOf('0'))];
  const width = maybe(fc.integer({ min: 1, max: 30 }));
  return fc
    .tuple(maybe(align), ...flags, width, numeric(oneOf(...',_')), precisions, oneOf(...types))
    .map((parts) => parts.join(''));
}

const doubles = fc.oneof(
  fc.double(),
  oneOf(0, -0, NaN, Infinity, -Infinity, 9.5, 99.5, 999999.5, 0.00009999995, 1e16, 1e22),
  fc.tuple(fc.integer(), fc.nat(12)).map(([count, halvings]) => count / 2 ** halvings),
  fc.tuple(fc.integer({ min: -9999, max: 9999 }), fc.integer({ min: -9, max: 9 })).map(([m, e]) => Number(`${m}e${e}`)),
);

const cases = fc.oneof(
  fc.tuple(doubles, specs('eEfFgG%', maybe(precision))),
  fc.tuple(doubles, specs([''], precision)),
  fc.tuple(fc.oneof(fc.bigInt(), fc.bigInt(-300n, 70000n)), specs([...'bodxXcs'], rarely(precision))),
  fc.tuple(fc.bigInt(-(10n ** 12n), 10n ** 12n), specs('eEfFgG%', maybe(precision))),
  fc.tuple(fc.string({ unit: 'binary' }), specs(['', 's', 's', 'd'], maybe(precision), rarely)),
);

function attempt(value, spec) {
  try {
    return format(`{:${spec}}`, value);
  } catch (error) {
    expect(error.message).to.match(/^Cannot format/);
    return null;
  }
}

describe('format against Python', () => {
  it('gives the same text and refuses the same specifications (fuzz)', async function () {
    needProgram(this, 'python3');
    const samples = fc.sample(cases, fuzzRuns(10_000));
    const sent = samples.map(([value, spec]) => [typeof value, Object.is(value, -0) ? '-0' : String(value), spec]);
    const { stdout, stderr } = await run('python3', ['-c', SCRIPT], { input: JSON.stringify(sent) });
    expect(stderr).to.equal('');
    const [isRecent, expected] = JSON.parse(stdout);
    if (!isRecent) this.skip();
    samples.forEach(([value, spec], index) => {
      expect(attempt(value, spec), sent[index].join(' ')).to.equal(expected[index]);
    });
    expect(expected.filter((text) => text !== null).length).to.be.above(samples.length / 2);
  });
});
