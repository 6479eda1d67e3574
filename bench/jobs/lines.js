import { once } from 'node:events';
import { createReadStream, createWriteStream, readFileSync, rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { crc32 } from 'node:zlib';
import { DecodingInput, EncodingOutput, FileSink, FileSource } from '../../dist/index.js';
import { blockingLoop, readAheadLoop } from '../bare-loop.js';
import { linesFixture, lineTally, scratchPath } from '../fixtures.js';

const ascii = linesFixture('ascii', 'utf8');
const mixed = linesFixture('mixed', 'utf8');
const utf16 = linesFixture('mixed', 'utf16le');

const openBytes = (path) => FileSource.make(path);
const openText = (path) => FileSource.make(path).through(DecodingInput.make);
const openBlocking = (path) => FileSource.make(path, { blocking: true }).through(DecodingInput.make);
const readline = (input) => createInterface({ input, crlfDelay: Infinity });

/** The function to time, in which `read` gives the lines of `file` to a visitor. */
const tallying = (file, read) => async () => {
  const { tally, visit } = lineTally();
  await read(file.path, visit);
  return tally;
};
const side = (file, read) => () => tallying(file, read);

const forEachLine = (open) => (path, visit) => open(path).forEachLine(visit);
const hearLines = (input, visit) => once(readline(input).on('line', visit), 'close');

const iterate = (open) => async (path, visit) => {
  for await (const line of open(path)) visit(line);
};

const againstEvents = ({ name, file, open, bareLoop = readAheadLoop, ratio, ratioOn20 = ratio }) => ({
  name,
  needs: [file],
  sides: {
    millrace: side(file, forEachLine(open)),
    'readline events': side(file, (path, visit) => hearLines(createReadStream(path), visit)),
    'bare loop': side(file, bareLoop),
  },
  atLeast: { 'readline events': ratio },
  onNode20: { 'readline events': ratioOn20 },
});

const WRITES = 1_000_000;
/** Made beforehand, since making a million strings takes longer than writing them. */
const RECORDS = Array.from({ length: 1000 }, (_, number) => ['record', number * 997, '\n'].join(' '));

/** A side in which `write` makes a file. Its result is the file's checksum. */
const writing = (write) => () => async () => {
  const path = scratchPath(`written-${process.pid}`);
  await write(path);
  return () => {
    const check = crc32(readFileSync(path));
    rmSync(path);
    return check;
  };
};

export default [
  againstEvents({ name: '`forEachLine`, ASCII', file: ascii, open: openText, ratio: 1.6, ratioOn20: 2.5 }),
  againstEvents({ name: '`forEachLine`, mixed-script UTF-8', file: mixed, open: openText, ratio: 1.6, ratioOn20: 2 }),
  againstEvents({ name: '`forEachLine` on a byte handle', file: ascii, open: openBytes, ratio: 1.4 }),
  againstEvents({
    name: '`forEachLine` on a `blocking` file',
    file: ascii,
    open: openBlocking,
    bareLoop: blockingLoop,
    ratio: 2,
  }),
  {
    name: '`forEachLine`, UTF-16',
    needs: [utf16],
    sides: {
      millrace: side(utf16, forEachLine(openText)),
      async 'iconv-lite + readline events'() {
        const { default: iconv } = await import('iconv-lite');
        return tallying(utf16, (path, visit) =>
          hearLines(createReadStream(path).pipe(iconv.decodeStream('utf16')), visit),
        );
      },
    },
    atLeast: { 'iconv-lite + readline events': 2 },
  },
  {
    name: '`for await` over `lines()`',
    needs: [ascii],
    sides: {
      millrace: side(
        ascii,
        iterate((path) => openText(path).lines()),
      ),
      '`for await` over readline': side(
        ascii,
        iterate((path) => readline(createReadStream(path))),
      ),
    },
    atLeast: { '`for await` over readline': 1.4 },
    onNode20: { '`for await` over readline': 1.8 },
  },
  {
    name: 'Lines without promises',
    needs: [ascii],
    sides: {
      async millrace() {
        const { sync } = await import('../../dist/sync/index.js');
        return tallying(ascii, (path, visit) => {
          for (const line of sync(openBlocking(path)).lines()) visit(line);
        });
      },
      async 'n-readlines'() {
        const { default: LineReader } = await import('n-readlines');
        return tallying(ascii, (path, visit) => {
          // Its default of 1 KiB is slower.
          const reader = new LineReader(path, { readChunk: 64 * 1024 });
          for (let line; (line = reader.next()) !== null;) visit(line.toString());
        });
      },
      'bare loop': side(ascii, blockingLoop),
    },
    atLeast: { 'n-readlines': 5 },
  },
  {
    name: '1,000,000 short awaited writes through an encoder',
    sides: {
      millrace: writing(async (path) => {
        const file = FileSink.make(path).through(EncodingOutput.make);
        for (let number = 0; number < WRITES; number++) await file.write(RECORDS[number % RECORDS.length]);
        await file.close();
      }),
      '`fs.createWriteStream` with `drain`': writing(async (path) => {
        const file = createWriteStream(path);
        for (let number = 0; number < WRITES; number++)
          if (!file.write(RECORDS[number % RECORDS.length])) await once(file, 'drain');
        await once(file.end(), 'close');
      }),
    },
    atLeast: { '`fs.createWriteStream` with `drain`': 2.5 },
  },
];
