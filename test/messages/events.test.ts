import { expect } from 'chai';
import { createParser } from 'eventsource-parser';
import fc from 'fast-check';
import { FileSource, IterableSource, LockedInput, StringSink, WritableSink } from 'millrace';
import { EventInput, EventOutput } from 'millrace/messages';
import { bundleForPage, launchChromium, servePages } from '../support/browser.js';
import { collect, failsWith, fileWith, fuzzRuns, rejection } from '../support/helpers.js';
import { CHUNKINGS, chopped, scriptedBytes, scriptedChars } from '../support/streams.js';
import { everySourceOf, messageInputContract, messageOutputContract, outcomes, syncContract } from './support.js';

const event = (data, id = '', type = 'message') => ({ type, data, id });

const TEXTS = ['event: é\nid: 1\ndata: a\ndata: b\n\n', 'id: 2\ndata: 😀\n\n', 'id: \ndata: \n\n'];
const EVENTS = [event('a\nb', '1', 'é'), event('😀', '2'), event('')];
messageInputContract('EventInput', EventInput.make, TEXTS, EVENTS);
syncContract('EventInput', EventInput.make, TEXTS, EVENTS);
messageOutputContract('EventOutput', EventOutput.make, TEXTS, [
  { type: 'é', id: '1', data: 'a\nb' },
  { id: '2', data: '😀' },
  { id: '', data: '' },
]);

/** Streams that try each rule of the standard, with their events. */
const STREAMS = [
  ['data:a\ndata:  b \ndata\ndata:\n\n', [event('a\n b \n\n')]],
  ['data: a\r\ndata: b\rdata: c\n\r\ndata: d\r\r', [event('a\nb\nc'), event('d')]],
  ['\ufeffdata: a\n\n\ufeffdata: b\n\ndata: \ufeff\n\n', [event('a'), event('\ufeff')]],
  ['\ufeff\ufeffdata: a\n\n', []],
  [': note\nData: a\ndata : b\n data: c\ndatas: d\ndat\ndata: e:f\n:\n\n', [event('e:f')]],
  ['event: x\n\ndata: a\n\nevent: y\nevent\ndata\n\nevent:z\ndata\n\n', [event('a'), event(''), event('', '', 'z')]],
  ['id: 1\n\ndata: a\n\nid: \0\ndata: b\n\nid\ndata: c\n\n', [event('a', '1'), event('b', '1'), event('c')]],
  ['data: a\n\ndata: cut\n', [event('a')]],
];

