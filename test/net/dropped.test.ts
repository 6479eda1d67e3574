import { expect } from 'chai';
import { runModule } from '../support/helpers.js';

/** Runs `body` beside a plain server that echoes. `collectUntil` collects garbage until its condition holds. */
async function withGarbageCollector(body) {
  const source = `
    import { once } from 'node:events';
    import { createServer } from 'node:net';
    import { setImmediate as nextTurn } from 'node:timers/promises';
    import { DecodingInput } from 'millrace';
    import { Listener, SocketPortal, TimedPortal } from 'millrace/net';
    const peers = new Set();
    let heard = '';
    const server = createServer((socket) => {
      peers.add(socket.on('data', (data) => (heard += data)).on('close', () => peers.delete(socket)));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const connect = async () => (await Promise.all([SocketPortal.make({ port: server.address().port }), once(server, 'connection')]))[0];
    const collectUntil = async (isDone) => { do gc(), await nextTurn(); while (!isDone()); };
    ${body}
    server.close();`;
  const { stdout, stderr, status } = await runModule(source, { flags: ['--expose-gc'], timeout: 30_000 });
  expect([stderr, status]).to.deep.equal(['', 0]);
  return stdout;
}

describe('a portal that is dropped unclosed', () => {
  it('delivers what was sent, and frees its descriptor', async () => {
    const stdout = await withGarbageCollector(`
      const uses = [
        () => {},
        (portal) => portal.send('a'),
        (portal) => TimedPortal.make(portal, 1000).send('b'),
        (portal) => portal.input.close(),
        (portal) => portal.output.close(),
      ];
      for (const use of uses) await connect().then(use);
      await collectUntil(() => peers.size === 0);
      console.log(heard);`);
    expect(stdout).to.equal('ab\n');
  });

  it('stays open while a call waits, or one of its ends is in use', async () => {
    const stdout = await withGarbageCollector(`
      const reading = await connect().then((portal) => [DecodingInput.make(portal.input).readAll()]);
      const output = await connect().then((portal) => portal.output);
      let rounds = 5;
      await collectUntil(() => --rounds === 0);
      [...peers][0].end('reply');
      await output.write('request');
      await output.close();
      console.log(await reading[0]);
      await collectUntil(() => peers.size === 0);
      console.log(heard);`);
    expect(stdout).to.equal('reply\nrequest\n');
  });
});
