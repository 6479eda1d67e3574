// Random calls on a real input must give what the same calls give on a plain string.
import { expect } from 'chai';
import fc from 'fast-check';
import * as m from 'millrace';
import { SharedInput } from 'millrace/threads';
import { fuzzRuns } from '../support/helpers.js';
import { cut, scriptedBytes, scriptedChars } from '../support/streams.js';

/** Each method returns the result, or throws the error's code. */
class Model {
  position = 0;

  constructor(rest, fails, isText) {
    Object.assign(this, { rest, fails, isText });
  }

  /** Called when a call has to look past the last element. */
  reachEnd() {
    if (this.fails) throw 'IO';
  }

  take(count) {
    const taken = this.rest.slice(0, count);
    this.rest = this.rest.slice(count);
    this.position += taken.length;
    return taken;
  }

  peek(count) {
    if (count > this.rest.length) this.reachEnd();
    return this.rest.slice(0, count);
  }

  readExactly(count) {
    if (this.peek(count).length < count) throw 'INCOMPLETE';
    return this.take(count);
  }

  skip(count) {
    if (count <= this.rest.length || !this.fails) return this.take(count).length;
    throw this.take(count) === '' ? 'IO' : 'INCOMPLETE';
  }

  accept(literal) {
    if (literal.length > this.rest.length && literal.startsWith(this.rest)) this.reachEnd();
    return this.rest.startsWith(literal) && this.take(literal.length) === literal;
  }

  unread(chunk) {
    this.rest = chunk + this.rest;
    this.position -= chunk.length;
  }

  readUntil(delimiter, { limit, overflow }) {
    const at = this.rest.slice(0, limit).indexOf(delimiter);
    if (at >= 0) return this.take(at + delimiter.length);
    if (overflow === 'cut' && this.rest.length >= limit) return this.take(limit);
    if (this.rest.length > limit) throw 'LIMIT';
    this.reachEnd();
    return this.take(limit) || null;
  }

  readLine({ limit = Infinity, newline = this.isText ? 'any' : 'lf' } = {}) {
    const ending = (newline === 'any' ? /\r\n|\r|\n/ : /\r?\n/).exec(this.rest);
    if (ending === null) {
      if (this.rest.replace(/\r$/, '').length > limit) throw 'LIMIT';
      this.reachEnd();
    }
    const length = ending?.index ?? this.rest.length;
    if (length > limit) throw 'LIMIT';
    return this.rest === '' ? null : this.take(length + (ending?.[0].length ?? 0)).slice(0, length);
  }
}

const text = (options) => fc.string({ unit: fc.constantFrom('a', 'a', 'b', '\r', '\n'), ...options });
const small = fc.nat(12);
const named = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const anyCall = fc.oneof(
  named('peek', small),
  named('readExactly', small),
  named('skip', small),
  named('accept', text({ maxLength: 2 })),
  named('unread', text({ maxLength: 4 })),
  named('readLine'),
  named('readLine', fc.record({ limit: small, newline: fc.constantFrom('any', 'lf') })),
  named(
    'readUntil',
    text({ minLength: 1, maxLength: 3 }),
    fc.record({ limit: fc.integer({ min: 1, max: 20 }), overflow: fc.constantFrom('throw', 'cut') }),
  ),
  named('cancelled'),
);
const anyCase = fc.record({
  data: text({ maxLength: 80, size: 'max' }),
  sizes: fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 }),
  calls: fc.array(anyCall, { maxLength: 25, size: 'max' }),
  isText: fc.boolean(),
  fails: fc.boolean(),
  async: fc.boolean(),
  overlaps: fc.boolean(),
});

function expectedOf(model, [name, ...args]) {
  try {
    return name === 'cancelled' ? 'cancelled' : model[name](...args);
  } catch (code) {
    return { code };
  }
}

async function actualOf(input, [name, ...args]) {
  if (name === 'cancelled') {
    // It cannot succeed, so whether it runs or is cancelled first, it must consume nothing.
    const controller = new AbortController();
    const reading = input.readExactly(1000, { signal: controller.signal });
    queueMicrotask(() => controller.abort());
    return reading.catch(() => 'cancelled');
  }
  const given = name === 'unread' && input instanceof m.ByteInput ? [Buffer.from(args[0])] : args;
  return input[name](...given).then(
    (result) => (result instanceof Uint8Array ? String(result) : result),
    ({ code }) => ({ code }),
  );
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
      const agrees = async ({ data, sizes, calls, isText, fails, async, overlaps }) => {
        const script = [...cut(data, sizes), fails ? new Error('failed') : null];
        const inputs = await setUp((isText ? scriptedChars : scriptedBytes)(script, { async }));
        const model = new Model(data, fails, isText);
        const results = [];
        for (const [index, call] of calls.entries()) {
          const result = actualOf(inputs[overlaps ? 0 : index % inputs.length], call);
          results.push(overlaps ? result : await result);
        }
        expect(await Promise.all(results)).to.deep.equal(calls.map((call) => expectedOf(model, call)));
        expect(String(await inputs[0].peek(model.rest.length))).to.equal(model.rest);
        expect(inputs[0].position).to.equal(model.position);
        await Promise.all(inputs.map((input) => input.close()));
      };
      await fc.assert(fc.asyncProperty(anyCase, agrees), fuzzRuns(500));
    });
  }
});
