import { expect } from 'chai';
import * as m from 'millrace';
import { CHUNKINGS, chopped } from '../support/streams.js';

const TEXT = 'one\ntwo\nthree and more\n'.repeat(8);

/** Takes the array's memory away, as sending it to a worker does, and returns what it held. */
function transfer(array) {
  return Buffer.from(structuredClone(array, { transfer: [array.buffer] })).toString();
}

describe('an array that is handed out may be transferred', () => {
  const sources = {
    memory: () => m.MemorySource.make(Buffer.from(TEXT)),
    strings: () => m.IterableSource.make(TEXT.split(' ').join(' |').split('|')),
    'an encoder': () => m.EncodingInput.make(m.StringSource.make(TEXT)),
    'a tap': () => m.TapInput.make(m.MemorySource.make(Buffer.from(TEXT)), transfer),
    ...Object.fromEntries(
      CHUNKINGS.map((chunking) => [`a source fed ${chunking.name}`, () => chopped(Buffer.from(TEXT), chunking)]),
    ),
  };
  for (const [name, make] of Object.entries(sources)) {
    it(`by a reader of ${name}`, async () => {
      const input = make();
      let text = transfer(await input.readExactly(0)) + transfer(await input.peek(0));
      transfer(await input.peek(5));
      await input.attempt(async (turn) => Promise.reject(transfer(await turn.read()))).catch(() => {});
      text +=
        transfer(await input.readExactly(2)) + transfer(await input.readUntil('\n')) + transfer(await input.read(3));
      for await (const chunk of input) text += transfer(chunk);
      expect(text + transfer(await input.readAll())).to.equal(TEXT);
    });
  }

  it("or refused, with no harm, if it lies in Node's pool", async () => {
    const input = m.MemorySource.make(Buffer.from(TEXT));
    const [first, second] = [await input.readExactly(70), await input.readExactly(70)];
    try {
      expect(transfer(first)).to.equal(TEXT.slice(0, 70));
    } catch (error) {
      expect([error.name, String(first)]).to.deep.equal(['DataCloneError', TEXT.slice(0, 70)]);
    }
    expect(second + transfer(await input.readAll())).to.equal(TEXT.slice(70));
  });

  it('with no harm to the array that a MemorySource reads', async () => {
    const bytes = new Uint8Array(Buffer.from(TEXT));
    transfer(await m.MemorySource.make(bytes).readAll());
    expect(bytes.length).to.equal(TEXT.length);
  });

  const filters = {
    'no filter': (sink) => sink,
    'a buffer': (sink) => m.BufferedOutput.make(sink, { size: 7 }),
    'a tap': (sink) => m.TapOutput.make(sink, transfer),
    'a tee': (sink) => m.TeeOutput.make(sink, m.MemorySink.make()),
    'an encoder': (sink) => m.EncodingOutput.make(sink),
  };
  for (const [name, filter] of Object.entries(filters)) {
    it(`by a sink behind ${name}`, async () => {
      let text = '';
      class Transferring extends m.OutputBody {
        async push(chunk) {
          await null;
          text += transfer(chunk);
        }
      }
      const output = filter(new m.ByteOutput(new Transferring()));
      for (const [index, line] of TEXT.split(/(?<=\n)/).entries()) {
        await output.write(line);
        if (index % 3 === 0) void output.flush();
      }
      await output.close();
      expect(text).to.equal(TEXT);
    });
  }

  it('when it is what a MemorySink has collected', async () => {
    const sink = m.MemorySink.make();
    transfer(sink.bytes());
    await sink.write('a');
    expect([transfer(sink.bytes()), transfer(sink.bytes())]).to.deep.equal(['a', 'a']);
  });
});
