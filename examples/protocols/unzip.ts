// Lists a zip as it arrives on standard input, with no seeking. Given a FOLDER, it also extracts the files there.
//
//   zip -qr - docs | node --import ./scripts/strip-types.js examples/protocols/unzip.ts [FOLDER]
import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { FileSink, InflateInput, LimitedInput, ReadableSource, type ByteOutput } from 'millrace';
import { EndianInput, t } from 'millrace/data';

const Header = t.struct({
  version: t.uint16,
  flags: t.uint16,
  method: t.uint16,
  modified: t.uint32,
  crc: t.uint32,
  packedSize: t.uint32,
  size: t.uint32,
  nameLength: t.uint16,
  extraLength: t.uint16,
});
const [STORED, DEFLATED] = [0, 8];
const [IS_ENCRYPTED, HAS_TRAILER] = [1, 8];
/** In place of a size, this marks an entry whose sizes have 64 bits. */
const ZIP64 = 0xffffffff;

const [folder] = process.argv.slice(2);
await using zip = ReadableSource.make(process.stdin);
const fields = EndianInput.make(zip, { endian: 'little' });

/** Where an entry goes, if it is a file that is to be extracted. */
async function outputFor(name: string): Promise<ByteOutput | undefined> {
  if (folder === undefined) return undefined;
  const target = path.resolve(folder, name);
  if (path.relative(folder, target).split(path.sep)[0] === '..') throw new Error(`${name} lies outside the folder`);
  await mkdir(name.endsWith('/') ? target : path.dirname(target), { recursive: true });
  return name.endsWith('/') ? undefined : FileSink.make(target, { atomic: true });
}

while (await zip.accept('PK\x03\x04')) {
  const { flags, method, crc, packedSize, nameLength, extraLength } = await fields.read(Header);
  const name = new TextDecoder().decode(await zip.readExactly(nameLength));
  await zip.readExactly(extraLength);
  const isReadable = method === DEFLATED || (method === STORED && packedSize !== ZIP64);
  if (!isReadable || flags & IS_ENCRYPTED) throw new Error(`${name} is packed in a way that this program lacks`);

  // A zip that was written as a stream tells sizes only afterwards. Deflated data shows by itself where it ends.
  const content =
    method === DEFLATED
      ? InflateInput.make(zip.share(), { raw: true })
      : LimitedInput.make(zip.share(), packedSize, { exact: true });
  await using output = await outputFor(name);
  let sum = 0;
  for await (const chunk of content) {
    sum = crc32(chunk, sum);
    await output?.write(chunk);
  }

  let expected = crc;
  if (flags & HAS_TRAILER) {
    await zip.accept('PK\x07\x08');
    expected = await fields.read(t.uint32);
    await zip.readExactly(packedSize === ZIP64 ? 16 : 8);
  }
  if (sum !== expected) throw new Error(`${name} is damaged`);
  await output?.close(); // Only now does the file appear.
  console.log(`${content.position}\t${name}`);
}
// The directory comes next or, in an empty zip, its end. It only repeats what the entries have said.
if (!(await zip.accept('PK\x05\x06'))) await zip.expect('PK\x01\x02');
await zip.skip(Infinity);
