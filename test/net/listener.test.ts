import { expect } from 'chai';
import { getEventListeners, once } from 'node:events';
import { existsSync } from 'node:fs';
import { EncodingOutput } from 'millrace';
import { BufferedPortal, Listener, SecurePortal, SocketPortal, TimedPortal } from 'millrace/net';
import { failsWith, isPending, rejection, tempPath } from '../support/helpers.js';
import { certificate, closeAfterEach, hungUp, kept, listen, rawClient, text, until } from './support.js';

const dial = async (listener) => kept(await SocketPortal.make(listener.address));
const echoLine = async (portal) => portal.send(`${await portal.input.readLine()}\n`);

async function ask(portal, line) {
  await portal.output.writeLine(line);
  return portal.input.readLine();
}

describe('Listener', () => {
  closeAfterEach();

  it('binds to loopback, and names an address that is taken', async () => {
    const listener = await listen();
    const { host, port } = listener.address;
    expect([host, String(listener)]).to.deep.equal(['127.0.0.1', `Listener(127.0.0.1:${port})`]);
    await failsWith('IO', Listener.make({ port }), new RegExp(`listen on 127.0.0.1:${port}: .*EADDRINUSE`));
    for (const options of [{ backlog: 0 }, { maxConnections: 0 }]) {
      expect(await rejection(Listener.make({ port: 0 }, options))).to.be.instanceOf(RangeError);
    }
  });

  it('accepts in order, and loses no connection to a cancelled call', async () => {
    const listener = await listen();
    const signal = AbortSignal.timeout(1);
    expect(await rejection(listener.accept({ signal }))).to.equal(signal.reason);
    for (const client of [await dial(listener), await dial(listener)]) {
      expect(kept(await listener.accept()).remoteAddress).to.deep.equal(client.localAddress);
    }
  });

  it('stops with its last handle, resets what waits, and leaves accepted connections alone', async () => {
    const listener = await listen();
    const other = listener.share();
    const accepting = listener.accept();
    await listener.close();
    expect([await accepting, await listener.accept()]).to.deep.equal([null, null]);
    const [client, waiting] = [await dial(other), await dial(other)];
    const serving = echoLine(kept(await other.accept()));
    await isPending(serving);
    await other.close();
    await failsWith('IO', waiting.recv());
    await failsWith('IO', dial(other), /ECONNREFUSED/);
    expect(await ask(client, 'hello')).to.equal('hello');
  });

  it('closes when its loop ends, and removes its socket file', async () => {
    const path = tempPath('s');
    const listener = await listen({ path });
    await (await dial(listener)).send('first');
    for await (const portal of listener) {
      expect(await text(kept(portal).recv())).to.equal('first');
      break;
    }
    expect([await listener.accept(), existsSync(path)]).to.deep.equal([null, false]);
  });

  it('resets connections beyond its backlog', async () => {
    const listener = await listen({ port: 0 }, { backlog: 2 });
    const [first] = [await dial(listener), await dial(listener)];
    await failsWith(
      'IO',
      dial(listener).then((third) => third.recv()),
      /ECONNRESET/,
    );
    void listener.serve(echoLine, { onError: () => {} });
    expect([await ask(first, 'a'), await ask(await dial(listener), 'b')]).to.deep.equal(['a', 'b']);
  });

  it('closes connections beyond maxConnections until there is room', async () => {
    const listener = await listen({ port: 0 }, { maxConnections: 1 });
    void listener.serve(echoLine, { onError: () => {} });
    const first = await dial(listener);
    expect(await (await dial(listener)).recv()).to.equal(null);
    expect(await ask(first, 'a')).to.equal('a');
    await first.close();
    await until(async () => (await ask(await dial(listener), 'b').catch(() => {})) === 'b');
  });

  it('hands over what a client sent before it died in the queue', async () => {
    const listener = await listen();
    const socket = await rawClient(listener.address);
    await new Promise((resolve) => socket.write('last words', resolve));
    await once(socket.resetAndDestroy(), 'close');
    const portal = kept(await listener.accept());
    expect(await text(portal.recv())).to.equal('last words');
    await failsWith('IO', portal.recv());
  });

  describe('with TLS', () => {
    async function echoing(test, options = {}, settings = {}) {
      const identity = certificate(test);
      const listener = await listen({ port: 0 }, { ...options, tls: { ...identity, ...settings } });
      void listener.serve(echoLine, { onError: () => {} });
      const greet = async (more) =>
        ask(kept(await SecurePortal.make(listener.address, { ca: identity.cert, ...more })), 'hi');
      return { listener, greet, raw: () => rawClient(listener.address) };
    }

    it('survives clients that send junk, end or reset in the handshake', async function () {
      const { greet, raw } = await echoing(this);
      const junk = await raw();
      junk.write('GET / HTTP/1.1\r\n\r\n');
      await hungUp(junk);
      await hungUp((await raw()).end('\x16\x03\x01'));
      (await raw()).resetAndDestroy();
      expect(await greet()).to.equal('hi');
    });

    it('drops the oldest stalled handshake for a new one, and the rest when it closes', async function () {
      const { listener, greet, raw } = await echoing(this, { backlog: 2 });
      const [oldest, next] = [hungUp(await raw()), hungUp(await raw())];
      expect(await greet()).to.equal('hi');
      await oldest;
      expect(await isPending(next)).to.equal(true);
      await listener.close();
      await next;
    });

    it('drops a handshake that takes too long', async function () {
      const { raw } = await echoing(this, {}, { handshakeTimeout: 20 });
      await hungUp(await raw());
    });

    it('admits only clients with a certificate that it trusts', async function () {
      const known = certificate(this, 'DNS:known.test');
      const { greet } = await echoing(this, {}, { requestCert: true, ca: known.cert });
      const replies = [known, certificate(this), {}].map((credentials) => greet(credentials).catch(() => null));
      expect(await Promise.all(replies)).to.deep.equal(['hi', null, null]);
    });
  });

  describe('serve', () => {
    it('isolates each failure, and closes each connection', async () => {
      const listener = await listen();
      const errors = [];
      const handle = async (portal) => {
        const line = await portal.input.readLine();
        await BufferedPortal.make(portal).send(`${line}\n`);
        if (line === 'fail') throw new Error('as asked');
      };
      const serving = listener.serve(handle, { onError: (error) => errors.push(error.message) });
      const [slow, failing] = [await dial(listener), await dial(listener)];
      await failsWith('IO', ask(failing, 'fail'), /ECONNRESET/);
      await listener.close();
      expect(await isPending(serving)).to.equal(true);
      expect([await ask(slow, 'fine'), await slow.recv()]).to.deep.equal(['fine', null]);
      await serving;
      expect(errors).to.deep.equal(['as asked']);
    });

    for (const kind of ['TCP', 'TLS', 'a connection that it has upgraded']) {
      it(`aborts the half reply of a handler that throws, on ${kind}`, async function () {
        const identity = kind === 'TCP' ? undefined : certificate(this);
        const listener = await listen({ port: 0 }, { tls: kind === 'TLS' ? identity : undefined });
        const handle = async (plain) => {
          const portal = kind.startsWith('T') ? plain : await SecurePortal.make(plain, { ...identity, isServer: true });
          await portal.send('first half');
          await portal.recv();
          throw new Error('no second half');
        };
        void listener.serve(handle, { onError: () => {} });
        const client = identity
          ? kept(await SecurePortal.make(listener.address, { ca: identity.cert }))
          : await dial(listener);
        expect(await text(client.recv())).to.equal('first half');
        await client.send('go on');
        await failsWith('IO', client.recv(), /ECONNRESET/);
      });
    }

    for (const [kind, take] of Object.entries({
      'its portal': (plain) => plain,
      'its output': (plain) => plain.output,
      'an encoder': (plain) => EncodingOutput.make(plain.output),
      'a filter': (plain) => BufferedPortal.make(TimedPortal.make(plain, 60_000)),
      'an upgrade': (plain, identity) => SecurePortal.make(plain, { ...identity, isServer: true }),
    })) {
      for (const ending of ['throws', 'returns']) {
        it(`tells the client that a handler ${ending} after it has disposed of ${kind}`, async function () {
          const identity = kind === 'an upgrade' ? certificate(this) : undefined;
          const listener = await listen();
          const handle = async (plain) => {
            const taken = await take(plain, identity);
            await (taken.output ?? taken).write('reply');
            await taken[Symbol.asyncDispose]();
            if (ending === 'throws') throw new Error('it was only half');
          };
          void listener.serve(handle, { onError: () => {} });
          const client = identity
            ? kept(await SecurePortal.make(listener.address, { ca: identity.cert }))
            : await dial(listener);
          if (ending === 'throws') await failsWith('IO', client.input.readAll(), /ECONNRESET/);
          else expect(await text(client.input.readAll())).to.equal('reply');
        });
      }
    }

    it('ends the output that a handler has disposed of, though the handler runs on', async () => {
      const listener = await listen();
      const heard = new Promise((resolve) => {
        void listener.serve(async ({ input, output }) => {
          await output[Symbol.asyncDispose]();
          resolve(await input.readLine());
        });
      });
      const client = await dial(listener);
      expect(await client.recv()).to.equal(null);
      await client.send('seen\n');
      expect(await heard).to.equal('seen');
    });

    it('reports a failure at once, though the peer does not read', async () => {
      const listener = await listen();
      const handle = (portal) => {
        void portal.send(Buffer.alloc(2 ** 25));
        throw new Error('as asked');
      };
      let serving;
      const reported = new Promise((onError) => (serving = listener.serve(handle, { onError })));
      await rawClient(listener.address).catch(() => {});
      expect((await reported).message).to.equal('as asked');
      await listener.close();
      await serving;
    });

    it('delivers a reply that the handler ended before it threw', async () => {
      const listener = await listen();
      const handle = async (portal) => {
        await portal.send('whole');
        await portal.close();
        throw new Error('afterwards');
      };
      const reported = new Promise((onError) => void listener.serve(handle, { onError }));
      const client = await dial(listener);
      await reported;
      await client.send('still lingering');
      expect(await text(client.input.readAll())).to.equal('whole');
      await client.close();
    });

    it('warns of a failure that nobody takes', async () => {
      const fail = (message) => () => expect.fail(message);
      const printers = process.listeners('warning');
      process.removeAllListeners('warning');
      kept({ close: () => printers.forEach((printer) => process.on('warning', printer)) });
      for (const [options, message] of [
        [undefined, /Listener\(.*\) failed: in the handler/],
        [{ onError: fail('in onError') }, /in onError/],
      ]) {
        const listener = await listen();
        void listener.serve(fail('in the handler'), options);
        const [[warning]] = await Promise.all([once(process, 'warning'), dial(listener)]);
        expect(warning.message).to.match(message);
      }
    });

    for (const isClosed of [false, true]) {
      it(`is cut short by its signal ${isClosed ? 'after' : 'before'} close()`, async () => {
        const listener = await listen();
        const controller = new AbortController();
        const errors = [];
        let reading;
        const handle = (portal) => {
          reading = rejection(portal.recv());
          return new Promise(() => {});
        };
        const serving = listener.serve(handle, { signal: controller.signal, onError: (error) => errors.push(error) });
        const client = await dial(listener);
        await until(() => reading !== undefined);
        if (isClosed) await listener.close().then(() => isPending(serving));
        controller.abort(new Error('shutting down'));
        expect(await rejection(serving)).to.equal(controller.signal.reason);
        expect((await reading).cause).to.equal(controller.signal.reason);
        await failsWith('IO', client.recv());
        expect([await listener.accept(), errors, getEventListeners(controller.signal, 'abort')]).to.deep.equal([
          null,
          [],
          [],
        ]);
      });
    }

    it('closes, and cuts short, a connection that its handler has upgraded', async function () {
      const identity = certificate(this);
      const listener = await listen();
      const controller = new AbortController();
      const handle = async (portal) => echoLine(await SecurePortal.make(portal, { ...identity, isServer: true }));
      const serving = rejection(listener.serve(handle, { signal: controller.signal }));
      const open = async () => kept(await SecurePortal.make(listener.address, { ca: identity.cert }));
      const [idle, served] = [await open(), await open()];
      expect([await ask(served, 'hi'), await served.recv()]).to.deep.equal(['hi', null]);
      controller.abort();
      await serving;
      await failsWith('IO', idle.recv());
    });
  });
});
