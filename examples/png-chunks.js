// Writes a small PNG image, then walks its chunks. Types describe the chunks; the signature goes straight to the file.
//
//   node examples/png-chunks.js IMAGE.png
import { crc32, deflateSync } from 'node:zlib';
import { FileSink, FileSource, MemorySink, MemorySource } from 'millrace';
import { EndianInput, EndianOutput, t } from 'millrace/data';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const ChunkHead = t.struct({ length: t.uint32, name: t.string({ length: 4 }) });
const ImageHeader = t.struct({
  width: t.uint32,
  height: t.uint32,
  bitDepth: t.uint8,
  colorType: t.uint8,
  methods: t.bytes({ length: 3 }),
});

const checksum = (name, body) => crc32(Buffer.concat([Buffer.from(name), body]));

async function writeImage(path, side) {
  const header = MemorySink.make();
  await EndianOutput.make(header).write(ImageHeader, {
    width: side,
    height: side,
    bitDepth: 8,
    colorType: 0,
    methods: new Uint8Array(3),
  });
  // Each row is a filter byte, then its grey pixels.
  const rows = Array.from({ length: side }, (_, y) => [0, ...Array.from({ length: side }, (_, x) => (x ^ y) * 4)]);
  const chunks = {
    IHDR: header.bytes(),
    tEXt: Buffer.from('Title\0Millstone'),
    IDAT: deflateSync(Uint8Array.from(rows.flat())),
    IEND: Buffer.alloc(0),
  };

  const file = FileSink.make(path, { mode: 'create' });
  const output = EndianOutput.make(file);
  await file.write(SIGNATURE);
  for (const [name, body] of Object.entries(chunks)) {
    await output.write(ChunkHead, { length: body.length, name });
    await file.write(body);
    await output.write(t.uint32, checksum(name, body));
  }
  await output.close();
}

async function walkImage(path) {
  const file = FileSource.make(path);
  const input = EndianInput.make(file);
  try {
    await file.expect(SIGNATURE);
    for (let head; (head = await input.tryRead(ChunkHead)) !== undefined;) {
      const body = await file.readExactly(head.length);
      const isSound = (await input.read(t.uint32)) === checksum(head.name, body);
      const fields = EndianInput.make(MemorySource.make(body));
      console.log(`${head.name}: ${head.length} bytes, checksum ${isSound ? 'right' : 'WRONG'}`);
      if (head.name === 'IHDR') {
        const { width, height } = await fields.read(ImageHeader);
        console.log(`  ${width} x ${height} pixels`);
      } else if (head.name === 'tEXt') {
        console.log(`  keyword ${await fields.read(t.string({ terminator: 0, max: 79 }))}`);
      }
    }
  } finally {
    await input.close();
  }
}

const [path] = process.argv.slice(2);
if (path === undefined) {
  console.error('Usage: node examples/png-chunks.js IMAGE.png');
  process.exitCode = 1;
} else {
  await writeImage(path, 64);
  await walkImage(path);
}
