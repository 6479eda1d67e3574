import { expect } from 'chai';
import { MemorySink, MemorySource } from 'millrace';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { startWorker } from '../support/workers.js';

/** Makes the handles of each format, for messages that are strings. It runs in the workers too. */
async function loadFormats(url) {
  const { EventInput, EventOutput, JsonLinesInput, JsonLinesOutput, MessageInput, MessageOutput } = await import(url);
  const parse = async (turn) => ({ data: String(await turn.readExactly(Number(await turn.readLine()))) });
  return {
    'JSON Lines': { input: JsonLinesInput.make, output: JsonLinesOutput.make },
    events: { input: EventInput.make, output: EventOutput.make },
    frames: {
      input: (source) => MessageInput.make(source, parse),
      output: (sink) => MessageOutput.make(sink, ({ data }) => [`${Buffer.byteLength(data)}\n`, data]),
    },
  };
}

describe('messages across threads', () => {
  const url = import.meta.resolve('millrace/messages');
  const TEXTS = Array.from({ length: 1500 }, (_, index) => `${index}\n${'é'.repeat(index % 500 === 0 ? 40_000 : 30)}`);

  for (const name of ['JSON Lines', 'events', 'frames']) {
    it(`reads and writes each of ${name} once, and whole`, async () => {
      const format = (await loadFormats(url))[name];
      const [given, copied] = [MemorySink.make(), MemorySink.make()];
      await format.output(given).writeAll(TEXTS.map((data) => ({ data })));
      await given.close();

      const [input, output] = [SharedInput.make(MemorySource.make(given.bytes())), SharedOutput.make(copied)];
      const copy = async ({ input, output, data: { load, url, name }, tell, hear }) => {
        const format = (await (0, eval)(`(${load})`)(url))[name];
        const [messages, copies] = [format.input(input), format.output(output)];
        // Both have read before either goes on.
        await copies.write({ data: (await messages.read()).data });
        tell('ready');
        await hear();
        await messages.forEach(({ data }) => copies.write({ data }));
        await copies.close();
      };
      const data = { load: String(loadFormats), url, name };
      const workers = [0, 1].map(() => startWorker(copy, { input, output, data }));
      await Promise.all(workers.map((worker) => worker.heard()));
      for (const worker of workers) worker.postMessage('go');
      await Promise.all(workers.map((worker) => worker.result));
      await Promise.all([input.close(), output.close()]);

      const texts = [];
      await format.input(MemorySource.make(copied.bytes())).forEach(({ data }) => texts.push(data));
      expect(texts.sort((a, b) => parseInt(a) - parseInt(b))).to.deep.equal(TEXTS);
    });
  }
});
