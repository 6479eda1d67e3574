import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { SocketPortal } from 'millrace/net';
import { runModule } from '../support/helpers.js';
import { closeAfterEach, hungUp, kept, listen, rawClient, text, until } from './support.js';

async function resultOf(source) {
  const imports = `import { Listener, SocketPortal } from 'millrace/net';`;
  const { status, stdout, stderr } = await runModule(imports + source, { flags: ['--expose-gc'] });
  expect([status, stderr]).to.deep.equal([0, '']);
  return JSON.parse(stdout);
}

describe('a server under load', () => {
  closeAfterEach();

  it('gives 1,000 connections at once each its own reply', async () => {
    const listener = await listen();
    let open = 0;
    const serving = listener.serve(async (portal) => {
      open++;
      await portal.send(`re: ${await portal.input.readLine()}`);
    });
    const clients = await Promise.all(
      Array.from({ length: 1000 }, () => SocketPortal.make(listener.address).then(kept)),
    );
    await until(() => open === 1000);
    const replies = clients.map((client, index) => client.send(`${index}\n`).then(() => text(client.input.readAll())));
    expect(await Promise.all(replies)).to.deep.equal(clients.map((_, index) => `re: ${index}`));
    await listener.close();
    await serving;
  });

  for (const [how, code] of Object.entries({ end: 'INCOMPLETE', resetAndDestroy: 'IO' })) {
    it(`gets ${code} from a peer that is cut by ${how}() at any byte of its request`, async () => {
      const request = Buffer.from('\x05hello');
      const listener = await listen();
      const outcomes = [];
      const handle = async ({ input }) => {
        const [length] = await input.readExactly(1);
        outcomes.push(await text(input.readExactly(length)));
      };
      void listener.serve(handle, { onError: (error) => outcomes.push(error.code) });
      for (let length = 0; length <= request.length; length++) {
        const socket = await rawClient(listener.address);
        socket.write(request.subarray(0, length), () => socket[how]());
        await hungUp(socket);
        await until(() => outcomes.length > length);
      }
      expect(outcomes).to.deep.equal([...Array(request.length).fill(code), 'hello']);
    });
  }

  it('holds a writer back in flat memory while its peer never reads', async () => {
    const { written, grown } = await resultOf(`
      const listener = await Listener.make({ port: 0 });
      const client = await SocketPortal.make(listener.address);
      const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
      const before = used();
      const chunk = Buffer.alloc(1000);
      void (async () => {
        while (client.output.position < 2 ** 28) await client.send(chunk);
      })().catch(() => {});
      let written;
      while (written !== (written = client.output.position)) await new Promise((wake) => setTimeout(wake, 100));
      console.log(JSON.stringify({ written, grown: used() - before }));
      await listener.close();
    `);
    expect(written).to.be.within(2 ** 16, 2 ** 26);
    expect(grown).to.be.below(2 ** 21);
  });

  it('has no descriptor left after 10,000 connections, however they end', async function () {
    if (!existsSync('/proc/self/fd')) this.skip();
    const { served, left } = await resultOf(`
      import { readdirSync } from 'node:fs';
      const descriptors = () => readdirSync('/proc/self/fd').length;
      const listener = await Listener.make({ port: 0 });
      const before = descriptors();
      let served = 0;
      const handle = async (portal) => {
        served++;
        if (String(await portal.recv()) === '1') throw new Error('as asked');
        await portal.send('reply');
      };
      const serving = listener.serve(handle, { onError() {} });
      const endings = [
        (client) => client.input.readAll().then(() => client.close()),
        (client) => client.recv().catch(() => client.close()).catch(() => {}),
        (client) => client.close(),
        (client) => client.output.abort(),
      ];
      await Promise.all(Array.from({ length: 50 }, async () => {
        for (let count = 0; count < 200; count++) {
          const client = await SocketPortal.make(listener.address);
          await client.send(String(count % 4));
          await endings[count % 4](client);
        }
      }));
      for (let turn = 0; turn < 100 && (served < 10000 || descriptors() > before); turn++) {
        await new Promise((wake) => setTimeout(wake, 10));
      }
      const left = descriptors() - before;
      await listener.close();
      await serving;
      console.log(JSON.stringify({ served, left }));
    `);
    expect({ served, left }).to.deep.equal({ served: 10_000, left: 0 });
  });
});
