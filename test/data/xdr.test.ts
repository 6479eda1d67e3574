// XDR against the RFC, real files and implementations that are not ours.
import xdr from '@stellar/js-xdr';
import { expect } from 'chai';
import fc from 'fast-check';
import { deepStrictEqual } from 'node:assert';
import { cpSync, readFileSync } from 'node:fs';
import { FileSource } from 'millrace';
import { t } from 'millrace/data';
import { fuzzRuns, needProgram, run, tempPath, vectorPath } from '../support/helpers.js';
import { sourceOf, XDR } from './formats.js';

describe('XDR', () => {
  it("reads and writes the RFC's example byte for byte", async function () {
    const stored = readFileSync(vectorPath(this, 'xdr/rfc4506-section7.bin'));
    const name = t.string({ max: 255 });
    const File = t.struct({
      filename: name,
      type: t.union(t.enum({ TEXT: 0, DATA: 1, EXEC: 2 }), { TEXT: t.void, DATA: name, EXEC: name }),
      owner: t.string({ max: 32 }),
      data: t.bytes({ max: 65535 }),
    });
    const file = {
      filename: 'sillyprog',
      type: { kind: 'EXEC', value: 'lisp' },
      owner: 'john',
      data: Buffer.from('(quit)'),
    };
    deepStrictEqual([await XDR.decode(File, stored), await XDR.encode(File, file)], [file, stored]);
  });

  it('reads every value of a GROMACS trajectory, and writes the same file', async function () {
    const file = vectorPath(this, 'xdr/traj_n3.trr');
    const sizes = ['ir', 'e', 'box', 'vir', 'pres', 'top', 'sym', 'x', 'v', 'f'].map((part) => `${part}_size`);
    const integers = Object.fromEntries([...sizes, 'natoms', 'step', 'nre'].map((name) => [name, t.int32]));
    const Header = t.struct({
      magic: t.int32,
      slen: t.int32,
      version: t.string(),
      ...integers,
      time: t.float32,
      lambda: t.float32,
    });
    const source = FileSource.make(file);
    await using input = XDR.input(source);
    const { output, stored } = XDR.collector();
    const frames = [];
    for (let offset = 0, header; (header = await input.tryRead(Header)) !== undefined; offset = source.position) {
      await output.write(Header, header);
      for (const part of ['box', 'x', 'v', 'f']) {
        const type = t.typedArray(Float32Array, { length: header[`${part}_size`] / 4 });
        const numbers = await input.read(type);
        await output.write(type, numbers);
        header[part] = [...numbers];
      }
      frames.push({ offset, ...header });
    }
    deepStrictEqual(frames, JSON.parse(readFileSync(vectorPath(this, 'xdr/traj_n3.json'), 'utf8')));
    deepStrictEqual(stored(), readFileSync(file));
  });

  it('fuzz: agrees with js-xdr in both directions', () => {
    const { Kind, Arm, Point } = xdr.config((x) => {
      x.enum('Kind', { none: 0, some: 5 });
      x.union('Arm', {
        switchOn: x.lookup('Kind'),
        switchName: 'kind',
        switches: [
          ['none', x.void()],
          ['some', 'some'],
        ],
        arms: { some: x.int() },
      });
      x.struct('Point', [
        ['x', x.uint()],
        ['y', x.bool()],
      ]);
    });
    const same = (value) => value;
    const buffers = (constraints = {}) => fc.uint8Array(constraints).map((bytes) => Buffer.from(bytes));
    const big = (Type) => [(value) => new Type(value), (value) => value.toBigInt()];
    const pairs = [
      [t.int32, xdr.Int, fc.integer()],
      [t.int64, xdr.Hyper, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), ...big(xdr.Hyper)],
      [t.uint64, xdr.UnsignedHyper, fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }), ...big(xdr.UnsignedHyper)],
      [t.float32, xdr.Float, fc.float({ noNaN: true })],
      [t.float64, xdr.Double, fc.double({ noNaN: true })],
      [t.string(), new xdr.String(), fc.string({ unit: 'binary' }), same, String],
      [t.bytes(), new xdr.VarOpaque(), buffers()],
      [t.bytes({ length: 6 }), new xdr.Opaque(6), buffers({ minLength: 6, maxLength: 6 })],
      [t.array(t.int32), new xdr.VarArray(xdr.Int), fc.array(fc.integer())],
      [t.array(t.bool, { length: 2 }), new xdr.Array(xdr.Bool, 2), fc.tuple(fc.boolean(), fc.boolean())],
      [t.optional(t.int32), new xdr.Option(xdr.Int), fc.option(fc.integer()), same, (value) => value ?? null],
      [
        t.tuple(t.uint32, t.bool),
        Point,
        fc.tuple(fc.nat(), fc.boolean()),
        ([x, y]) => new Point({ x, y }),
        (point) => [point.x(), point.y()],
      ],
      [
        t.union(t.enum({ none: 0, some: 5 }), { none: t.void, some: t.int32 }),
        Arm,
        fc
          .option(fc.integer(), { nil: undefined })
          .map((value) => ({ kind: value === undefined ? 'none' : 'some', value })),
        ({ kind, value }) => new Arm(Kind.fromName(kind), value),
        (arm) => ({ kind: arm.switch().name, value: arm.value() }),
      ],
    ];
    return fc.assert(
      fc.asyncProperty(fc.tuple(...pairs.map(([, , values]) => values)), async (values) => {
        for (const [index, [ours, theirs, , toTheirs = same, toOurs = same]] of pairs.entries()) {
          const value = values[index];
          const writer = new xdr.XdrWriter();
          theirs.write(toTheirs(value), writer);
          const [written, expected] = [await XDR.encode(ours, value), writer.finalize()];
          deepStrictEqual(
            [written, toOurs(theirs.fromXDR(written)), await XDR.decode(ours, expected)],
            [Buffer.from(expected), value, value],
          );
        }
      }),
      fuzzRuns(100),
    );
  });

  it('agrees with C made by rpcgen in both directions', async function () {
    for (const program of ['rpcgen', 'cc', 'pkg-config']) needProgram(this, program);
    if ((await run('pkg-config', ['--exists', 'libtirpc'])).status !== 0) this.skip();
    const cwd = tempPath('rpcgen');
    cpSync(new URL('rpcgen', import.meta.url), cwd, { recursive: true });
    const build = await run('sh', ['-c', 'rpcgen survey.x && cc -o peer *.c $(pkg-config --cflags --libs libtirpc)'], {
      cwd,
    });
    expect(build.status, build.stderr).to.equal(0);

    const Station = t.struct({
      name: t.string({ max: 16 }),
      bed: t.union(t.enum({ UNKNOWN: 0, SHALLOW: 1, DEEP: -7 }), {
        UNKNOWN: t.void,
        SHALLOW: t.float32,
        DEEP: t.int64,
      }),
      next: t.optional(t.lazy(() => Station)),
    });
    const Survey = t.tuple(
      ...[t.int32, t.uint32, t.int16, t.uint64, t.bool, t.float64, t.bytes({ length: 5 }), t.bytes()],
      ...[t.array(t.int32, { length: 2 }), t.typedArray(Float64Array, { max: 4 }), t.optional(Station)],
    );
    const third = { name: '', bed: { kind: 'UNKNOWN', value: undefined }, next: null };
    const second = { name: 'pool', bed: { kind: 'DEEP', value: -9007199254740993n }, next: third };
    const survey = [
      ...[-5, 4e9, -300, 2n ** 64n - 1n, true, 2.5, Buffer.from('abcde'), Buffer.from('xyz'), [7, -8]],
      ...[Float64Array.of(0.25, -1e300), { name: 'weir', bed: { kind: 'SHALLOW', value: 1.5 }, next: second }],
    ];
    const input = await XDR.encode(Survey, survey);
    const { status, bytes, stderr } = await run('./peer', [], { cwd, input });
    expect(stderr).to.equal(
      '-5 4000000000 -300 18446744073709551615 1 2.5 abcde xyz 7 -8 0.25 -1e+300 weir:1.5 pool:-9007199254740993 :',
    );
    deepStrictEqual([status, bytes, await XDR.input(sourceOf(bytes, { sizes: [3] })).read(Survey)], [0, input, survey]);
  });
});
