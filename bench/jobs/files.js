import { once } from 'node:events';
import { createReadStream, createWriteStream, readFileSync, rmSync } from 'node:fs';
import { open, readFile } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { crc32, createGunzip, gzipSync } from 'node:zlib';
import { DecodingInput, FileSink, FileSource, GzipInput } from '../../dist/index.js';
import { fixture, linesFixture, lineTally, scratchPath } from '../fixtures.js';

const large = linesFixture('ascii', 'utf8', 1000);
const plain = linesFixture('ascii', 'utf8');
const gzipped = fixture('lines.gz', () => [gzipSync(readFileSync(plain.path))]);
const small = fixture('small.txt', () => [Buffer.alloc(2000, 'x')]);
const target = scratchPath('written');
const WRITES = 1_000_000;
/** Made beforehand, since making a million strings takes longer than writing them. */
const RECORDS = Array.from({ length: 1000 }, (_, number) => ['record', number * 997, '\n'].join(' '));

/** A side that writes `target`. Its result is the file's checksum. */
const writing = (write) => () => {
  rmSync(target, { force: true });
  return async () => {
    await write();
    return async () => {
      let check = 0;
      for await (const chunk of createReadStream(target)) check = crc32(chunk, check);
      rmSync(target);
      return check;
    };
  };
};

async function sumOf(count, term) {
  let sum = 0;
  for (let number = 0; number < count; number++) sum += await term(number);
  return sum;
}

export default [
  {
    name: 'Copy 1 GB, file to file',
    needs: [large],
    sides: {
      millrace: writing(() => FileSource.make(large.path).pipeTo(FileSink.make(target))),
      '`stream.pipeline`': writing(() => pipeline(createReadStream(large.path), createWriteStream(target))),
    },
    atLeast: { '`stream.pipeline`': 1 },
  },
  {
    name: 'Read 3,000 small files whole',
    needs: [small],
    sides: {
      millrace: () => () => sumOf(3000, async () => (await FileSource.make(small.path).readAll()).length),
      '`fs.promises.readFile`': () => () => sumOf(3000, async () => (await readFile(small.path)).length),
    },
  },
  {
    name: '5,000 short reads at scattered offsets',
    needs: [plain],
    sides: {
      millrace: () => async () => {
        const file = FileSource.make(plain.path);
        const byteAt = (offset) => file.seek(offset).then(() => file.readByte());
        return sumOf(5000, (number) => byteAt(number * 19_997)).finally(() => file.close());
      },
      '`FileHandle.read`': () => async () => {
        const file = await open(plain.path);
        const byteAt = async (offset) => (await file.read(Buffer.alloc(1), 0, 1, offset)).buffer[0];
        return sumOf(5000, (number) => byteAt(number * 19_997)).finally(() => file.close());
      },
    },
  },
  {
    name: 'Gunzip to lines',
    needs: [plain, gzipped],
    sides: {
      millrace: () => async () => {
        const { tally, visit } = lineTally();
        await FileSource.make(gzipped.path).through(GzipInput.make).through(DecodingInput.make).forEachLine(visit);
        return tally;
      },
      '`stream.pipeline` + readline events': () => async () => {
        const { tally, visit } = lineTally();
        await pipeline(createReadStream(gzipped.path), createGunzip(), (input) =>
          once(createInterface({ input, crlfDelay: Infinity }).on('line', visit), 'close'),
        );
        return tally;
      },
    },
    atLeast: { '`stream.pipeline` + readline events': 1 },
  },
  {
    name: '1,000,000 short awaited writes to a file',
    sides: {
      millrace: writing(async () => {
        const file = FileSink.make(target);
        for (let number = 0; number < WRITES; number++) await file.write(RECORDS[number % RECORDS.length]);
        await file.close();
      }),
      '`fs.createWriteStream` with `drain`': writing(async () => {
        const file = createWriteStream(target);
        for (let number = 0; number < WRITES; number++)
          if (!file.write(RECORDS[number % RECORDS.length])) await once(file, 'drain');
        await once(file.end(), 'close');
      }),
    },
    atLeast: { '`fs.createWriteStream` with `drain`': 2 },
  },
];
