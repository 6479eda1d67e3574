// Prints what becomes of seeded random values, sound and damaged, a line each. A test runs it with and without generated code.
import fc from 'fast-check';
import { inspect } from 'node:util';
import { fuzzRuns } from '../support/helpers.js';
import { endianSamples, mutations, samples } from './arbitraries.js';
import { ENDIAN, LITTLE, TEXT, XDR } from './formats.js';

const STRANGERS = [
  null,
  undefined,
  -1,
  0.5,
  2 ** 31,
  2 ** 53,
  1e39,
  NaN,
  1n,
  'é',
  '\ud800',
  'a'.repeat(300),
  [],
  [1],
  {},
];

/** `value`, with a stranger in place of one of its parts. */
function spoil(value, [step, ...path], stranger) {
  const isPlain = Array.isArray(value) || value?.constructor === Object;
  const keys = isPlain && step !== undefined ? Object.keys(value) : [];
  if (keys.length === 0) return stranger;
  const key = keys.at(-1 - (step % keys.length));
  const part = spoil(value[key], path, stranger);
  return Array.isArray(value) ? value.with(Number(key), part) : { ...value, [key]: part };
}

const lines = [];
function print(name, work) {
  try {
    lines.push(`${name}: ${JSON.stringify(inspect(work(), { depth: null, maxArrayLength: null }))}`);
  } catch (error) {
    lines.push(`${name}: ${JSON.stringify([error.name, error.code, error.position, error.message])}`);
  }
}

const spoilers = fc.tuple(fc.array(fc.nat(3), { maxLength: 3 }), fc.constantFrom(...STRANGERS));
for (const format of [ENDIAN, LITTLE, XDR, TEXT]) {
  const cases = fc.tuple(format.isEndian ? endianSamples : samples, mutations, spoilers, fc.nat(4));
  for (const [{ name, type, values }, mutate, [path, stranger], depth] of fc.sample(cases, fuzzRuns(100))) {
    const label = `${format.name}, ${name}`;
    const stored = format.encodeNow(type, values[0]);
    print(label, () => [...stored].join());
    print(label, () => format.decodeNow(type, stored, { depth }));
    print(label, () => format.decodeNow(type, mutate(stored), { limit: 4096 }));
    print(label, () => [...format.encodeNow(type, spoil(values[0], [0, ...path], stranger))].join());
    print(label, () => format.encodeNow(type, values[0], { depth }).length);
  }
}
console.log(lines.join('\n'));
