import { expect } from 'chai';
import fc from 'fast-check';
import * as v from 'valibot';
import { z } from 'zod';
import { FileSource, IterableSource, MemorySource, StringSink, StringSource } from 'millrace';
import { JsonLinesInput, JsonLinesOutput } from 'millrace/messages';
import { sync } from 'millrace/sync';
import { collect, failsWith, fileWith, fuzzRuns, isPending, rejection } from '../support/helpers.js';
import { CHUNKINGS, chopped, recordingBytes, scriptedBytes } from '../support/streams.js';
import { everySourceOf, messageInputContract, messageOutputContract, outcomes, syncContract } from './support.js';

const TEXTS = ['{"é":[1,2]}\n', 'null\n', '"😀\\n"\n', 'false\n'];
const VALUES = [{ é: [1, 2] }, null, '😀\n', false];
messageInputContract('JsonLinesInput', JsonLinesInput.make, TEXTS, VALUES);
syncContract('JsonLinesInput', JsonLinesInput.make, TEXTS, VALUES);
messageOutputContract('JsonLinesOutput', JsonLinesOutput.make, TEXTS, VALUES);

/** Values as they are, and for each error the place that it names. */
const places = (seen) => seen.map((item) => (item instanceof Error ? /read (.*?),? of /.exec(item.message)[1] : item));

