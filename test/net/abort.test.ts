import { expect } from 'chai';
import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import { DuplexPortal } from 'millrace/net';
import { failsWith, rejection } from '../support/helpers.js';
import { certificate, closeAfterEach, connected, kept, listen, rawClient, text } from './support.js';

const closed = (socket) => new Promise((resolve) => socket.on('close', resolve));

describe('aborting a socket from elsewhere', () => {
  closeAfterEach();

  const sockets = {
    'was still connecting': (address) => connect(address),
    'has TLS': (address, ca) => connectSecurely({ ...address, ca }),
    'has TLS around a connected socket': async (address, ca) =>
      connectSecurely({ socket: await rawClient(address), ca }),
    'has TLS around a connecting socket': (address, ca) => connectSecurely({ socket: connect(address), ca }),
  };
  for (const [name, open] of Object.entries(sockets)) {
    it(`resets one that ${name}`, async function () {
      const tls = name.includes('TLS') ? certificate(this) : undefined;
      const listener = await listen({ port: 0 }, { tls });
      const socket = await open(listener.address, tls?.cert);
      const portal = DuplexPortal.make(socket);
      await portal.send('half');
      const peer = kept(await listener.accept());
      expect(await text(peer.recv())).to.equal('half');
      // With input unread, closing would reset the connection anyway.
      await peer.send('seen');
      await portal.recv();
      await Promise.all([closed(socket), portal.output.abort()]);
      await failsWith('IO', peer.recv(), /ECONNRESET/);
    });
  }

  it('resets one that has not yet heard that it is connected', async function () {
    if (process.platform !== 'linux') this.skip();
    const listener = await listen();
    const socket = connect(listener.address);
    const portal = DuplexPortal.make(socket);
    await once(socket, 'connectionAttempt');
    expect(socket.connecting).to.equal(true);
    await Promise.all([closed(socket), portal.output.abort()]);
    await failsWith('IO', kept(await listener.accept()).recv(), /ECONNRESET/);
  });

  it('closes one that is still looking its host up', async () => {
    const socket = connect({ host: 'localhost', port: (await listen()).address.port, lookup: () => {} });
    const portal = DuplexPortal.make(socket);
    await Promise.all([closed(socket), portal.output.abort()]);
    await failsWith('CLOSED', portal.recv());
  });
});

describe('a failed write to a socket', () => {
  closeAfterEach();

  it('does not count what only the system has taken as arrived', async () => {
    const [near, far] = await connected();
    await near.send('never read');
    await near.output.flush();
    await far.output.abort();
    const writeOn = async () => {
      for (;;) await near.send('more').then(() => near.output.flush());
    };
    expect((await rejection(writeOn())).position ?? 0).to.equal(0);
  });
});