describe('EventInput', () => {
  it('parses as the standard says', async () => {
    for (const [text, events] of STREAMS) {
      for (const source of everySourceOf(text)) {
        expect(await outcomes(EventInput.make(source)), JSON.stringify(text)).to.deep.equal(events);
        expect(source.isEof()).to.equal(true);
      }
    }
  });

  it('replaces malformed UTF-8', async () => {
    for (const chunking of CHUNKINGS) {
      const source = chopped(Buffer.from('data: \xe2\x82\ndata: \xff\xc3\xa9\n\n', 'latin1'), chunking);
      expect(await collect(EventInput.make(source))).to.deep.equal([event('\ufffd\n\ufffdé')]);
    }
  });

  it('delivers an event at once after a lone CR, and takes a late LF for no line', async () => {
    for (const source of [scriptedBytes(['data: a\r\r']), scriptedChars(['data: a\r', '\r'])]) {
      const input = EventInput.make(source);
      expect(await input.read()).to.deep.equal(event('a'));
      source.script.send('\ndata: b\r', '\ndata: c\r\n\r');
      expect(await input.read()).to.deep.equal(event('b\nc'));
    }
  });

  it('keeps the last id of a finished block, and the last retry that is a number', async () => {
    const text = 'id: 1\nretry: 010\ndata\n\nid: 2\n\nid: 3\nretry: 20\nretry: 1x\nretry: -1\nretry\nretry: 30';
    for (const source of everySourceOf(text)) {
      const input = LockedInput.make(EventInput.make(source));
      expect([input.lastEventId, input.retry]).to.deep.equal(['', undefined]);
      await input.read();
      expect([input.lastEventId, input.retry]).to.deep.equal(['1', 10]);
      await input.share().read();
      expect([input.lastEventId, input.retry]).to.deep.equal(['2', 20]);
    }
  });

  it('heeds a retry whose block never ends', async () => {
    for (const text of ['retry: 5\r', 'data: a\nretry: 5\r']) {
      for (const source of everySourceOf(text, new Error('broken'))) {
        const input = EventInput.make(source);
        await failsWith('IO', input.read());
        expect(input.retry).to.equal(5);
      }
    }
  });

  it('reads a large file, with events of every size and of many lines', async () => {
    const datas = Array.from({ length: 20_000 }, (_, index) =>
      index % 4000 === 9
        ? '水車\n'.repeat(index * 2 + 1006)
        : `${index} ${(index < 9000 ? 'e' : 'é').repeat(index % 90)}`,
    );
    for (const ending of ['\n', '\r', '\r\n']) {
      const text = datas
        .map((data) => `data:${data.replaceAll('\n', '\ndata:')}\n\n`.replaceAll('\n', ending))
        .join('');
      let count = 0;
      await EventInput.make(FileSource.make(fileWith(text))).forEach(({ data }) => (count += data === datas[count]));
      expect(count).to.equal(datas.length);
    }
  });

  it('fuzz: gives the same events, errors and positions for any bytes and limit, however they are cut', async () => {
    const unit = fc.constantFrom(
      'data:',
      'data:',
      'id:',
      ':',
      'x',
      '\n',
      '\n\n',
      '\r',
      '\r\n',
      '\xc3\xa9',
      '\xe6\xb0',
      '\xff',
    );
    const texts = fc.string({ unit, maxLength: 600, size: 'max' });
    const limits = fc.option(fc.integer({ min: 0, max: 120 }), { nil: undefined, freq: 2 });
    const property = fc.asyncProperty(texts, limits, fc.integer({ min: 2, max: 300 }), async (text, limit, size) => {
      const read = async (sizes) => {
        const source = chopped(Buffer.from(text, 'latin1'), { sizes });
        const seen = [];
        const visit = (found) => seen.push(found, source.position);
        const error = await EventInput.make(source.share(), { limit }).forEach(visit).catch(String);
        return [seen, error, source.position];
      };
      expect([await read([Infinity]), await read([size])]).to.deep.equal(Array(2).fill(await read([1])));
    });
    await fc.assert(property, fuzzRuns(100));
  });

  it('takes a byte order mark at the start of a body that follows a header', async () => {
    for (const source of everySourceOf('header\n\ufeffdata: a\n\n')) {
      await source.readLine();
      expect(await collect(EventInput.make(source))).to.deep.equal([event('a')]);
    }
  });

  it('counts the lines of an event against the limit, but not the comments before it', async () => {
    for (const source of everySourceOf(`${':ping\n'.repeat(9)}data:1\ndata:2\r\n\r\ndata:1\ndata:234\n\n`)) {
      const [first, second] = await outcomes(EventInput.make(source, { limit: 15 }));
      expect([first, second.code, second.position]).to.deep.equal([event('1\n2'), 'LIMIT', 71]);
    }
  });

  it('reaches LIMIT on an endless line or an endless event', async () => {
    function* endless(text) {
      for (;;) yield Buffer.from(text.repeat(100));
    }
    for (const text of ['data', ':', 'data: a\n', 'id\r']) {
      await failsWith('LIMIT', EventInput.make(IterableSource.make(endless(text)), { limit: 1e5 }).read());
    }
  });

  it('fuzz: agrees with eventsource-parser, and stands at the same positions however the input is cut', async () => {
    const name = fc.constantFrom('data', 'data', 'data', 'event', 'id', 'retry', '', 'dat', 'ids', 'Data', '\ufeffid');
    const value = fc.string({
      unit: fc.constantFrom('a', '1', '0', ' ', ':', '\0', 'é', '水', '😀', '\ufffd'),
      maxLength: 5,
    });
    const ending = fc.constantFrom('\n', '\n', '\r', '\r\n', '\n\n', '\r\r', '\r\n\r\n');
    const line = fc.tuple(name, fc.constantFrom(':', ': ', ': ', ''), value, ending).map((parts) => parts.join(''));
    const texts = fc.array(line, { maxLength: 150, size: 'max' }).map((lines) => `:\n${lines.join('')}:\n`);
    const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });
    const property = fc.asyncProperty(texts, sizes, fc.boolean(), async (text, sizes, isBytes) => {
      const expected = { events: [], retry: undefined };
      let lastId = '';
      const parser = createParser({
        onEvent: ({ data, id, event: type }) => expected.events.push(event(data, (lastId = id ?? lastId), type)),
        onRetry: (retry) => (expected.retry = retry),
      });
      // That parser forgets the id of a block with no data, so each block gets some, and those events are dropped.
      parser.feed(text.replace(/\r\n?/g, '\n').replace(/(?<=\n)\n/g, 'data:added\n\n'));
      expected.events = expected.events
        .filter(({ data }) => data !== 'added')
        .map((found) => ({ ...found, data: found.data.slice(0, -'\nadded'.length) }));

      const positions = [];
      for (const chunking of [{ sizes }, { sizes: [Infinity] }, { sizes: [1] }]) {
        const source = chopped(isBytes ? Buffer.from(text) : text, chunking);
        const input = EventInput.make(source);
        const [events, places] = [[], []];
        await input.forEach((found) =>
          places.push(source.position, input.lastEventId, input.retry, events.push(found)),
        );
        expect({ events, retry: input.retry }).to.deep.equal(expected);
        positions.push(places.join());
      }
      expect(new Set(positions).size).to.equal(1);
    });
    await fc.assert(property, fuzzRuns(100));
  });
});