describe('JsonLinesInput', () => {
  it('takes a byte order mark, CRLF, blank lines, and a last line with no ending', async () => {
    for (const source of everySourceOf('\ufeff1\r\n\r\n \t\n\n [2,\r3] \n\ufeff\n\ufeff"\u2028"\n0')) {
      expect(await collect(JsonLinesInput.make(source))).to.deep.equal([1, [2, 3], '\u2028', 0]);
    }
    for (const source of everySourceOf('\n \r')) expect(await collect(JsonLinesInput.make(source))).to.deep.equal([]);
  });

  it('names a malformed line by its number, and passes over it', async () => {
    for (const source of everySourceOf('1\n\n{oops\r\n[2,\r3]\n4 5\n\u00a0\n6\n{"cut":')) {
      const input = JsonLinesInput.make(source);
      const seen = await outcomes(input);
      expect(places(seen)).to.deep.equal([1, 'line 3', [2, 3], 'line 5', 'line 6', 6, 'line 8']);
      expect([seen[1].position, seen[1].cause.name, input.isBad()]).to.deep.equal([3, 'SyntaxError', false]);
    }
  });

  it('says so where lines end in CR alone', async () => {
    await failsWith('FORMAT', JsonLinesInput.make(StringSource.make('{}\r{}\r')).read(), /CR alone/);
  });

  it('tells bytes that are not UTF-8 from a U+FFFD that was written', async () => {
    const bytes = Buffer.concat([
      Buffer.from('"\ufffd"\n'),
      Buffer.from('"caf\xe9"\n', 'latin1'),
      Buffer.from('"é"\n'),
    ]);
    for (const chunking of CHUNKINGS) {
      const seen = await outcomes(JsonLinesInput.make(chopped(bytes, chunking)));
      expect(places(seen)).to.deep.equal(['\ufffd', 'line 2', 'é']);
      expect(seen[1].message).to.match(/not UTF-8 at byte 10/);
    }
  });

  it('counts the lines that were read from characters before, and says where it counts from on bytes', async () => {
    const seen = [];
    for (const source of [StringSource.make('head\nx\n1\ny\n'), MemorySource.make(Buffer.from('head\nx\n1\ny\n'))]) {
      await source.readLine();
      seen.push(places(await outcomes(JsonLinesInput.make(source))));
    }
    expect(seen).to.deep.equal([
      ['line 2', 1, 'line 4'],
      ['the line at offset 5', 1, 'line 3, counted from offset 5'],
    ]);
  });

  it('tells onBad in place of the caller, in order', async () => {
    for (const source of everySourceOf('x\n1\ny\nz\n2\n!')) {
      const seen = [];
      await JsonLinesInput.make(source, { onBad: (error) => seen.push(error) }).forEach((value) => seen.push(value));
      expect(places(seen)).to.deep.equal(['line 1', 1, 'line 3', 'line 4', 2, 'line 6']);
    }
  });

  it('passes over bad lines without promises', () => {
    const bad = [];
    const input = JsonLinesInput.make(StringSource.make('x\n1\ny\nz\n2\n!'), { onBad: (error) => bad.push(error) });
    expect([...sync(input), ...places(bad)]).to.deep.equal([1, 2, 'line 1', 'line 3', 'line 4', 'line 6']);
  });

  it('rejects with what onBad throws, and goes on after that line', async () => {
    const reason = new Error('too many');
    const onBad = () => {
      throw reason;
    };
    const input = JsonLinesInput.make(StringSource.make('x\n1\n'), { onBad });
    expect([await rejection(input.read()), await input.read()]).to.deep.equal([reason, 1]);
  });

  it('loses no value when onBad cancels the read', async () => {
    const stop = new AbortController();
    const source = scriptedBytes(['x\n1\n', null], { async: true });
    const input = JsonLinesInput.make(source, { onBad: () => stop.abort() });
    expect(await rejection(input.read({ signal: stop.signal }))).to.equal(stop.signal.reason);
    expect(await input.read()).to.equal(1);
  });

  it('counts a line without its ending against the limit, and keeps LIMIT from onBad', async () => {
    for (const source of everySourceOf('1234\r\n1234\n12345\n')) {
      const seen = await outcomes(JsonLinesInput.make(source, { limit: 4, onBad: expect.fail }));
      expect([seen[0], seen[1], seen[2].code, source.position]).to.deep.equal([1234, 1234, 'LIMIT', 11]);
      expect(seen[2].message).to.match(/line 3/i);
    }
  });

  it('reaches LIMIT on an endless line', async () => {
    function* endless() {
      for (;;) yield Buffer.alloc(1000, '1');
    }
    await failsWith('LIMIT', JsonLinesInput.make(IterableSource.make(endless()), { limit: 1e6 }).read());
  });

  it('fuzz: makes of any bytes what decoding and parsing each line alone does', async () => {
    const good = fc.constantFrom('{"a":[1,"b"]}\n', '"\xc3\xa9\xf0\x9f\x8c\xbe"\r\n', `"${'long'.repeat(50)}"\n`);
    const other = fc.constantFrom(
      '\n',
      '\r',
      ' ',
      '1',
      '"',
      '[',
      ']',
      '\0',
      '\xef\xbb\xbf',
      '\xff',
      '\xc3',
      '"\xef\xbf\xbd"',
    );
    const texts = fc.array(fc.oneof({ arbitrary: good, weight: 4 }, other), { maxLength: 150, size: 'max' });
    const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 5000 })), {
      minLength: 1,
    });
    const strictly = new TextDecoder('utf-8', { fatal: true });
    const property = fc.asyncProperty(texts, sizes, fc.boolean(), async (parts, sizes, async) => {
      const expected = parts
        .join('')
        .split('\n')
        .flatMap((line, index) => {
          try {
            const text = strictly.decode(Buffer.from(line, 'latin1'));
            return /^[ \r]*$/.test(text) ? [] : [JSON.parse(text)];
          } catch {
            return [`line ${index + 1}`];
          }
        });
      const source = () => chopped(Buffer.from(parts.join(''), 'latin1'), { sizes, async });
      const seen = [];
      await JsonLinesInput.make(source(), { onBad: (error) => seen.push(error) }).forEach((value) => seen.push(value));
      expect([places(seen), places(await outcomes(JsonLinesInput.make(source())))]).to.deep.equal([expected, expected]);
    });
    await fc.assert(property, fuzzRuns(60));
  });

  it('keeps count through a large file', async () => {
    const lines = Array.from({ length: 60_000 }, (_, index) => (index % 7001 === 7000 ? '{' : `[${index},"Mühle"]`));
    const seen = [];
    const input = JsonLinesInput.make(FileSource.make(fileWith(lines.join('\n'))), {
      onBad: (error) => seen.push(error),
    });
    await input.forEach(([index]) => seen.push(index));
    expect(places(seen).join()).to.equal(
      lines.map((line, index) => (line === '{' ? `line ${index + 1}` : index)).join(),
    );
  });

  it('fuzz: reads back what was written, in chunks small and large', async () => {
    const values = fc.array(fc.jsonValue({ stringUnit: 'binary', maxDepth: 2 }), { maxLength: 200, size: 'max' });
    const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 9000 })), {
      minLength: 1,
    });
    const property = fc.asyncProperty(values, sizes, fc.boolean(), async (values, sizes, isBytes) => {
      const sink = recordingBytes();
      await JsonLinesOutput.make(sink).writeAll(values);
      await sink.close();
      const source = chopped(isBytes ? sink.record.bytes() : sink.record.text(), { sizes });
      expect(JSON.stringify(await collect(JsonLinesInput.make(source)))).to.equal(JSON.stringify(values));
    });
    await fc.assert(property, fuzzRuns(40));
  });
});

