// Compiled, never run: each line under a directive must be an error, and no other line may be.
import { BTreeMap, BTreeSet } from 'millrace/btree';
import { EndianInput, EndianOutput, t, type DataInput, type DataOutput, type Infer, type Type } from 'millrace/data';
import { persistent, ref } from 'millrace/objects';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare const input: DataInput;
declare const output: DataOutput;

const Gate = t.enum({ shut: 0, open: 1 });
export const Weir = t.struct({
  at: t.tuple(t.float32, t.int64),
  keeper: t.optional(t.string()),
  levels: t.typedArray(Float64Array),
  gates: t.map(t.char, Gate),
});
true satisfies Same<Infer<typeof Weir>['at'], [number, bigint]>;
true satisfies Same<Infer<typeof Weir>['keeper'], string | null>;
true satisfies Same<Infer<typeof Weir>['gates'], Map<string, 'shut' | 'open'>>;
(await input.read(Weir)).levels satisfies Float64Array;

export const state = await input.read(t.union(Gate, { shut: t.void, open: t.uint8 }));
true satisfies Same<typeof state, { kind: 'shut'; value: undefined } | { kind: 'open'; value: number }>;

// @ts-expect-error: 64-bit integers are bigints
output.write(t.int64, 1);
// @ts-expect-error: not a name of the enum
output.write(Gate, 'ajar');
// @ts-expect-error: an arm is missing
t.union(Gate, { shut: t.void });

declare const levels: Float64Array;
declare const list: readonly number[];
output.write(t.typedArray(Float64Array), levels);
output.write(t.array(t.int8), list);
output.write(t.optional(t.int8), undefined);
output.write(t.tuple(t.int8, t.array(t.int8)), [1, [2]] as const);
output.writeAll(Weir, [{ at: [1, 2n], levels, gates: new Map() }]);
export const save = <T>(type: Type<T>, value: T) => output.write(type, value);
interface Folder {
  name: string | null;
  children: Folder[];
}
declare const Folder: Type<Folder>;
output.write(Folder, { children: [{ name: undefined, children: [] }] });
// @ts-expect-error: a field that is not optional is missing
output.write(Folder, { children: [{ name: '' }] });
// @ts-expect-error: another class of typed array
output.write(t.typedArray(Float32Array), levels);
// @ts-expect-error: an item is missing
output.write(t.tuple(t.int8, t.int8), [1]);
// @ts-expect-error: not optional
output.write(t.date, undefined);

class Note {
  text?: string | null;
  title?: string;
}
persistent(Note, { name: 'Note', fields: { text: t.optional(t.string()) } });
// @ts-expect-error: a read would put null in it
persistent(Note, { name: 'Note', fields: { title: t.optional(t.string()) } });

class Mill {
  name = '';
}
const MillType = persistent(Mill, { name: 'Mill', fields: { name: t.string() } });
(await input.read(BTreeSet.type(ref(MillType), (a, b) => a.name.length - b.name.length))) satisfies BTreeSet<Mill>;
new BTreeMap([[1, 'a']]) satisfies Map<number, string>;
// @ts-expect-error: the field is a string
persistent(Mill, { name: 'Mill', fields: { name: t.int8 } });
// @ts-expect-error: no such field
persistent(Mill, { name: 'Mill', fields: { age: t.int8 } });

const Staged = t.struct(
  {
    magic: t.literal('MR'),
    size: t.auto(t.uint8),
    name: t.string({ length: 4 }),
    flags: t.bits(t.uint8, { a: 1, b: 7 }),
  },
  (earlier) => ({
    body: t.within(earlier('size'), t.choose(earlier('name'), { text: t.string({ rest: true }) }, t.int64)),
    extra: t.when(
      earlier(({ flags }) => flags.a),
      t.uint24,
    ),
  }),
  (earlier) => ({ c: t.bytes({ length: earlier(({ extra }) => extra ?? 0) }) }),
  () => ({ d: t.enum({ on: 1 }, { as: t.uint8, open: true }) }),
  () => ({ e: t.array(t.int8, { until: (item) => item < 0 }) }),
  (earlier) => ({ f: t.choose(earlier('d'), { on: t.bool, 7: t.void }) }),
);
export const staged = EndianInput.decode(Staged, new Uint8Array(0));
true satisfies Same<typeof staged.body, { kind: 'text'; value: string } | { kind: null; value: bigint }>;
true satisfies Same<typeof staged.f, { kind: 'on'; value: boolean } | { kind: 7; value: undefined }>;
true satisfies Same<typeof staged.flags, { a: number; b: number }>;
true satisfies Same<typeof staged.extra, number | null>;
true satisfies Same<typeof staged.d, 'on' | number>;
staged.size = staged.size + 1;
const { name, flags, body, c, d, e, f } = staged;
EndianOutput.encode(Staged, { name, flags, body, c, d, e, f });
// @ts-expect-error: only a count that is t.auto may be left out
EndianOutput.encode(t.struct({ size: t.uint8 }), {});
// @ts-expect-error: no such field
t.struct({ size: t.uint8 }, (earlier) => ({ body: t.bytes({ length: earlier('count') }) }));
// @ts-expect-error: a string is no length
t.struct({ name: t.string() }, (earlier) => ({ body: t.bytes({ length: earlier('name') }) }));
t.convert(t.int8, { decode: String }) satisfies Type<string>;
(await input.attempt((turn) => turn.read(t.int8))) satisfies number;
