// Random calls on a real input must give what the same calls give on a plain string.
import { expect } from 'chai';
import fc from 'fast-check';
import * as m from 'millrace';
import { EndianInput, t } from 'millrace/data';
import { SharedInput } from 'millrace/threads';
import { fileWith, fuzzRuns } from '../support/helpers.js';
import { cut, scriptedBytes, scriptedChars, seeded } from '../support/streams.js';
import { Model } from './model.js';

// ─── The calls ───

const ASCII = ['a', 'a', 'b', '\r', '\n'];
/** With a surrogate pair, and each of its halves alone. */
const UNICODE = [...ASCII, ...ASCII, '😀', '\ud83d', '\ude00'];

const textOf = (units, options) => fc.string({ unit: fc.constantFrom(...units), ...options });
const named = (name, ...args) => fc.tuple(fc.constant(name), ...args);

/** Any single read of bytes or characters. `count` gives the sizes and limits. */
function anyRead(isText, count) {
  const positive = count.map((number) => number + 1);
  const ownCalls = isText
    ? [named('readChar'), named('readWhile', fc.subarray([...new Set(UNICODE)]), fc.record({ limit: positive }))]
    : [named('readByte'), named('readInto', count), named('readValue', fc.integer({ min: 1, max: 12 }))];
  return fc.oneof(
    ...ownCalls,
    named('read', positive),
    named('peek', count),
    named('readExactly', count),
    named('readThroughFilter', count),
    named('skip', count),
    named('accept', textOf(ASCII, { maxLength: 2 })),
    named('unread', textOf(isText ? UNICODE : ASCII, { maxLength: 4 })),
    named('readLine', fc.constantFrom(undefined, undefined, { ending: 'required' })),
    named(
      'readLine',
      fc.record({
        limit: count,
        newline: fc.constantFrom('any', 'lf'),
        ending: fc.constantFrom('optional', 'required'),
      }),
    ),
    named(
      'readUntil',
      textOf(ASCII, { minLength: 1, maxLength: 3 }),
      fc.record({ limit: fc.integer({ min: 1, max: 20 }), overflow: fc.constantFrom('throw', 'cut') }),
    ),
    named('cancelled'),
  );
}

/** A read, or an attempt of further calls, up to `depth` deep. */
function anyCall(isText, count, depth = 3) {
  if (depth === 0) return anyRead(isText, count);
  const calls = fc.array(anyCall(isText, count, depth - 1), { maxLength: 5 });
  const attempt = named('attempt', calls, fc.constantFrom('returns', 'returns', 'throws', 'is cancelled'));
  return fc.oneof({ arbitrary: anyRead(isText, count), weight: 6 }, attempt);
}

const STRINGS = Array.from({ length: 13 }, (_, length) => t.string({ length }));

/** The calls that are not simply the method of their name, with the same arguments. */
const CALLS = {
  unread: (input, text) => input.unread(input instanceof m.ByteInput ? Buffer.from(text) : text),
  readWhile: (input, allowed, options) => input.readWhile((char) => allowed.includes(char), options),
  readValue: (input, length) => EndianInput.make(input).read(STRINGS[length]),
  readThroughFilter: (input, count) => input.attempt((turn) => m.BufferedInput.make(turn).readExactly(count)),
  async readInto(input, count) {
    const target = Buffer.alloc(count);
    return target.subarray(0, await input.readInto(target));
  },
  async attempt(input, calls, end) {
    const [outcomes, controller] = [[], new AbortController()];
    const stop = new Error('The attempt was given up');
    async function read(turn) {
      for (const call of calls) outcomes.push(await outcomeOf(turn, call));
      if (end === 'returns') return end;
      if (end === 'throws') throw stop;
      // A read is then under way, and the parser goes on after the attempt is over.
      const reading = turn.readExactly(2 ** 24).catch(() => {});
      controller.abort(stop);
      await reading;
      await turn.skip(1);
    }
    const ended = await input.attempt(read, { signal: controller.signal }).catch((error) => error);
    return { end: ended === stop && end !== 'returns' ? end : ended, outcomes };
  },
  /** It cannot succeed, so whether it runs or is cancelled first, it must consume nothing. */
  cancelled(input) {
    const controller = new AbortController();
    const reading = input.readExactly(2 ** 24, { signal: controller.signal });
    queueMicrotask(() => controller.abort());
    return reading.catch(() => 'cancelled');
  },
};

const perform = (input, [name, ...args]) => CALLS[name]?.(input, ...args) ?? input[name](...args);

function outcomeOf(input, [name, ...args]) {
  const isPartial = (code) => code === 'INCOMPLETE' && (name === 'skip' || name === 'readInto');
  return perform(input, [name, ...args]).catch((error) => {
    const { code = error, elementsProcessed } = error;
    return isPartial(code) ? { code, consumed: elementsProcessed } : { code };
  });
}

function asText(outcome) {
  if (outcome?.outcomes) return { ...outcome, outcomes: outcome.outcomes.map(asText) };
  return outcome instanceof Uint8Array ? String(outcome) : outcome;
}

