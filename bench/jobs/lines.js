import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { DecodingInput, FileSource } from '../../dist/index.js';
import { linesFixture, lineTally } from '../fixtures.js';

const ascii = linesFixture('ascii', 'utf8');
const mixed = linesFixture('mixed', 'utf8');
const utf16 = linesFixture('mixed', 'utf16le');

const open = (file) => FileSource.make(file.path).through(DecodingInput.make);
const readline = (input) => createInterface({ input, crlfDelay: Infinity });

const forEachLine = (file) => () => async () => {
  const { tally, visit } = lineTally();
  await open(file).forEachLine(visit);
  return tally;
};

async function readlineEvents(input) {
  const { tally, visit } = lineTally();
  await once(readline(input).on('line', visit), 'close');
  return tally;
}

async function iterate(lines) {
  const { tally, visit } = lineTally();
  for await (const line of lines) visit(line);
  return tally;
}

const againstEvents = (name, file, ratio) => ({
  name,
  needs: [file],
  sides: { millrace: forEachLine(file), 'readline events': () => () => readlineEvents(createReadStream(file.path)) },
  atLeast: { 'readline events': ratio },
});

export default [
  againstEvents('`forEachLine`, ASCII', ascii, 2.5),
  againstEvents('`forEachLine`, mixed-script UTF-8', mixed, 2),
  {
    name: '`forEachLine`, UTF-16',
    needs: [utf16],
    sides: {
      millrace: forEachLine(utf16),
      async 'iconv-lite + readline events'() {
        const { default: iconv } = await import('iconv-lite');
        return () => readlineEvents(createReadStream(utf16.path).pipe(iconv.decodeStream('utf16')));
      },
    },
    atLeast: { 'iconv-lite + readline events': 2 },
  },
  {
    name: '`for await` over `lines()`',
    needs: [ascii],
    sides: {
      millrace: () => () => iterate(open(ascii).lines()),
      '`for await` over readline': () => () => iterate(readline(createReadStream(ascii.path))),
    },
    atLeast: { '`for await` over readline': 1.8 },
  },
];
