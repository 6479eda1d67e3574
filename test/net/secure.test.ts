import { expect } from 'chai';
import { once } from 'node:events';
import { connect } from 'node:tls';
import { BufferedPortal, Portal, SecurePortal, SocketPortal, TimedPortal } from 'millrace/net';
import { failsWith, isPending, rejection } from '../support/helpers.js';
import {
  certificate,
  closeAfterEach,
  connected,
  hungUp,
  kept,
  listen,
  rawServer,
  text,
  until,
  upgraded,
  withRawPeer,
} from './support.js';

describe('SecurePortal', () => {
  let identity, asServer, asClient;
  closeAfterEach();
  before(function () {
    identity = certificate(this);
    asServer = { ...identity, isServer: true };
    asClient = { ca: identity.cert };
  });

  it('tells the server the host name, but never an address', async () => {
    const names = [];
    const SNICallback = (name, done) => done(null, void names.push(name));
    const { port } = (await listen({ port: 0 }, { tls: { ...identity, SNICallback } })).address;
    kept(await SecurePortal.make({ port }, asClient));
    expect(names).to.deep.equal([]);
    const portal = kept(await SecurePortal.make({ host: 'localhost', port }, asClient));
    kept(await SecurePortal.make(await SocketPortal.make({ host: 'localhost', port }), asClient));
    expect(names).to.deep.equal(['localhost', 'localhost']);
    expect(String(portal)).to.equal(`Secure(Socket(127.0.0.1:${port}))`);
  });

  it('refuses a certificate that nobody vouches for, unless told not to', async () => {
    const { address } = await listen({ port: 0 }, { tls: identity });
    for (const options of [undefined, { rejectUnauthorized: undefined }]) {
      const error = await failsWith('IO', SecurePortal.make(address, options), /TLS to 127\.0\.0\.1:\d+: self.signed/);
      expect(error.cause.code).to.equal('DEPTH_ZERO_SELF_SIGNED_CERT');
    }
    kept(await SecurePortal.make(address, { rejectUnauthorized: false }));
  });

  it('checks the certificate against the host, also in an upgrade', async function () {
    const named = certificate(this, 'DNS:localhost');
    const { port } = (await listen({ port: 0 }, { tls: named })).address;
    const ca = named.cert;
    kept(await SecurePortal.make({ host: 'localhost', port }, { ca }));
    kept(await SecurePortal.make({ port }, { ca, servername: 'localhost' }));
    for (const to of [{ port }, await SocketPortal.make({ port })]) {
      expect((await failsWith('IO', SecurePortal.make(to, { ca }))).cause.code).to.equal(
        'ERR_TLS_CERT_ALTNAME_INVALID',
      );
    }
    await failsWith(
      'IO',
      SecurePortal.make({ host: 'localhost', port }, { ca, servername: 'other.test' }),
      /other\.test/,
    );
  });

  it('fails on a server that stalls, hangs up or answers junk', async () => {
    await failsWith('TIMEOUT', SecurePortal.make(await rawServer(() => {}), { timeout: 30 }), /127\.0\.0\.1:\d+/);
    await failsWith('IO', SecurePortal.make(await rawServer((socket) => socket.end())));
    await failsWith('IO', SecurePortal.make(await rawServer((socket) => socket.write('HTTP/1.1 400 No\r\n'))));
  });

  it('forgets the signal once it is connected', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const [near, far] = await connected();
    const sides = [SecurePortal.make(near, { ...asClient, signal }), SecurePortal.make(far, { ...asServer, signal })];
    const [client, server] = await Promise.all(sides);
    controller.abort();
    await client.send('alive');
    expect(await text(server.recv())).to.equal('alive');
  });

  it('takes tampered records for IO', async () => {
    const [portal, socket] = await withRawPeer();
    kept(connect({ ...asClient, socket }).on('error', () => {}));
    const secure = await SecurePortal.make(portal, asServer);
    socket.write('\x17\x03\x03\x00\x20' + 'x'.repeat(32), 'latin1');
    await failsWith('IO', secure.recv());
  });

  for (const [name, open] of Object.entries({ TCP: connected, 'a pair': async () => Portal.pair() })) {
    describe(`upgrading ${name}`, () => {
      let client, server;
      beforeEach(async () => ([client, server] = (await open()).map(kept)));

      it('follows a plain exchange, whose last write it flushes', async () => {
        const serving = (async () => {
          await server.input.expect('STARTTLS\n');
          await server.send('go\n');
          const secure = await SecurePortal.make(server, asServer);
          await secure.input.pipeTo(secure.output);
        })();
        await client.send('STARTTLS\n');
        await client.input.expect('go\n');
        const secure = await SecurePortal.make(client, asClient);
        await failsWith('CLOSED', client.send('plain'));
        await failsWith('CLOSED', client.recv());
        await secure.send('secret');
        await secure.output.close();
        expect(await text(secure.input.readAll())).to.equal('secret');
        expect(secure.remoteAddress).to.deep.equal(client.remoteAddress);
        await serving;
      });

      it('refuses unread plain text on either side, and leaves it there', async () => {
        const buffered = BufferedPortal.make(server, { size: 3 });
        await client.send('STARTTLS\nDELETE\n');
        await buffered.input.readLine();
        await failsWith(
          'FORMAT',
          SecurePortal.make(buffered, asServer),
          /7 bytes of plain text are unread at offset 9/,
        );
        expect(await buffered.input.readLine()).to.equal('DELETE');
        await server.send('injected');
        await until(() => client.input.available() > 0);
        await failsWith('FORMAT', SecurePortal.make(client, asClient));
        expect(await text(client.recv())).to.equal('injected');
      });

      it('never delivers plain text that comes late, or that looks like a handshake', async () => {
        await client.send('\x16DELETE everything\n');
        await server.input.peek(1);
        await failsWith('IO', SecurePortal.make(server, asServer));
        [client, server] = await open();
        const securing = SecurePortal.make(server, asServer);
        expect(await isPending(securing)).to.equal(true);
        await client.send('DELETE everything\n');
        await failsWith('IO', securing);
      });

      it('takes a handshake that has arrived already', async () => {
        const connecting = SecurePortal.make(client, asClient);
        expect([...(await server.input.peek(1))]).to.deep.equal([0x16]);
        const secure = await SecurePortal.make(server, asServer);
        await (await connecting).send('hello');
        expect(await text(secure.recv())).to.equal('hello');
      });

      it('keeps the time limit, and survives it', async () => {
        const timed = TimedPortal.make(client, 20);
        await failsWith('TIMEOUT', timed.recv());
        const [near, far] = await upgraded([timed, server], identity);
        expect(String(near)).to.match(/^Timed\(Secure\(/);
        await failsWith('TIMEOUT', near.recv());
        await far.send('late');
        await until(() => near.input.available() > 0);
        expect(await text(near.recv())).to.equal('late');
      });

      it('is closed with the portal that it came from', async () => {
        const [near, far] = await upgraded([client, server], identity);
        await near.send('last');
        await client.close();
        expect(await text(far.input.readAll())).to.equal('last');
      });

      it('gives up when its portal is closed', async () => {
        const securing = SecurePortal.make(server, asServer);
        expect(await isPending(securing)).to.equal(true);
        await server.close();
        await failsWith('IO', securing);
        await failsWith('CLOSED', SecurePortal.make(server, asServer));
      });

      for (const isServer of [true, false]) {
        for (const isEarly of [true, false]) {
          it(`fails as ${isServer ? 'server' : 'client'} if the peer ends ${isEarly ? 'before' : 'in'} the handshake`, async () => {
            if (isEarly) await client.output.close().then(() => server.recv());
            const securing = failsWith('IO', SecurePortal.make(server, isServer ? asServer : asClient));
            await isPending(securing);
            await client.output.close();
            await securing;
          });
        }
      }

      it("checks the client's certificate when it asks for one", async function () {
        const known = certificate(this, 'DNS:known.test');
        const admits = async (credentials) => {
          const [near, far] = (await open()).map(kept);
          SecurePortal.make(near, { ...asClient, ...credentials }).catch(() => {});
          return SecurePortal.make(far, { ...asServer, requestCert: true, ca: known.cert }).then(Boolean, () => false);
        };
        expect([await admits(known), await admits(identity), await admits({})]).to.deep.equal([true, false, false]);
      });
    });
  }

  it('hangs up when its own key is unusable or the handshake times out', async () => {
    for (const options of [{ key: 'junk' }, { timeout: 10 }]) {
      const [portal, socket] = await withRawPeer();
      expect((await rejection(SecurePortal.make(portal, { ...asServer, ...options }))).message).to.match(/start TLS/);
      await hungUp(socket);
    }
  });

  it("serves Node's own client", async () => {
    const listener = await listen({ port: 0 }, { tls: identity });
    const socket = kept(connect({ ...listener.address, ...asClient })).end('hello');
    const portal = await listener.accept();
    await portal.input.pipeTo(portal.output);
    expect(await text(once(socket, 'data'))).to.equal('hello');
  });
});
