// The tables of a TrueType font. Offsets lead to them, so this type can only be read. `inspect.ts` runs it.
import { t, type Infer } from 'millrace/data';

const START_OF_1904 = Date.UTC(1904, 0);
const Time = t.convert(t.int64, { decode: (seconds) => new Date(START_OF_1904 + Number(seconds) * 1000) });
const Fixed = t.convert(t.int32, { decode: (stored) => stored / 0x10000 });

// A table may be longer than its type: its region passes over what is left.
const Head = t.struct({
  version: Fixed,
  revision: Fixed,
  checksumAdjustment: t.uint32,
  magic: t.literal('\x5f\x0f\x3c\xf5'),
  flags: t.uint16,
  unitsPerEm: t.uint16,
  created: Time,
  modified: Time,
  box: t.struct({ left: t.int16, bottom: t.int16, right: t.int16, top: t.int16 }),
  style: t.bits(t.uint16, { isBold: 1, isItalic: 1, others: 14 }, { from: 'low' }),
});

const Names = t.struct({ version: t.uint16, count: t.uint16, storage: t.uint16 }, (table) => {
  const Name = t.struct(
    {
      platform: t.enum({ unicode: 0, macintosh: 1, windows: 3 }, { as: t.uint16, open: true }),
      script: t.uint16,
      language: t.uint16,
      meaning: t.enum({ family: 1, style: 2, fullName: 4, version: 5 }, { as: t.uint16, open: true }),
      length: t.uint16,
      offset: t.uint16,
    },
    (name) => {
      const text = (encoding: string) => t.string({ length: name('length'), encoding });
      const Text = t.choose(name('platform'), { macintosh: text('macintosh') }, text('utf-16be'));
      // Its offset counts from the storage, whose own offset counts from the start of the table.
      const Stored = t.convert(t.tuple(t.padding(name('offset')), Text), { decode: ([, { value }]) => value });
      return { text: t.at(table('storage'), Stored, { from: 'region' }) };
    },
  );
  return { names: t.array(Name, { length: table('count') }) };
});

/** Which glyph draws which character. Of the many formats, this knows the one that covers all of Unicode. */
const CharacterMap = t.struct({ format: t.uint16 }, (earlier) => ({
  body: t.choose(
    earlier('format'),
    {
      12: t.struct({
        reserved: t.padding(2),
        length: t.uint32,
        language: t.uint32,
        groups: t.array(t.struct({ first: t.uint32, last: t.uint32, firstGlyph: t.uint32 }), { prefix: t.uint32 }),
      }),
    },
    t.void,
  ),
}));

const CharacterMaps = t.struct({
  version: t.uint16,
  maps: t.array(
    t.struct({ platform: t.uint16, script: t.uint16, offset: t.uint32 }, (earlier) => ({
      map: t.at(earlier('offset'), CharacterMap, { from: 'region' }),
    })),
    { prefix: t.uint16 },
  ),
});

const bodies = { head: Head, maxp: t.struct({ version: Fixed, glyphs: t.uint16 }), name: Names, cmap: CharacterMaps };

const Table = t.struct(
  { tag: t.string({ length: 4 }), checksum: t.uint32, offset: t.uint32, length: t.uint32 },
  (earlier) => ({
    body: t.at(earlier('offset'), t.within(earlier('length'), t.choose(earlier('tag'), bodies, t.void))),
  }),
);

/** Only the list of tables is consumed, so `decode` needs `trailing: 'allow'`. */
export const TrueType = t.struct(
  { signature: t.literal('\0\x01\0\0'), count: t.uint16, searchHints: t.padding(6) },
  (earlier) => ({ tables: t.array(Table, { length: earlier('count') }) }),
);

export function* describeTrueType({ tables }: Infer<typeof TrueType>): Iterable<string> {
  for (const { tag, length, body } of tables) {
    yield `${tag}: ${length} bytes`;
    if (body.kind === 'head') yield `  ${body.value.unitsPerEm} units to the em`;
    if (body.kind === 'maxp') yield `  ${body.value.glyphs} glyphs`;
    if (body.kind === 'name') yield `  ${body.value.names.find(({ meaning }) => meaning === 'fullName')?.text}`;
  }
}
