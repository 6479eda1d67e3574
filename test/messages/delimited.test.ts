import { expect } from 'chai';
import fc from 'fast-check';
import { DelimitedInput, IterableSource, LockedInput, MemorySource, StringSource, TimedInput } from 'millrace';
import { BYTES, inputContract, TEXT } from '../support/contract.js';
import { failsWith, fuzzRuns, isPending, rejection } from '../support/helpers.js';
import { CHUNKINGS, chopped, drain, scriptedBytes, scriptedChars } from '../support/streams.js';

inputContract('DelimitedInput on bytes', (source) => DelimitedInput.make(source, '\r\n--end'), {
  given: Buffer.concat([BYTES, Buffer.from('\r\n--end and more')]),
});
inputContract('DelimitedInput on characters', (source) => DelimitedInput.make(source, 'last!'), {
  given: TEXT,
  expected: TEXT,
});

describe('DelimitedInput', () => {
  const letters = (options) => fc.string({ unit: fc.constantFrom('a', 'b', 'c'), ...options });
  const cases = fc.record({
    text: letters({ maxLength: 40, size: 'max' }),
    delimiter: letters({ minLength: 1, maxLength: 5 }),
    sizes: fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1 }),
    async: fc.boolean(),
    isBytes: fc.boolean(),
  });
  const sourceOf = ({ text, isBytes, ...chunking }) => chopped(isBytes ? Buffer.from(text) : text, chunking);

  it('fuzz: cuts a source into the parts that split() gives', async () => {
    const property = fc.asyncProperty(cases, async (given) => {
      const source = sourceOf(given);
      let position = 0;
      for (const part of given.text.split(given.delimiter)) {
        expect(String(await DelimitedInput.make(source.share(), given.delimiter).readAll())).to.equal(part);
        position = Math.min(position + part.length + given.delimiter.length, given.text.length);
        expect(source.position).to.equal(position);
      }
    });
    await fc.assert(property, fuzzRuns(300));
  });

  it('fuzz: gives back what nobody consumed when it is closed early, and the delimiter behind that', async () => {
    const property = fc.asyncProperty(cases, fc.nat(40), fc.nat(40), async (given, peeked, wanted) => {
      const { text, delimiter } = given;
      const { length } = text.split(delimiter)[0];
      const count = Math.min(wanted, length);
      const source = sourceOf(given);
      const part = DelimitedInput.make(source.share(), delimiter);
      await part.peek(peeked);
      await part.readExactly(count);
      await part.close();
      const isOver = peeked > length && count === length;
      expect(String(await source.readAll())).to.equal(text.slice(isOver ? count + delimiter.length : count));
    });
    await fc.assert(property, fuzzRuns(300));
  });

  it('delivers at once all that cannot be the delimiter, and ends without waiting for more', async () => {
    const source = scriptedChars(['one--']);
    const part = DelimitedInput.make(source.share(), '--x');
    expect(await part.read()).to.equal('one');
    const reading = part.read();
    expect(await isPending(reading)).to.equal(true);
    source.script.send('-');
    expect(await reading).to.equal('-');
    source.script.send('x');
    expect([await part.read(), source.position]).to.deep.equal([null, 7]);
  });

  it('holds no more than a chunk, however far away the delimiter is', async () => {
    let made = 0;
    function* nearMisses() {
      for (; ; made += 1000) yield Buffer.from('\r\n--almost'.repeat(100));
    }
    const part = DelimitedInput.make(IterableSource.make(nearMisses()), '\r\n--almost!');
    while (part.position < 1e6) {
      await part.read();
      expect(made - part.position).to.be.below(2000);
    }
    await part.close();
  });

  it('loses nothing to a timeout or a cancellation inside the delimiter', async () => {
    const source = scriptedBytes(['one\r\n-']);
    const part = DelimitedInput.make(TimedInput.make(source.share(), 1), '\r\n--');
    await failsWith('TIMEOUT', part.readExactly(4));
    const stop = new AbortController();
    const reading = part.readExactly(4, { signal: stop.signal });
    stop.abort();
    expect(await rejection(reading)).to.equal(stop.signal.reason);
    source.script.send('x\r\n--two', null);
    expect(String(await part.readAll())).to.equal('one\r\n-x');
    expect(String(await source.readAll())).to.equal('two');
  });

  it('leaves a half delimiter in the source when it is closed while it waits', async () => {
    const source = scriptedChars(['one--']);
    const part = DelimitedInput.make(source.share(), '--x');
    const failing = failsWith('CLOSED', part.readExactly(9));
    await part.close();
    await failing;
    source.script.send('xtwo', null);
    expect(await source.readAll()).to.equal('one--xtwo');
  });

  it('with exact, delivers what there is and then fails if the delimiter never comes', async () => {
    for (const chunking of CHUNKINGS) {
      const { data, error } = await drain(DelimitedInput.make(chopped('one--', chunking), '--x', { exact: true }));
      expect([data, error.code, error.elementsProcessed]).to.deep.equal(['one--', 'INCOMPLETE', 5]);
      expect(await DelimitedInput.make(chopped('--x', chunking), '--x', { exact: true }).readAll()).to.equal('');
    }
  });

  it('delivers a half delimiter before a failure of the source', async () => {
    const cause = new Error('broken');
    for (const chunking of CHUNKINGS) {
      const { data, error } = await drain(DelimitedInput.make(chopped('one--', chunking, cause), '--x'));
      expect([data, error.cause]).to.deep.equal(['one--', cause]);
    }
  });

  it('searches again when another handle has read from the source', async () => {
    const source = StringSource.make('abc|def|ghi');
    const part = DelimitedInput.make(source.share(), '|');
    expect(await source.readExactly(4)).to.equal('abc|');
    expect([await part.readAll(), await source.readAll()]).to.deep.equal(['def', 'ghi']);
  });

  it('works on a guard, and on the turn of an attempt that fails', async () => {
    const source = chopped('one|two|three', { async: true }).through(LockedInput.make);
    const readPart = (turn) => DelimitedInput.make(turn.share(), '|', { exact: true }).readAll();
    const parts = await Promise.all([source.withLock(readPart), source.withLock(readPart)]);
    await failsWith('INCOMPLETE', source.attempt(readPart));
    expect([...parts, await source.readAll()]).to.deep.equal(['one', 'two', 'three']);
  });

  it('keeps its own copy of the delimiter, and refuses a wrong one', async () => {
    const delimiter = Uint8Array.of(0);
    const part = DelimitedInput.make(MemorySource.make(Uint8Array.of(1, 0, 2)), delimiter);
    delimiter[0] = 1;
    expect([...(await part.readAll())]).to.deep.equal([1]);
    expect(() => DelimitedInput.make(StringSource.make(''), '')).to.throw(RangeError, /delimiter/);
    expect(() => DelimitedInput.make(StringSource.make(''), delimiter)).to.throw(TypeError, /delimiter/);
    expect(() => DelimitedInput.make(StringSource.make(''), '|', 'exact')).to.throw(TypeError, /options/);
  });
});
