// Failures that come after a sink's push has resolved, and errors that say nothing themselves.
import { expect } from 'chai';
import { Readable } from 'node:stream';
import * as m from 'millrace';
import { failsWith, needFile, run } from '../support/helpers.js';

/** The warnings of a program, in which `failing()` is a sink that fails late, and `failure` the wait for that. */
async function warningsOf(program) {
  const source = `
    import { Writable } from 'node:stream';
    import * as m from 'millrace';
    process.on('warning', ({ message }) => console.log(message));
    const stream = new Writable({ write: (_, __, done) => setImmediate(done, new Error('disk full')) });
    const failing = () => m.WritableSink.make(stream);
    const failure = new Promise((resolve) => stream.on('close', resolve));
    ${program}`;
  const { status, stdout, stderr } = await run(process.execPath, ['--input-type=module', '-e', source]);
  expect(status, stderr).to.equal(0);
  return stdout.split('\n').filter(Boolean);
}

describe('a write that fails after its push', function () {
  this.timeout(20_000);

  it('warns once for each Node stream, also beneath a filter', async () => {
    for (const output of ['failing()', 'm.EncodingOutput.make(failing())']) {
      const warnings = await warningsOf(`await ${output}.writeLine('lost');`);
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.match(/Writable.* failed.*disk full/);
    }
  });

  it('warns of a file, unless a call has reported it', async function () {
    needFile(this, '/dev/full');
    const warnings = await warningsOf(`
      const [unclosed, closed, aborted] = [1, 2, 3].map(() => m.FileSink.make('/dev/full'));
      for (const output of [unclosed, closed, aborted]) await output.writeLine('lost');
      await closed.close().catch(() => {});
      await aborted.abort();`);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/dev.full.*ENOSPC/);
  });

  it('says nothing once a call has reported it, or the output is aborted', async () => {
    for (const call of ['flush', 'close', 'abort']) {
      const program = `
        const output = m.EncodingOutput.make(failing());
        await Promise.all([output.writeLine('lost'), failure]);
        await output.${call}().catch(() => {});`;
      expect(await warningsOf(program)).to.deep.equal([]);
    }
  });

  it('says nothing of a stream that goes after all has arrived', async () => {
    const program = `
      for (const callsBack of [true, false]) {
        const peer = new Writable({ write: (_, __, done) => done() });
        if (!callsBack) peer.write = (chunk) => Writable.prototype.write.call(peer, chunk);
        await m.WritableSink.make(peer).writeLine('arrived');
        setImmediate(() => peer.destroy());
      }`;
    expect(await warningsOf(program)).to.deep.equal([]);
  });
});

describe('an error without a message', () => {
  it('is told by its cause, or else its name', async () => {
    const cyclic = new RangeError();
    cyclic.cause = cyclic;
    for (const [error, text] of [
      [new TypeError('', { cause: new Error('', { cause: 'bad header' }) }), 'bad header'],
      [new AggregateError([new Error('refused')]), 'refused'],
      [new TypeError(), 'TypeError'],
      [cyclic, 'RangeError'],
    ]) {
      const { message } = await failsWith('IO', m.ReadableSource.make(new Readable().destroy(error)).read());
      expect(message.split(': ').at(-1)).to.equal(text);
    }
  });
});
