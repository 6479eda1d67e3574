// What the files in test/golden hold. Neither they nor these types and values may ever change.
import { BTreeMap, BTreeSet } from 'millrace/btree';
import { t } from 'millrace/data';
import { persistent, ref } from 'millrace/objects';
import { ENDIAN, LITTLE, MARKED, TEXT, XDR } from '../data/formats.js';
import { make, objectsOver } from './streams.js';

const Gate = t.enum({ shut: -1, 'half open': 5 });
const Chain = t.struct({ link: t.int8, rest: t.optional(t.lazy(() => Chain)) });

const EVERY_TYPE = {
  bool: [t.bool, true],
  void: [t.void, undefined],
  char: [t.char, '🌾'],
  date: [t.date, new Date('2025-03-04T12:30:00.007Z')],
  int8: [t.int8, -128],
  int16: [t.int16, -300],
  int32: [t.int32, -70_000],
  int64: [t.int64, -(2n ** 63n)],
  uint8: [t.uint8, 255],
  uint16: [t.uint16, 65_000],
  uint32: [t.uint32, 4e9],
  uint64: [t.uint64, 2n ** 64n - 2n],
  varint: [t.varint, -123_456_789_012],
  uvarint: [t.uvarint, 300],
  float32: [t.float32, Math.fround(0.1)],
  float64: [t.array(t.float64), [Math.PI, -0, -Infinity, NaN]],
  string: [t.string(), 'Mühle "am" Bach\n'],
  word: [t.string({ max: 9, prefix: t.uint8 }), 'weir'],
  fixed: [t.string({ length: 3 }), 'abc'],
  terminated: [t.string({ terminator: 0 }), ''],
  padded: [t.string({ terminator: 32, length: 6 }), 'ab'],
  bytes: [t.bytes(), Buffer.of(0, 92, 255)],
  pair: [t.array(t.void, { length: 2 }), [undefined, undefined]],
  shorts: [t.typedArray(Int16Array), Int16Array.of(1, -2)],
  doubles: [t.typedArray(Float64Array, { length: 1 }), Float64Array.of(0.5)],
  set: [t.set(t.char), new Set('a,')],
  map: [t.map(t.string(), t.bool), new Map([['on', false]])],
  tuple: [t.tuple(Gate, t.optional(Gate)), ['half open', null]],
  union: [t.union(Gate, { shut: t.void, 'half open': t.uint8 }), { kind: 'half open', value: 40 }],
  lazy: [Chain, { link: 1, rest: { link: 2, rest: null } }],
  convert: [t.convert(t.string(), { decode: BigInt, encode: String }), 10n ** 30n],
};

const column = (index) => Object.fromEntries(Object.entries(EVERY_TYPE).map(([name, row]) => [name, row[index]]));
const [fields, record] = [column(0), column(1)];

class Everything {}
class Building {}
class Mill extends Building {}

const BuildingRef = ref(() => BuildingType);
const BuildingType = persistent(Building, {
  name: 'Building',
  version: 3,
  fields: { name: t.string(), next: BuildingRef },
});
const EverythingType = persistent(Everything, { name: 'Everything', fields });
persistent(Mill, { name: 'Mühle', base: BuildingType, fields: { contents: EverythingType } });
const byName = (a, b) => (a.name < b.name ? -1 : Number(a.name > b.name));
const Village = t.tuple(BTreeSet.type(BuildingRef, byName), BTreeMap.type(t.int8, BuildingRef));

const barn = make(Building, { name: 'barn' });
const mill = make(Mill, { name: 'mill', next: barn, contents: make(Everything, record) });
barn.next = mill;
const village = [new BTreeSet([mill, barn], byName), new BTreeMap([[1, mill]])];

const data = (file, format) => ({ file, format, type: t.struct(fields), values: [record, record] });
const objects = (file, format) => ({ file, format: objectsOver(format), type: Village, values: [village, village] });

export const GOLDEN = [
  data('data-big-endian.bin', ENDIAN),
  data('data-little-endian-varint-counts.bin', LITTLE),
  data('data-marked.bin', MARKED),
  data('data.xdr', XDR),
  data('data.txt', TEXT),
  objects('objects-big-endian.bin', ENDIAN),
  objects('objects-marked.bin', MARKED),
  objects('objects.xdr', XDR),
  objects('objects.txt', TEXT),
];
