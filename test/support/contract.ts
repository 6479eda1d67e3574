// The contract that every input and output keeps. Each kind of stream registers itself with one of these.
import { expect } from 'chai';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { collect, failsWith, rejection } from './helpers.js';
import { CHUNKINGS, chopped, cut, recordingBytes } from './streams.js';

/** Text with every kind of line ending, and characters of one to four bytes. */
export const TEXT = 'first\nsecond é€\r\n\n😀 fourth\rstill fourth on bytes\nlast';
export const BYTES = Buffer.from(TEXT);

const join = (like, chunks) => (typeof like === 'string' ? chunks.join('') : Buffer.concat(chunks));

function linesOf(expected) {
  const lines = String(expected).split(typeof expected === 'string' ? /\r\n|\r|\n/ : /\r?\n/);
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}

/**
 * `make(source, chunking)` returns the input, or a promise of it; `source` delivers `given`, and a source of another
 * kind may ignore it. `expected` has at least eight elements, and is valid UTF-8 if it is bytes.
 */
export function inputContract(name, make, { given = BYTES, expected = BYTES, chunkings = CHUNKINGS } = {}) {
  describe(`contract: ${name}`, () => {
    for (const chunking of chunkings) {
      const open = () => make(chopped(given, chunking), chunking);

      it(`keeps the rules when fed ${chunking.name}`, async () => {
        expect(await (await open()).readAll()).to.deep.equal(expected);
        expect(join(expected, await collect(await open()))).to.deep.equal(expected);
        expect(await collect((await open()).lines())).to.deep.equal(linesOf(expected));
        await overlappingCallsAreInOrder(await open(), expected);
        await failedReadsConsumeNothing(await open(), expected);
        await closeIsCertain(await open(), expected);
        await availableIsNoMoreThanThereIs(await open(), expected);
      });
    }
  });
}

async function overlappingCallsAreInOrder(input, expected) {
  const calls = [
    input.peek(4),
    input.readExactly(3),
    input.skip(2),
    input.readExactly(expected.length - 5),
    input.read(),
  ];
  const results = await Promise.all(calls);
  expect(results).to.deep.equal([expected.slice(0, 4), expected.slice(0, 3), 2, expected.slice(5), null]);
  expect([input.position, input.isEof(), input.isFail()]).to.deep.equal([expected.length, true, false]);
  await input.close();
  expect(await input.read()).to.equal(null);
}

async function failedReadsConsumeNothing(input, expected) {
  const reason = new Error('cancelled');
  expect(await rejection(input.read(1, { signal: AbortSignal.abort(reason) }))).to.equal(reason);
  await failsWith('LIMIT', input.readUntil('\0\0\0\0', { limit: 3 }));
  await failsWith('FORMAT', input.expect('\0\0\0\0'));
  const error = await failsWith('INCOMPLETE', input.readExactly(expected.length + 1));
  expect([error.elementsProcessed, input.position, input.isFail(), input.isBad()]).to.deep.equal([
    expected.length,
    0,
    true,
    false,
  ]);
  expect(await input.readAll()).to.deep.equal(expected);
}

async function availableIsNoMoreThanThereIs(input, expected) {
  await input.readExactly(2);
  expect(input.available()).to.be.within(0, expected.length - 2);
  await input.peek(3);
  expect(input.available()).to.be.within(3, expected.length - 2);
  await input.close();
  expect(input.available()).to.equal(0);
}

async function closeIsCertain(input, expected) {
  const other = input.share();
  await input.close();
  await failsWith('CLOSED', input.read());
  expect(await other.readExactly(2)).to.deep.equal(expected.slice(0, 2));
  await Promise.all([other.close(), other.close()]);
  await failsWith('CLOSED', other.readLine());
}

/**
 * `make(sink, chunking)` returns the output, or a promise of it. What arrived is read from `sink`, or by
 * `written(output)` for a sink of another kind, and has to equal `expected` once `decode` has been applied.
 */
export function outputContract(
  name,
  make,
  { given = BYTES, expected = BYTES, decode = (bytes) => bytes, written = undefined, chunkings = CHUNKINGS } = {},
) {
  describe(`contract: ${name}`, () => {
    for (const chunking of chunkings) {
      const check = async (write) => {
        const sink = recordingBytes(chunking);
        const output = await make(sink, chunking);
        await write(output, cut(given, chunking.sizes));
        expect(output.position).to.equal(given.length);
        await Promise.all([output.close(), output.close()]);
        expect(decode(written ? await written(output) : sink.record.bytes())).to.deep.equal(expected);
        if (!written) expect(sink.record.events.filter((event) => event !== 'flush')).to.deep.equal(['close']);
        await failsWith('CLOSED', output.write(given));
      };

      it(`keeps the rules when written ${chunking.name}`, async () => {
        await check(writeAndReuse);
        await check((output, chunks) => Promise.all(chunks.map((chunk) => output.write(chunk))));
        await check(writeThroughShare);
        await abortFailsEveryHandle(await make(recordingBytes(chunking), chunking), given);
      });
    }
  });
}

async function writeAndReuse(output, chunks) {
  for (const [index, chunk] of chunks.entries()) {
    await output.write(chunk);
    if (typeof chunk !== 'string') chunk.fill(0);
    if (index % 3 === 0) await nextTurn();
  }
}

async function writeThroughShare(output, chunks) {
  const other = output.share();
  const reason = new Error('cancelled');
  expect(await rejection(other.write(chunks[0], { signal: AbortSignal.abort(reason) }))).to.equal(reason);
  for (const chunk of chunks) void other.write(chunk);
  await other.close();
}

async function abortFailsEveryHandle(output, given) {
  const other = output.share();
  const reason = new Error('changed my mind');
  await output.write(given);
  await output.abort(reason);
  expect((await failsWith('CLOSED', other.write(given))).cause).to.equal(reason);
  expect(other.isBad()).to.equal(true);
  await failsWith('CLOSED', other.close());
  await output.close();
}
