import { expect } from 'chai';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { DecodingInput, LockedInput } from 'millrace';
import { DuplexPortal, Portal } from 'millrace/net';
import { failsWith, fuzzRuns, isPending, rejection } from '../support/helpers.js';
import { cut } from '../support/streams.js';
import { closeAfterEach, connected, KINDS, pattern, rawServer, text, until, withRawPeer } from './support.js';

const MIB = 2 ** 20;

for (const [name, open] of Object.entries(KINDS)) {
  describe(`Portal on ${name}`, () => {
    let client, server;
    closeAfterEach();
    beforeEach(async function () {
      [client, server] = await open(this);
    });

    it('gets the reply after it has shut its sending side', async () => {
      await client.send('req');
      await client.output.close();
      expect(await text(server.input.readAll())).to.equal('req');
      await server.send('reply');
      await server.close();
      expect(await text(client.input.readAll())).to.equal('reply');
      await client.close();
    });

    it('sends on after it has shut its input', async () => {
      await client.input.close();
      await failsWith('CLOSED', client.recv());
      await client.send('still here\n');
      expect(await server.input.readLine()).to.equal('still here');
    });

    it('sends while a recv waits', async () => {
      const reply = client.recv(2);
      await client.send('ping');
      await server.send(await server.recvAtLeast(4));
      expect([await text(reply), await text(client.recvAtLeast(2))]).to.deep.equal(['pi', 'ng']);
    });

    it('consumes nothing when the peer ends before recvAtLeast is met', async () => {
      await server.send('ab');
      await server.close();
      expect((await failsWith('INCOMPLETE', client.recvAtLeast(3))).elementsProcessed).to.equal(2);
      expect([await text(client.recv()), await client.recv()]).to.deep.equal(['ab', null]);
    });

    it('carries megabytes both ways at once', async () => {
      const data = pattern(3 * MIB);
      const exchange = async (portal) => {
        const [received] = await Promise.all([portal.input.readAll(), portal.send(data), portal.output.close()]);
        return received.equals(data);
      };
      expect(await Promise.all([exchange(client), exchange(server)])).to.deep.equal([true, true]);
    });

    it('lets a large array be reused once it is sent', async () => {
      const block = Buffer.alloc(MIB);
      const sending = (async () => {
        for (let value = 0; value < 8; value++) await client.send(block.fill(value));
        block.fill(0xff);
      })();
      await isPending(sending);
      for (let value = 0; value < 8; value++) {
        expect((await server.input.readExactly(MIB)).equals(Buffer.alloc(MIB, value))).to.equal(true);
      }
    });

    // These sizes leave the end of the data in one buffer after another on its way up.
    for (const size of [70_000, 90_000, 140_000]) {
      it(`keeps ${size} bytes for a reader that comes late`, async () => {
        await client.output.close();
        const closing = server.send(pattern(size)).then(() => server.close());
        for (let turn = 0; turn < 50; turn++) await nextTurn();
        expect((await client.input.readAll()).equals(pattern(size))).to.equal(true);
        await closing;
      });
    }

    it('delivers what was written when it closes with input unread', async () => {
      const data = pattern(2 * MIB);
      await client.send(pattern(50_000));
      await server.input.peek(1);
      const closing = server.send(data).then(() => server.close());
      expect((await client.input.readAll()).equals(data)).to.equal(true);
      await closing;
    });

    it('closes the channel with its last handle', async () => {
      const other = client.share();
      const waiting = failsWith('CLOSED', client.recv());
      await client.close();
      await waiting;
      await failsWith('CLOSED', client.send('no'));
      await failsWith('CLOSED', client.input.read());
      await other.send('yes');
      expect(await text(server.recvAtLeast(3))).to.equal('yes');
      const end = server.recv();
      expect(await isPending(end)).to.equal(true);
      await other.close();
      expect(await end).to.equal(null);
      expect([other.equals(client), other.equals(server), other.equals(undefined)]).to.deep.equal([true, false, false]);
    });

    it('holds back a writer whose peer never reads', async () => {
      const chunk = Buffer.alloc(64 * 1024);
      let writing;
      while (!(await isPending((writing = client.send(chunk))))) expect(client.output.position).to.be.below(64 * MIB);
      await server.input.skip(client.output.position);
      await writing;
    });

    it('fuzz: delivers any messages, however they are cut', async () => {
      const sizes = fc.array(fc.integer({ min: 1, max: 100_000 }), { minLength: 1, maxLength: 4 });
      const property = fc.asyncProperty(fc.nat(150_000), sizes, async (length, cuts) => {
        const data = pattern(length).subarray(0, Math.min(...cuts) * 200);
        const sending = Promise.all(cut(data, cuts).map((chunk) => client.send(chunk)));
        expect((await server.recvAtLeast(data.length)).equals(data)).to.equal(true);
        await sending;
      });
      await fc.assert(property, fuzzRuns(10));
    });
  });
}

