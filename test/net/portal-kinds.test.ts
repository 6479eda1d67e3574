import { expect } from 'chai';
import { once } from 'node:events';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { BufferedPortal, DuplexPortal, Portal, SocketPortal, TimedPortal } from 'millrace/net';
import { failsWith, isPending, rejection } from '../support/helpers.js';
import { closeAfterEach, connected, kept, rawServer, text, until } from './support.js';

const MIB = 2 ** 20;

describe('TimedPortal', () => {
  closeAfterEach();

  it('times a read out, and loses nothing', async () => {
    const [client, server] = await connected();
    const timed = TimedPortal.make(client, 20);
    await failsWith('TIMEOUT', timed.recv(), /127\.0\.0\.1/);
    await server.send('one');
    await until(() => timed.input.available() > 0);
    expect(await text(timed.recv())).to.equal('one');
    expect([timed.equals(client), timed.remoteAddress]).to.deep.equal([true, client.remoteAddress]);
    expect(String(timed)).to.equal(`Timed(Socket(127.0.0.1:${client.remoteAddress.port}))`);
  });

  it('breaks the connection when a write times out', async () => {
    const [client, server] = await connected();
    await failsWith('TIMEOUT', TimedPortal.make(client, 20).send(Buffer.alloc(32 * MIB)));
    await failsWith('IO', server.input.readAll());
  });

  it('checks its arguments', () => {
    expect(() => TimedPortal.make({}, 1)).to.throw(TypeError, /must be a Portal/);
    expect(() => TimedPortal.make(Portal.pair()[0], -1)).to.throw(RangeError);
  });
});

describe('BufferedPortal', () => {
  it('holds what is sent until it is full or flushed', async () => {
    const [near, far] = Portal.pair();
    const buffered = BufferedPortal.make(near, { size: 4 });
    await buffered.send('abc');
    const first = far.recv();
    expect(await isPending(first)).to.equal(true);
    await buffered.send('de');
    expect(await text(first)).to.equal('abcd');
    await buffered.output.flush();
    expect(await text(far.recv())).to.equal('e');
  });

  it('delivers what it holds when the portal beneath it is closed', async () => {
    const [near, far] = Portal.pair();
    await BufferedPortal.make(near).send('held');
    await near.close();
    expect(await text(far.input.readAll())).to.equal('held');
  });
});

describe('DuplexPortal', () => {
  closeAfterEach();

  it('works on a stream that is not a socket', async () => {
    const stream = new PassThrough();
    const portal = DuplexPortal.make(stream);
    await portal.send('echo');
    expect([await text(portal.recv()), portal.remoteAddress]).to.deep.equal(['echo', undefined]);
    await portal.close();
    await until(() => stream.destroyed);
  });

  it('keeps a socket open for writing after its peer has ended', async () => {
    let reply;
    const portal = kept(DuplexPortal.make(connect(await rawServer((peer) => (reply = peer.end('bye').toArray())))));
    expect(await text(portal.input.readAll())).to.equal('bye');
    await nextTurn();
    await portal.send('thanks');
    await portal.close();
    expect(await text(reply)).to.equal('thanks');
  });

  it('never hangs on a socket that is destroyed, before or after', async () => {
    const address = await rawServer(() => {});
    await failsWith('INCOMPLETE', DuplexPortal.make(connect(address).destroy()).recv());
    const socket = connect(address);
    const portal = DuplexPortal.make(socket);
    const writing = portal.send(Buffer.alloc(32 * MIB));
    await once(socket, 'connect');
    socket.destroy();
    // Only later versions of Node give the write an error of its own.
    expect((await rejection(writing)).code).to.be.oneOf(['INCOMPLETE', 'IO']);
  });

  it('fails a write to a socket that had closed cleanly', async () => {
    const socket = connect(await rawServer((peer) => peer.end())).resume();
    await once(socket, 'close');
    const portal = DuplexPortal.make(socket);
    expect(await portal.recv()).to.equal(null);
    await portal.send('late');
    await failsWith('INCOMPLETE', portal.close());
  });

  it('refuses what is not a Duplex', async () => {
    expect(() => DuplexPortal.make({})).to.throw(TypeError, /a Node Duplex/);
    expect(await rejection(SocketPortal.make(new PassThrough()))).to.be.instanceOf(TypeError);
  });
});
