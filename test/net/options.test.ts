import { expect } from 'chai';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import { mock } from 'node:test';
import { connect as connectSecurely } from 'node:tls';
import { Listener, SecurePortal, SocketPortal } from 'millrace/net';
import { failsWith, needFile, rejection, runModule } from '../support/helpers.js';
import { certificate, closeAfterEach, kept, listen } from './support.js';

describe('the options of sockets', () => {
  closeAfterEach();

  for (const maker of [SocketPortal, SecurePortal]) {
    it(`${maker.name} connects from localAddress and localPort`, async function () {
      // Elsewhere, loopback has one address.
      const host = process.platform === 'linux' ? '127.0.0.2' : '127.0.0.1';
      const tls = maker === SecurePortal ? certificate(this) : undefined;
      const [listener, spare] = [await listen({ port: 0 }, { tls }), await listen({ host, port: 0 })];
      const to = { host: 'localhost', port: listener.address.port };
      const options = { localAddress: host, localPort: spare.address.port, ...(tls && { ca: tls.cert }) };
      await failsWith('IO', maker.make(to, options), /EADDRINUSE/);
      await spare.close();
      expect(kept(await maker.make(to, options)).localAddress).to.deep.equal(spare.address);
      expect(kept(await listener.accept()).remoteAddress).to.deep.equal(spare.address);
      for (const wrong of [{ localAddress: 'localhost' }, { localAddress: 1 }, { localPort: 65536 }]) {
        expect((await rejection(maker.make(to, wrong))).message).to.match(new RegExp(`^${Object.keys(wrong)} must`));
      }
    });
  }

  for (const isSecure of [false, true]) {
    /** The server's side of a new connection. The client sets no options. */
    async function accepted(test, options) {
      const tls = isSecure ? certificate(test) : undefined;
      const listener = await listen({ port: 0 }, { ...options, tls });
      const socket = kept(connect(listener.address).on('error', () => {}));
      await once(socket, 'connect');
      if (tls) kept(connectSecurely({ socket, ca: tls.cert, host: 'localhost' })).on('error', () => {});
      return kept(await listener.accept());
    }

    it(`a listener ${isSecure ? 'with' : 'without'} TLS has its connections probed with keepAlive`, async function () {
      const table = needFile(this, '/proc/net/tcp');
      const hex = ({ port }) => port.toString(16).toUpperCase().padStart(4, '0');
      const timerOf = ({ localAddress, remoteAddress }) =>
        new RegExp(`:${hex(localAddress)} \\w+:${hex(remoteAddress)} 01 \\S+ (\\d+)`).exec(
          readFileSync(table, 'utf8'),
        )[1];
      // While data waits for its acknowledgement, the table shows that timer instead.
      const isProbed = async (portal) => {
        while (timerOf(portal) === '01') await new Promise((wake) => setTimeout(wake, 5));
        return timerOf(portal) === '02';
      };
      expect(await isProbed(await accepted(this, { keepAlive: true }))).to.equal(true);
      expect(await isProbed(await accepted(this, {}))).to.equal(false);
    });

    it(`a listener ${isSecure ? 'with' : 'without'} TLS sets noDelay unless told not to`, async function () {
      const probe = kept(new Socket().on('error', () => {})).connect((await listen()).address);
      await once(probe, 'connect');
      const spy = mock.method(Object.getPrototypeOf(probe._handle), 'setNoDelay');
      kept({ close: () => mock.restoreAll() });
      const isSet = async (options) => {
        spy.mock.resetCalls();
        await accepted(this, options);
        return spy.mock.calls.some((call) => call.arguments[0]);
      };
      expect([await isSet({ noDelay: false }), await isSet({})]).to.deep.equal([false, true]);
    });
  }

  it('must be an object', async () => {
    const { address } = await listen();
    for (const maker of [SocketPortal, SecurePortal, Listener]) {
      expect((await rejection(maker.make(address, 'fast'))).message).to.match(/^options must be an object/);
    }
  });

  it('give one warning for each key that is unknown', async () => {
    const { stdout } = await runModule(`
      import { BufferedPortal, DatagramSocket, Listener, SecurePortal, SocketPortal } from 'millrace/net';
      process.on('warning', ({ message }) => console.log(message.split(',')[0]));
      const listener = await Listener.make({ port: 0 }, { backLog: 1 });
      const portal = await SocketPortal.make(listener.address, { nodelay: true, timeout: 60000 });
      await BufferedPortal.make(portal, { length: 1 }).close();
      await (await DatagramSocket.make({ port: 0 }, { group: [] })).close();
      await SecurePortal.make(listener.address, { CA: '', ca: [], signal: AbortSignal.abort() }).catch(() => {});
      await listener.close();`);
    expect(stdout.trim().split('\n')).to.deep.equal([
      'Listener.make has no option "backLog"',
      'SocketPortal.make has no option "nodelay"',
      'BufferedPortal.make has no option "length"',
      'DatagramSocket.make has no option "group"',
      'SecurePortal.make has no option "CA"',
    ]);
  });

  it('load TLS only when it is used', async () => {
    const { stdout } = await runModule(`
      import { Listener, SocketPortal } from 'millrace/net';
      const listener = await Listener.make({ port: 0 });
      const serving = listener.serve(() => {});
      await (await SocketPortal.make(listener.address)).close();
      await Promise.all([listener.close(), serving]);
      console.log(process.moduleLoadList.filter((name) => /^NativeModule (tls|net)$/.test(name)).join());`);
    expect(stdout).to.equal('NativeModule net\n');
  });
});