describe('JsonLinesInput with a schema', () => {
  const isSmall = async (age) => age < 100;
  const SCHEMAS = {
    Zod: z.object({ user: z.object({ age: z.string().transform(Number).pipe(z.number().max(99)) }) }),
    Valibot: v.object({ user: v.object({ age: v.pipe(v.string(), v.transform(Number), v.maxValue(99)) }) }),
    'asynchronous Zod': z.object({ user: z.object({ age: z.string().transform(Number).refine(isSmall) }) }),
    'asynchronous Valibot': v.objectAsync({
      user: v.objectAsync({ age: v.pipeAsync(v.string(), v.transform(Number), v.checkAsync(isSmall)) }),
    }),
  };
  const custom = (validate) => ({ '~standard': { version: 1, vendor: 'test', validate } });

  for (const [name, schema] of Object.entries(SCHEMAS)) {
    it(`gives what ${name} makes of each line, and names those that it refuses`, async () => {
      for (const source of everySourceOf(
        ['7', '100', 8, '9'].map((age) => JSON.stringify({ user: { age } })).join('\n'),
      )) {
        const seen = await outcomes(JsonLinesInput.make(source, { schema }));
        expect(places(seen)).to.deep.equal([{ user: { age: 7 } }, 'line 2', 'line 3', { user: { age: 9 } }]);
        expect(seen[1].message).to.match(/user\.age: \w/);
        expect(seen[1].cause).to.have.lengthOf(1);
      }
    });
  }

  it('checks each line once, and keeps overlapping reads in order', async () => {
    for (const source of everySourceOf('1\n2\n3\n4\n')) {
      const checked = [];
      const schema = custom((value) => {
        checked.push(value);
        return value === 3 ? { issues: [{ message: 'no' }] } : value === 2 ? Promise.resolve({ value }) : { value };
      });
      await source.peek(8);
      const input = JsonLinesInput.make(source, { schema, onBad() {} });
      expect(await Promise.all([input.read(), input.read(), input.read()])).to.deep.equal([1, 2, 4]);
      expect(checked).to.deep.equal([1, 2, 3, 4]);
    }
  });

  it('consumes nothing when a read is cancelled while the schema is at work', async () => {
    const answers = [];
    const schema = custom((value) => new Promise((resolve) => answers.push(() => resolve({ value }))));
    const source = StringSource.make('1\n2\n');
    const input = JsonLinesInput.make(source, { schema });
    const stop = new AbortController();
    const cancelled = input.read({ signal: stop.signal });
    stop.abort();
    expect(await rejection(cancelled)).to.equal(stop.signal.reason);
    expect(await source.readLine()).to.equal('1');
    const reading = input.read();
    answers[0]();
    expect(await isPending(reading)).to.equal(true);
    answers[1]();
    expect(await reading).to.equal(2);
  });

  it('takes a schema that throws or rejects for a refusal of that line', async () => {
    const validate = (value) => ({ value: BigInt(value) });
    for (const schema of [custom(validate), custom(async (value) => validate(value))]) {
      const seen = await outcomes(JsonLinesInput.make(StringSource.make('1\n1.5\n2\n'), { schema }));
      expect([...places(seen), seen[1].cause.name]).to.deep.equal([1n, 'line 2', 2n, 'RangeError']);
    }
  });

  it('refuses what is no schema, and an onBad that is no function', () => {
    expect(() => JsonLinesInput.make(scriptedBytes(), { schema: {} })).to.throw(TypeError, /Standard Schema/);
    expect(() => JsonLinesInput.make(scriptedBytes(), { onBad: 1 })).to.throw(TypeError, /onBad/);
  });
});

describe('JsonLinesOutput', () => {
  it('refuses a value that JSON cannot hold, and writes nothing of it', async () => {
    const cycle = { next: {} };
    cycle.next = cycle;
    const sink = StringSink.make();
    const output = JsonLinesOutput.make(sink);
    const lost = [undefined, () => {}, Symbol(), 1n, cycle, NaN, { toJSON() {} }, new Date(NaN), new Array(1)];
    for (const value of [...lost, [undefined], { a: new Map() }, new Set([1]), { a: { toJSON: () => Infinity } }]) {
      expect(await rejection(output.write(value))).to.be.instanceOf(TypeError);
    }
    const error = await rejection(output.writeAll([1, { times: [0, -Infinity] }, 2]));
    expect(error.message).to.equal('JSON cannot hold -Infinity, at message.times[1]');
    await output.write({ absent: undefined, none: null, empty: {}, at: new Date(0) });
    await output.close();
    expect(sink.text()).to.equal('1\n{"none":null,"empty":{},"at":"1970-01-01T00:00:00.000Z"}\n');
  });
});

describe('JSON Lines and promises', () => {
  it('waits for a promise of onBad, and fails with its error', async () => {
    const order = [];
    const onBad = async ({ position }) => {
      await null;
      if (order.push('bad') > 2) throw new Error(`gave up at ${position}`);
    };
    const looping = JsonLinesInput.make(StringSource.make('x\n1\ny\n2\n'), { onBad }).forEach((value) =>
      order.push(value),
    );
    expect([(await rejection(looping)).message, order]).to.deep.equal(['gave up at 4', ['bad', 1, 'bad']]);
  });

  it('refuses to write a promise, or a collection that would become {}', async () => {
    const sink = StringSink.make();
    for (const value of [Promise.resolve(1), { user: Promise.resolve(1) }, [new URLSearchParams('a=1')]])
      expect(await rejection(JsonLinesOutput.make(sink).write(value))).to.be.instanceOf(TypeError);
    expect(sink.text()).to.equal('');
  });
});
