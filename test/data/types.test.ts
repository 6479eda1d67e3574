import { expect } from 'chai';
import { deepStrictEqual } from 'node:assert';
import { t } from 'millrace/data';
import { typeErrors } from '../support/compile.js';
import { rejection, runNode } from '../support/helpers.js';
import { ENDIAN, FORMATS, hex, sourceOf } from './formats.js';

describe('t', () => {
  it('gives the compiler the types of its values', () => {
    expect(typeErrors(['test/data/inference.ts'])).to.eql([]);
  });

  it('refuses what makes no type', () => {
    const tag = t.enum({ a: 1, b: 2 });
    for (const [make, kind, message] of [
      [() => t.struct({ name: t.string }), TypeError, /field "name" must be a type/],
      [() => t.struct([t.int8]), TypeError, /plain object/],
      [() => t.array(t.int8, 3), TypeError, /\{ length: 4 \}/],
      [() => t.bytes({ length: -1 }), RangeError, /length/],
      [() => t.bytes({ length: 1, max: 2 }), TypeError, /neither max nor prefix/],
      [() => t.bytes({ prefix: t.float32 }), TypeError, /whole numbers/],
      [() => t.string({ terminator: 256 }), RangeError, /terminator/],
      [() => t.string({ terminator: 0, prefix: t.uint8 }), TypeError, /no prefix/],
      [() => t.typedArray(DataView), TypeError, /Float64Array/],
      [() => t.enum({ a: 1, b: 1 }), RangeError, /both 1/],
      [() => t.enum({ a: 2 ** 31 }), RangeError, /"a"/],
      [() => t.enum({}), RangeError, /at least one/],
      [() => t.union(tag, { a: t.void }), TypeError, /arm "b"/],
      [() => t.union(tag, { a: t.void, b: t.void, c: t.void }), TypeError, /arm "c"/],
      [() => t.union(t.int8, {}), TypeError, /t\.enum/],
      [() => t.convert(t.int8, { decode: Number, encode: 1 }), TypeError, /encode/],
    ]) {
      expect(make).to.throw(kind, message);
    }
    expect(tag.names).to.eql(['a', 'b']);
  });

  it('refuses a lazy type that is none, or that is only itself', async () => {
    const Itself = t.lazy(() => t.optional(Itself));
    for (const type of [Itself, t.lazy(() => 5)]) {
      expect(await rejection(ENDIAN.encode(type, 1))).to.be.instanceOf(TypeError);
      expect(await rejection(ENDIAN.decode(type, hex('0100')))).to.be.instanceOf(TypeError);
    }
  });

  it('takes any field name, and any number of fields', async () => {
    const hostile = ['__proto__', 'then', '"};globalThis.hit=1;({"', '\\', '\u2028', '\ud800', '*/', 'cursor', 'v0'];
    for (const names of [hostile, Array.from({ length: 300 }, (_, index) => `f${index}`)]) {
      const type = t.struct(Object.fromEntries(names.map((name) => [name, t.tuple(t.int16)])));
      const value = Object.fromEntries(names.map((name, index) => [name, [index]]));
      for (const format of FORMATS) {
        const stored = await format.encode(type, value, value);
        const seen = [];
        await format.input(sourceOf(stored)).forEach(type, (each) => void seen.push(each));
        deepStrictEqual(seen, [value, value]);
      }
    }
    expect(globalThis.hit).to.be.undefined;
  });
});

describe('where code may not be generated from strings', () => {
  it('data, objects and stored files work all the same', async () => {
    const files = [
      'data/properties',
      'data/writing',
      'data/dependent',
      'data/layouts',
      'objects/classes',
      'objects/versions',
      'objects/golden',
    ];
    const mocha = ['node_modules/mocha/bin/mocha.js', '--no-config', '--timeout=60000', '--reporter=dot'];
    const { status, stdout } = await runNode([
      '--disallow-code-generation-from-strings',
      '--import=./scripts/strip-types.js',
      ...mocha,
      // That test starts such a process itself.
      '--invert',
      '--grep=without generated code',
      ...files.map((file) => `test/${file}.test.ts`),
    ]);
    expect(status, stdout).to.equal(0);
    expect(stdout).to.match(/\d\d passing/);
  });
});