describe('EventOutput', () => {
  async function written(...messages) {
    const sink = StringSink.make();
    await EventOutput.make(sink).writeAll(messages);
    await sink.close();
    return sink.text();
  }

  it('writes every field, and comments', async () => {
    expect(await written({ comment: 'a\r\nb' }, { type: 't', id: ' 7', retry: 50, data: ' x\r$&\n' })).to.equal(
      ': a\n: b\n\nevent: t\nid:  7\nretry: 50\ndata:  x\ndata: $&\ndata: \n\n',
    );
  });

  it('refuses what it cannot write safely, and writes nothing of it', async () => {
    const sink = StringSink.make();
    const output = EventOutput.make(sink);
    const wrong = {
      type: ['a\nb', 'a\r', 1],
      id: ['a\nb', '\r', '\0', 1],
      retry: ['1\n', -1, 1.5],
      data: [undefined, {}],
    };
    for (const [field, values] of Object.entries(wrong)) {
      for (const value of values) {
        expect((await rejection(output.write({ data: '', [field]: value }))).message).to.contain(`${field} must be`);
      }
    }
    expect(await rejection(output.write('text'))).to.be.instanceOf(TypeError);
    await output.close();
    expect(sink.text()).to.equal('');
  });

  it('fuzz: lets no text start a field or an event', async () => {
    const text = fc.string({
      unit: fc.constantFrom('\n', '\r', 'data:', 'id: 1', 'event:x', ' ', ':', '\u2028', '\ufeff'),
    });
    const property = fc.asyncProperty(text, text, async (comment, data) => {
      const events = [];
      createParser({ onEvent: (found) => events.push(found), onError: expect.fail }).feed(
        await written({ comment }, { data }),
      );
      expect(events).to.deep.equal([{ id: undefined, event: undefined, data: data.replace(/\r\n?/g, '\n') }]);
    });
    await fc.assert(property, fuzzRuns(200));
  });
});

describe('server-sent events in Chromium', () => {
  const SENT = [{ retry: 1, data: ' a\n\nid: 9\r😀' }, { comment: 'x\ndata: no' }, { type: 'z', id: '7', data: '' }];
  let browser, server, page;

  before(async function () {
    browser = await launchChromium(this);
    const start = (response) => response.writeHead(200, { 'content-type': 'text/event-stream' });
    const routes = STREAMS.map(([text], index) => [`/${index}`, (_, response) => start(response).end(text)]);
    server = await servePages({
      ...Object.fromEntries(routes),
      async '/written'(request, response) {
        const output = EventOutput.make(WritableSink.make(start(response)));
        const id = request.headers['last-event-id'];
        // The second response stays open, so its event has to arrive by itself.
        if (id !== undefined) return output.write({ type: 'last', data: `after ${id}` });
        await output.writeAll(SENT);
        await output.close();
      },
      '/page.js': await bundleForPage(`export * from 'millrace/messages'; export * from 'millrace';`),
    });
    page = await browser.newPage();
    await page.goto(server.url);
  });

  after(async () => {
    await browser?.close();
    server?.close();
  });

  /** What an `EventSource` gets from `url`, up to an event of the type `until`. */
  const listen = (url, until) =>
    page.evaluate(
      ([url, until]) =>
        new Promise((resolve) => {
          const source = new EventSource(url);
          const seen = [];
          const note = ({ type, data, lastEventId: id }) => seen.push({ type, data, id });
          for (const type of ['message', 'x', 'y', 'z', 'last']) source.addEventListener(type, note);
          source.addEventListener(until, () => resolve(seen, source.close()));
        }),
      [url, until],
    );

  it('gets what EventOutput writes, and comes back with the last id', async () => {
    expect(await listen('/written', 'last')).to.deep.equal([
      event(' a\n\nid: 9\n😀'),
      event('', '7', 'z'),
      event('after 7', '7', 'last'),
    ]);
  });

  it('makes the same of each stream with EventSource as with EventInput in the page', async () => {
    for (const [index, [, events]] of STREAMS.entries()) {
      const ours = await page.evaluate(async (url) => {
        const { EventInput, WebSource } = await import('/page.js');
        return Array.fromAsync(EventInput.make(WebSource.make((await fetch(url)).body)));
      }, `/${index}`);
      expect([ours, await listen(`/${index}`, 'error')]).to.deep.equal([events, events]);
    }
  });
});
