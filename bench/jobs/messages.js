import { strictEqual } from 'node:assert';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { DelimitedInput, FileSource, IterableSource } from '../../dist/index.js';
import { EventInput, JsonLinesInput, MessageInput } from '../../dist/messages/index.js';
import { fixture, MB, seeded } from '../fixtures.js';

const WORDS = {
  ASCII: 'the wheel turns while water runs down a narrow race and grain becomes flour'.split(' '),
  'mixed-script': 'the wheel Mühle größer вода течёт 水車 小麦粉 νερό café and grain 🌾'.split(' '),
};

/** How each format holds one entry. */
const RENDER = {
  jsonl: (json) => `${json}\n`,
  events: (json, index) => `${index % 4 === 0 ? `event: entry\nid: ${index}\n` : ''}data: ${json}\n\n`,
  frames: (json) => `Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`,
};

/** About a megabyte of log entries, of some 130 characters each. */
function blockOf(format, script) {
  const random = seeded(1);
  const word = () => WORDS[script][Math.floor(random() * WORDS[script].length)];
  const entries = Array.from({ length: 7000 }, (_, id) => {
    const message = Array.from({ length: 4 + random() * 10 }, word).join(' ');
    const entry = { id, time: 1.7e12 + id * 37, level: 'info', message, tags: [word(), word()] };
    return RENDER[format](JSON.stringify(entry), id);
  });
  return Buffer.from(entries.join(''));
}

function* repeated(block, size) {
  for (let sent = 0; sent < size; sent += block.length) yield block;
}

const fileOf = (format, script, megabytes) =>
  fixture(`messages-${format}-${script}-${megabytes}.txt`, () => repeated(blockOf(format, script), megabytes * MB));

/** Runs `read` with a visitor that counts messages and their text, so that the sides can be checked against each other. */
async function tally(field, read) {
  const sum = { messages: 0, chars: 0 };
  await read((message) => {
    sum.messages++;
    sum.chars += message[field].length;
  });
  return sum;
}

async function parseFrame(turn) {
  let length;
  for (let line; (line = await turn.readLine({ ending: 'required' }));) {
    length ??= /^content-length: *(\d+)$/i.exec(line)?.[1];
  }
  return JSON.parse((await turn.readExactly(Number(length))).toString());
}

const READERS = {
  jsonl: (source, options) => JsonLinesInput.make(source, options),
  events: (source, options) => EventInput.make(source, options),
  frames: (source, options) => MessageInput.make(source, parseFrame, options),
};
const readAll = (format, source) =>
  tally(format === 'events' ? 'data' : 'message', (visit) => READERS[format](source).forEach(visit));

/** Each sets up, and returns the function that reads a file. */
const PEERS = {
  async 'split2 + JSON.parse'() {
    const { default: split } = await import('split2');
    return (path) =>
      tally('message', (visit) => once(createReadStream(path).pipe(split(JSON.parse)).on('data', visit), 'end'));
  },
  async 'eventsource-parser'() {
    const { createParser } = await import('eventsource-parser');
    return (path) =>
      tally('data', (onEvent) =>
        once(createReadStream(path, 'utf8').on('data', createParser({ onEvent }).feed), 'end'),
      );
  },
  async 'vscode-jsonrpc'() {
    const { StreamMessageReader } = await import('vscode-jsonrpc/node');
    return (path) =>
      tally('message', async (visit) => {
        const stream = createReadStream(path);
        const reader = new StreamMessageReader(stream);
        reader.partialMessageTimeout = 0;
        reader.listen(visit);
        await once(stream, 'end');
        // Its queue of messages outlasts the stream, and it has no event for the last one.
        await reader.readSemaphore.lock(() => {});
      });
  },
};

function against(peer, ratio, name, format, script, megabytes) {
  const file = fileOf(format, script, megabytes);
  return {
    name: `${name}, ${script}`,
    needs: [file],
    sides: {
      millrace: () => () => readAll(format, FileSource.make(file.path)),
      [peer]: () => PEERS[peer]().then((read) => () => read(file.path)),
    },
    atLeast: { [peer]: ratio },
  };
}

const tenfold = (size, work) => ({ small: () => () => work(size), large: () => () => work(size * 10) });

/** `start`, then `size` bytes of `filling`, a kilobyte at a time, and then `end`. */
function filled(start, filling, size, end) {
  function* chunks() {
    yield start;
    yield* repeated(Buffer.from(filling.repeat(1000 / filling.length)), size);
    yield end;
  }
  return IterableSource.make(chunks());
}

function many(name, format, size) {
  const [small, large] = [size, size * 10].map((megabytes) => fileOf(format, 'ASCII', megabytes));
  const read = (file) => () => () => readAll(format, FileSource.make(file.path));
  return {
    name: `${name}, ${size} MB and ${size * 10} MB`,
    needs: [small, large],
    sizes: { small: read(small), large: read(large) },
  };
}

const endless = (name, format, start, filling) => ({
  name: `${name} up to LIMIT, at a tenth of the default and at the default, in a heap of 512 MB`,
  flags: ['--max-old-space-size=512'],
  sizes: tenfold(6.4, async (size) => {
    const messages = READERS[format](filled(start, filling, Infinity), { limit: Math.round(size * 2 ** 20) });
    strictEqual(await messages.read().catch((error) => error.code), 'LIMIT');
  }),
});

export default [
  ...Object.keys(WORDS).flatMap((script) => [
    against('split2 + JSON.parse', 1.3, 'JSON Lines', 'jsonl', script, 50),
    against('eventsource-parser', 1, 'Server-sent events', 'events', script, 100),
  ]),
  against('vscode-jsonrpc', 2, '`Content-Length` frames', 'frames', 'ASCII', 20),
  many('JSON Lines', 'jsonl', 5),
  many('Server-sent events', 'events', 10),
  many('`Content-Length` frames', 'frames', 2),
  {
    name: 'One event of many lines, 6 MB and 60 MB, in 1 kB chunks',
    sizes: tenfold(6 * MB, (size) => readAll('events', filled('\n', 'data: grain to flour\n', size, '\n'))),
  },
  {
    name: '`DelimitedInput` over near misses, 10 MB and 100 MB',
    sizes: tenfold(10 * MB, (size) =>
      DelimitedInput.make(filled('-', '\r\n--almost', size, '!'), '\r\n--almost!').skip(Infinity),
    ),
  },
  endless('An endless JSON line', 'jsonl', '"', 'a'),
  endless('An endless event', 'events', '\n', 'data: a\n'),
  endless('An endless frame header', 'frames', 'X', 'Header: a value\r\n'),
];