describe('Portal', () => {
  closeAfterEach();

  for (const kind of ['TCP', 'TLS', 'upgraded TCP', 'a pair']) {
    it(`shows an abort on ${kind} as IO, after the data before it`, async function () {
      const [client, server] = await KINDS[kind](this);
      await server.send('good');
      await server.output.flush();
      await server.output.abort();
      expect(await text(client.recvAtLeast(4))).to.equal('good');
      const error = await failsWith('IO', client.recv());
      expect(await rejection(client.recv())).to.equal(error);
      expect([client.isGood(), client.isFail(), client.isBad()]).to.deep.equal([false, false, true]);
    });
  }

  it('takes a reset for IO even when it arrives together with data', async () => {
    const [portal, socket] = await withRawPeer();
    await portal.output.close();
    await once(socket.resume(), 'end');
    socket.write('abc', () => socket.resetAndDestroy());
    expect(await text(portal.recv())).to.equal('abc');
    const error = await failsWith('IO', portal.recv(), /Socket\(127\.0\.0\.1:\d+\) at offset 3/);
    expect(error.cause.code).to.equal('ECONNRESET');
  });

  it('delivers what the socket had buffered before it broke', async () => {
    const socket = connect(await rawServer((peer) => peer.write(pattern(MIB))));
    const portal = DuplexPortal.make(socket);
    await until(() => socket.readableLength > 0);
    const { bytesRead } = socket;
    await new Promise((resolve) => socket.destroy(new Error('broken')).on('close', resolve));
    expect((await portal.input.readExactly(bytesRead)).equals(pattern(bytesRead))).to.equal(true);
    await failsWith('IO', portal.recv(), /broken/);
  });

  it('rejects a write that waits, and then close, when the peer resets', async () => {
    const [portal, socket] = await withRawPeer();
    const writing = portal.send(Buffer.alloc(32 * MIB));
    expect(await isPending(writing)).to.equal(true);
    socket.resetAndDestroy();
    await failsWith('IO', writing);
    await failsWith('IO', portal.close());
  });

  it('reports a reset at close only if something was written, and at disposal only if it is news', async () => {
    const afterReset = async (data) => {
      const [portal, socket] = await withRawPeer();
      await portal.send(data);
      await portal.output.flush();
      socket.resetAndDestroy();
      await failsWith('IO', portal.recv());
      return portal;
    };
    await (await afterReset('')).close();
    await failsWith('IO', (await afterReset('x')).close());
    await (await afterReset('x'))[Symbol.asyncDispose]();
  });

  it('delivers its reply to a peer that sends a lot before it reads', async () => {
    const [portal, socket] = await withRawPeer();
    await portal.send(pattern(MIB));
    const closing = portal.close();
    await new Promise((resolve) => socket.end(Buffer.alloc(16 * MIB), resolve));
    expect(Buffer.concat(await socket.toArray()).equals(pattern(MIB))).to.equal(true);
    await closing;
  });

  it('lets go of a peer that never closes', async () => {
    const socket = connect(await rawServer(() => {}));
    await DuplexPortal.make(socket).close();
    expect(socket.destroyed).to.equal(false);
    await once(socket, 'close');
  });

  it('can be aborted at any moment of closing', async () => {
    for (let ticks = 0; ticks < 20; ticks++) {
      const socket = connect(await rawServer(() => {}));
      await once(socket, 'connect');
      const portal = DuplexPortal.make(socket);
      const closed = once(socket, 'close');
      portal.close().catch(() => {});
      for (let tick = 0; tick < ticks; tick++) await (tick % 5 === 4 ? new Promise(process.nextTick) : undefined);
      await portal.output.abort();
      await closed;
    }
  });

  it('checks its arguments, and loses nothing to a cancelled call', async () => {
    const [near, far] = Portal.pair();
    expect(await rejection(near.send(5))).to.be.instanceOf(TypeError);
    expect(await rejection(near.recv(0))).to.be.instanceOf(RangeError);
    expect(await rejection(near.recvAtLeast(-1))).to.be.instanceOf(RangeError);
    await failsWith('LIMIT', near.recvAtLeast(2 ** 30));
    await far.send('ab');
    expect((await rejection(near.recvAtLeast(3, { signal: AbortSignal.timeout(5) }))).name).to.equal('TimeoutError');
    expect([near.isGood(), near.isFail()]).to.deep.equal([false, true]);
    near.clear();
    await far.send('cd');
    expect([await text(near.recvAtLeast(3)), near.isGood()]).to.deep.equal(['abcd', true]);
  });

  it('shares a portal that has shut one direction', async () => {
    const [near, far] = Portal.pair();
    await near.output.close();
    const other = near.share();
    await near.close();
    await far.send('x');
    expect(await text(other.recv())).to.equal('x');
    expect(() => near.share()).to.throw(/Pair is closed/);
  });

  it('takes filters on its ends', async () => {
    const [client, server] = await connected();
    await server.send(Buffer.from('\ufeffé\n', 'utf16le'));
    expect(await DecodingInput.make(client.input).readLine()).to.equal('é');
  });

  it('keeps a request and its reply together under a lock', async () => {
    const [client, server] = await connected();
    void server.input.pipeTo(server.output).catch(() => {});
    const locked = LockedInput.make(client);
    const ask = (word) =>
      locked.withLock(async (turn) => {
        await turn.share().close();
        await turn.send(word);
        return text(turn.recvAtLeast(word.length));
      });
    const replies = await Promise.all([ask('one'), ask('two'), locked.send('3').then(() => text(locked.recv()))]);
    expect(replies).to.deep.equal(['one', 'two', '3']);
    const guard = await locked.acquire();
    await guard.close();
    await failsWith('CLOSED', guard.send('x'), /released/);
    expect(await ask('open')).to.equal('open');
  });
});
