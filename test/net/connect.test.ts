import { expect } from 'chai';
import { getEventListeners, once } from 'node:events';
import { Socket } from 'node:net';
import { mock } from 'node:test';
import { Worker } from 'node:worker_threads';
import { Listener, SocketPortal } from 'millrace/net';
import { failsWith, rejection, tempPath } from '../support/helpers.js';
import { closeAfterEach, connected, hasIpv6, kept, listen, text } from './support.js';

/** A server whose thread sleeps, so that it accepts nothing and its queue in the system fills up. */
const STALLED = `
  const server = require('node:net').createServer().listen({ port: 0, host: '127.0.0.1', backlog: 1 }, () => {
    require('node:worker_threads').parentPort.postMessage(server.address().port);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  });`;

describe('SocketPortal', () => {
  closeAfterEach();

  for (const host of [undefined, '::1']) {
    it(`knows both addresses on ${host ?? 'the default host'}`, async function () {
      if (host && !hasIpv6) this.skip();
      const [client, server] = await connected({ host, port: 0 });
      expect(client.remoteAddress.host).to.equal(host ?? '127.0.0.1');
      expect([client.remoteAddress, client.localAddress]).to.deep.equal([server.localAddress, server.remoteAddress]);
      expect(String(client)).to.equal(`Socket(${host ? '[::1]' : '127.0.0.1'}:${server.localAddress.port})`);
    });
  }

  it('knows the path of a Unix socket', async () => {
    const address = { path: tempPath('s') };
    const [client, server] = await connected(address);
    expect([client.remoteAddress, client.localAddress]).to.deep.equal([address, undefined]);
    expect([server.remoteAddress, server.localAddress]).to.deep.equal([undefined, address]);
  });

  it('names the address that refuses', async () => {
    const listener = await listen();
    const { port } = listener.address;
    await listener.close();
    const error = await failsWith('IO', SocketPortal.make({ port }), new RegExp(`connect to 127.0.0.1:${port}: `));
    expect(error.cause.code).to.equal('ECONNREFUSED');
    await failsWith('IO', SocketPortal.make({ host: 'localhost', port }), /localhost:\d+: .*ECONNREFUSED/);
    await failsWith('IO', SocketPortal.make({ path: tempPath('missing') }), /missing": .*ENOENT/);
  });

  it('names the address that times out, and obeys a signal', async function () {
    if (process.platform !== 'linux') this.skip();
    const worker = new Worker(STALLED, { eval: true, execArgv: [] });
    kept({ close: () => worker.terminate() });
    const [port] = await once(worker, 'message');
    const fillQueue = async () => {
      for (;;) kept(await SocketPortal.make({ port }, { timeout: 100 }));
    };
    await failsWith('TIMEOUT', fillQueue(), new RegExp(`^Cannot connect to 127.0.0.1:${port} within 100 ms$`));
    const signal = AbortSignal.timeout(5);
    expect(await rejection(SocketPortal.make({ port }, { signal }))).to.equal(signal.reason);
    expect(await rejection(SocketPortal.make({ port }, { signal }))).to.equal(signal.reason);
  });

  it('forgets the signal once it is connected', async () => {
    const listener = await listen();
    const controller = new AbortController();
    const client = kept(await SocketPortal.make(listener.address, { signal: controller.signal }));
    expect(getEventListeners(controller.signal, 'abort')).to.deep.equal([]);
    controller.abort();
    await client.send('alive');
    expect(await text(kept(await listener.accept()).recv())).to.equal('alive');
  });

  it('sets noDelay and keepAlive', async () => {
    const { address } = await listen();
    const spies = ['setNoDelay', 'setKeepAlive'].map((name) => mock.method(Socket.prototype, name));
    kept({ close: () => mock.restoreAll() });
    kept(await SocketPortal.make(address));
    kept(await SocketPortal.make(address, { noDelay: false, keepAlive: true }));
    expect(spies.flatMap((spy) => spy.mock.calls.map((call) => call.arguments[0]))).to.deep.equal([
      true,
      false,
      false,
      true,
    ]);
  });

  it('refuses an address that Node would take for another', async () => {
    const wrong = [
      [undefined, TypeError],
      [{}, TypeError],
      [{ port: '80' }, TypeError],
      [{ port: 65536 }, RangeError],
      [{ host: '', port: 65536 }, TypeError],
      [{ path: '' }, TypeError],
      [{ path: tempPath('x'.repeat(110)) }, RangeError],
    ];
    for (const [address, kind] of wrong) {
      expect(await rejection(SocketPortal.make(address))).to.be.instanceOf(kind);
      expect(await rejection(Listener.make(address))).to.be.instanceOf(kind);
    }
    expect(await rejection(SocketPortal.make({ port: 0 }))).to.be.instanceOf(RangeError);
    expect(await rejection(SocketPortal.make((await listen()).address, { timeout: -1 }))).to.be.instanceOf(RangeError);
  });
});