/** Makes the calls on `inputs`, which take turns, or all at once on the first if they are to overlap. */
async function compare(inputs, model, { calls, overlaps }) {
  const started = [];
  for (const [index, call] of calls.entries()) {
    const outcome = outcomeOf(inputs[overlaps ? 0 : index % inputs.length], call);
    started.push(overlaps ? outcome : await outcome);
  }
  const outcomes = await Promise.all(started);
  const rest = [];
  for (let chunk; (chunk = await inputs[0].read().catch(() => null)) !== null;) rest.push(chunk);
  // Only now are arrays looked at, so that one that a later call overwrote shows.
  const actual = outcomes.map(asText);
  expect(actual).to.deep.equal(calls.map((call, index) => model.outcomeOf(call, actual[index])));
  expect(rest.join('') === model.take(Infinity), 'what is left is the same').to.equal(true);
  expect(inputs[0].position).to.equal(model.position);
  await Promise.all(inputs.map((input) => input.close()));
}

// ─── The inputs ───

const anyCase = fc.boolean().chain((isText) =>
  fc.record({
    isText: fc.constant(isText),
    data: textOf(isText ? UNICODE : ASCII, { maxLength: 80, size: 'max' }),
    sizes: fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 }),
    calls: fc.array(anyCall(isText, fc.nat(12)), { maxLength: 25, size: 'max' }),
    fails: fc.boolean(),
    async: fc.boolean(),
    overlaps: fc.boolean(),
  }),
);

function sourceOf({ data, sizes, isText, fails, async }) {
  return (isText ? scriptedChars : scriptedBytes)([...cut(data, sizes), fails ? new Error('failed') : null], { async });
}

/** Each gives the handles that take turns. */
const SETUPS = {
  'a plain input': (source) => [source, source.share()],
  'a chain with a lock': (source) => [m.LockedInput.make(m.BufferedInput.make(source, { size: 4 }))],
  'a guard': async (source) => [await m.LockedInput.make(source).acquire()],
  'members of a shared input': (source) => {
    const shared = SharedInput.make(source, { capacity: 5 });
    return [shared, SharedInput.attach(shared.ticket()), SharedInput.attach(shared.ticket())];
  },
};

describe('the model', () => {
  for (const [name, setUp] of Object.entries(SETUPS)) {
    it(`fuzz: agrees with ${name}`, async () => {
      const agrees = async (given) =>
        compare(await setUp(sourceOf(given)), new Model(given.data, given.fails, given.isText), given);
      await fc.assert(fc.asyncProperty(anyCase, agrees), fuzzRuns(500));
    });
  }

  it("fuzz: an attempt's limit bounds what it consumes, however the input is cut", async () => {
    async function attemptOn(given, limit) {
      const input = sourceOf(given);
      async function read(turn) {
        const results = [];
        for (const call of given.calls) results.push(asText(await perform(turn, call)));
        return results;
      }
      const outcome = await input.attempt(read, { limit }).catch(({ code }) => code);
      return { outcome, position: input.position, rest: asText(await input.readAll()) };
    }
    async function holds(any, limit) {
      // Only `read` may show the cuts.
      const calls = any.calls.filter(([name]) => !['read', 'attempt', 'cancelled'].includes(name)).slice(0, 4);
      const given = { ...any, calls, fails: false };
      const whole = await attemptOn({ ...given, sizes: [1000] }, limit);
      expect(await attemptOn(given, limit)).to.deep.equal(whole);
      expect(whole.position).to.be.at.most(limit);
      const model = new Model(given.data, false, given.isText);
      if (Array.isArray(whole.outcome)) expect(whole.outcome).to.deep.equal(calls.map((call) => model.outcomeOf(call)));
      expect(whole).to.include({ position: model.position, rest: model.rest });
    }
    await fc.assert(fc.asyncProperty(anyCase, fc.nat(20), holds), fuzzRuns(300));
  });

  // A file is read into a few blocks that are used again and again, once they have grown to 1 MiB.
  it('fuzz: agrees with a file, which lends its memory', async () => {
    const random = seeded(1);
    const data = Array.from({ length: 100_003 }, () => ASCII[Math.floor(random() * ASCII.length)])
      .join('')
      .repeat(50);
    const file = fileWith(data);
    // Blocks are multiples of 16 KiB long. These counts stop just short of their ends, where small reads then cross.
    const nearBlocks = fc
      .tuple(fc.integer({ min: 1, max: 64 }), fc.nat(12))
      .map(([blocks, less]) => blocks * 2 ** 14 - less);
    const anyFileCase = fc.record({
      start: fc.nat(1000),
      calls: fc.array(anyCall(false, fc.oneof(fc.nat(12), nearBlocks)), { maxLength: 60, size: 'max' }),
      overlaps: fc.boolean(),
    });
    const agrees = (given) => {
      const source = m.FileSource.make(file, { start: given.start });
      return compare([source, source.share()], new Model(data.slice(given.start), false, false), given);
    };
    await fc.assert(fc.asyncProperty(anyFileCase, agrees), fuzzRuns(30));
  });
});
