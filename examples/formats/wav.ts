// A WAV file that starts with its format chunk, which decides the type of the samples. `inspect.ts` runs it.
import { t, type Infer } from 'millrace/data';

const Format = t.struct(
  {
    coding: t.enum({ pcm: 1, float: 3, extensible: 0xfffe }, { as: t.uint16, open: true }),
    channels: t.uint16,
    sampleRate: t.uint32,
    bytesPerSecond: t.uint32,
    bytesPerFrame: t.uint16,
    bitsPerSample: t.uint16,
  },
  (earlier) => ({
    extension: t.when(
      earlier(({ coding }) => coding === 'extensible'),
      t.within(
        { prefix: t.uint16 },
        t.struct({ validBits: t.uint16, speakers: t.uint32, coding: t.uint16, guid: t.bytes({ length: 14 }) }),
      ),
    ),
    more: t.bytes({ rest: true }),
  }),
);

/** The samples of all channels take turns. */
const samplesByWidth = {
  8: t.typedArray(Uint8Array, { rest: true }),
  16: t.typedArray(Int16Array, { rest: true }),
  24: t.array(t.int24, { rest: true }),
};

const Wave = t.struct({ start: t.literal('WAVEfmt '), format: t.within({ prefix: t.uint32 }, Format) }, (wave) => {
  const width = wave(({ format: { coding, extension, bitsPerSample } }) =>
    coding === 'pcm' || extension?.coding === 1 ? bitsPerSample : 0,
  );
  const Samples = t.choose(width, samplesByWidth, t.bytes({ rest: true }));
  const Chunk = t.struct({ name: t.string({ length: 4 }), size: t.auto(t.uint32) }, (chunk) => ({
    body: t.within(chunk('size'), t.choose(chunk('name'), { data: Samples }, t.bytes({ rest: true }))),
    padding: t.align(2),
  }));
  return { chunks: t.array(Chunk, { rest: true }) };
});

export const Wav = t.endian(
  'little',
  t.struct({ signature: t.literal('RIFF'), wave: t.within({ prefix: t.uint32 }, Wave) }),
);

export function* describeWav({ wave: { format, chunks } }: Infer<typeof Wav>): Iterable<string> {
  yield `${format.channels} channels of ${format.bitsPerSample} bits at ${format.sampleRate} Hz`;
  for (const { name, size, body } of chunks) {
    yield `${name}: ${size} bytes`;
    if (body.kind === 'data' && body.value.kind !== null) yield `  ${body.value.value.length / format.channels} frames`;
  }
}
