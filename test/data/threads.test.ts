import { expect } from 'chai';
import { t } from 'millrace/data';
import { SharedInput, SharedOutput } from 'millrace/threads';
import { collect } from '../support/helpers.js';
import { startWorker } from '../support/workers.js';
import { sourceOf, XDR } from './formats.js';

describe('data streams between threads', () => {
  it('pass each value whole, and once', async () => {
    const words = Array.from({ length: 2000 }, (_, index) => `${index} ${'x'.repeat(index % 90)}`);
    const { sink, stored } = XDR.collector();
    const input = SharedInput.make(sourceOf(await XDR.encode(t.string(), ...words), { sizes: [777] }));
    const output = SharedOutput.make(sink);
    const copy = async ({ input, output }) => {
      const { t, XdrInput, XdrOutput } = await import('millrace/data');
      await XdrOutput.make(output).writeAll(t.string(), XdrInput.make(input).values(t.string()));
      await output.close();
    };
    await Promise.all([1, 2].map(() => startWorker(copy, { input, output }).result));
    await Promise.all([input.close(), output.close()]);
    expect((await collect(XDR.input(sourceOf(stored())).values(t.string()))).sort()).to.eql(words.sort());
  });
});
