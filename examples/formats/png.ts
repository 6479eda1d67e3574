// A PNG image: a signature, and then chunks up to the one named IEND. `inspect.ts` runs it.
import { crc32 } from 'node:zlib';
import { EndianOutput, t, type Infer } from 'millrace/data';

const Header = t.struct({
  width: t.uint32,
  height: t.uint32,
  bitDepth: t.uint8,
  colorType: t.enum({ gray: 0, rgb: 2, palette: 3, grayAlpha: 4, rgbAlpha: 6 }, { as: t.uint8 }),
  compression: t.uint8,
  filter: t.uint8,
  isInterlaced: t.bool,
});

const bodies = {
  IHDR: Header,
  PLTE: t.array(t.struct({ red: t.uint8, green: t.uint8, blue: t.uint8 }), { rest: true }),
  gAMA: t.convert(t.uint32, { decode: (stored) => stored / 1e5, encode: (gamma) => Math.round(gamma * 1e5) }),
  tIME: t.struct({ year: t.uint16, month: t.uint8, day: t.uint8, hour: t.uint8, minute: t.uint8, second: t.uint8 }),
  tEXt: t.struct({
    keyword: t.string({ terminator: 0, max: 79, encoding: 'latin1' }),
    text: t.string({ rest: true, encoding: 'latin1' }),
  }),
  IEND: t.void,
};

const Chunk = t.struct({ size: t.auto(t.uint32), name: t.string({ length: 4 }) }, (earlier) => ({
  // Any other chunk, such as the compressed pixels in IDAT, is kept as its bytes.
  body: t.within(earlier('size'), t.choose(earlier('name'), bodies, t.bytes({ rest: true }))),
  crc: t.uint32,
}));

export const Png = t.struct({
  signature: t.literal('\x89PNG\r\n\x1a\n'),
  chunks: t.array(Chunk, { until: ({ name }) => name === 'IEND' }),
});

/** The checksum that a chunk should have. It covers the name and the body. */
export function crcOf(chunk: Pick<Infer<typeof Chunk>, 'name' | 'body'>): number {
  return crc32(EndianOutput.encode(Chunk, { ...chunk, crc: 0 }).subarray(4, -4));
}

export function* describePng({ chunks }: Infer<typeof Png>): Iterable<string> {
  for (const chunk of chunks) {
    const { name, size, body, crc } = chunk;
    yield `${name}: ${size} bytes, checksum ${crc === crcOf(chunk) ? 'right' : 'WRONG'}`;
    if (body.kind === 'IHDR') yield `  ${body.value.width} x ${body.value.height} pixels, ${body.value.colorType}`;
    if (body.kind === 'tEXt') yield `  ${body.value.keyword}: ${body.value.text}`;
  }
}
