import { expect } from 'chai';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { DatagramSocket } from 'millrace/net';
import { failsWith, fileWith, isPending, rejection, runNode } from '../support/helpers.js';
import { closeAfterEach, hasIpv6, kept } from './support.js';

const open = async (address = undefined, options = undefined) => kept(await DatagramSocket.make(address, options));
const next = async (socket) => String((await socket.recv()).data);

describe('DatagramSocket', () => {
  closeAfterEach();

  for (const host of [undefined, '::1']) {
    it(`keeps each datagram whole, and names its sender, on ${host ?? 'the default host'}`, async function () {
      if (host && !hasIpv6) this.skip();
      const [near, far] = [await open({ host, port: 0 }), await open({ host, port: 0 })];
      expect(near.address.host).to.equal(host ?? '127.0.0.1');
      const messages = ['é', '', new Uint8Array([0, 1, 2]).subarray(1)];
      await Promise.all(messages.map((message) => near.send(message, { port: far.address.port })));
      for (const message of messages) {
        expect(await far.recv()).to.deep.equal({ data: Buffer.from(message), from: near.address });
      }
    });
  }

  it('loses nothing to a cancelled recv, and survives a failed send', async () => {
    const socket = await open({ host: 'localhost', port: 0 });
    const signal = AbortSignal.timeout(1);
    expect(await rejection(socket.recv({ signal }))).to.equal(signal.reason);
    await failsWith('IO', socket.send(Buffer.alloc(70_000), socket.address), /70000 bytes to .*EMSGSIZE/);
    await socket.send('small', socket.address);
    expect([await next(socket), socket.isFail(), socket.isBad()]).to.deep.equal(['small', true, false]);
  });

  for (const [size, most] of [
    [2, 4096],
    [8192, 512],
  ]) {
    it(`keeps the first ${most} datagrams of ${size} bytes, and has room again once they are read`, async () => {
      const socket = await open();
      for (let index = 0; index < most + 20; index++) {
        const data = Buffer.alloc(size);
        data.writeUInt16BE(index);
        await socket.send(data, socket.address).then(() => nextTurn());
      }
      await nextTurn();
      for (let index = 0; index < most; index++) expect((await socket.recv()).data.readUInt16BE()).to.equal(index);
      const fresh = next(socket);
      expect(await isPending(fresh)).to.equal(true);
      await socket.send('fresh', socket.address);
      expect(await fresh).to.equal('fresh');
    });
  }

  it('sends in the order made, however each address is given', async () => {
    const [near, far] = [await open(), await open()];
    await near.connect(far.address);
    const addresses = [{ host: 'localhost', port: far.address.port }, undefined, far.address];
    addresses.forEach((to, index) => void near.send(`${index}`, to));
    expect([await next(far), await next(far), await next(far)]).to.deep.equal(['0', '1', '2']);
  });

  it('reports at close a failed send that nobody awaited, and no other', async () => {
    const [large, wrong, told] = await Promise.all([1, 2, 3].map(() => DatagramSocket.make()));
    void large.send(Buffer.alloc(70_000), large.address);
    void wrong.send(42, wrong.address);
    await failsWith('IO', told.send(Buffer.alloc(70_000), told.address));
    await failsWith('IO', large.close(), /EMSGSIZE/);
    expect(await rejection(wrong.close())).to.be.instanceOf(TypeError);
    await told.close();
  });

  it('finishes its sends at close, rejects its reads, and frees the port', async () => {
    const [near, far] = [await open(), await open()];
    await failsWith('IO', open(near.address), /bind to 127\.0\.0\.1:\d+: .*EADDRINUSE/);
    const reading = failsWith('CLOSED', near.recv());
    await Promise.all([near.send('last', far.address), near.close(), reading]);
    expect(await next(far)).to.equal('last');
    await failsWith('CLOSED', near.send('x', far.address));
    await open(near.address);
  });

  for (const [host, spelling] of [
    ['127.0.0.1', 'localhost'],
    ['127.0.0.1', undefined],
    ['::1', '0:0:0:0:0:0:0:1'],
  ]) {
    it(`hears only the peer on ${host} that it is connected to as ${spelling}`, async function () {
      if (host === '::1' && !hasIpv6) this.skip();
      const [near, peer, other] = await Promise.all([1, 2, 3].map(() => open({ host, port: 0 })));
      await other.send('early', near.address);
      await peer.send('kept', near.address);
      await isPending(new Promise(() => {}));
      await Promise.all([near.connect({ host: spelling, port: peer.address.port }), near.send('hello')]);
      expect(await peer.recv()).to.deep.equal({ data: Buffer.from('hello'), from: near.address });
      await other.send('late', near.address);
      await peer.send('reply', near.address);
      expect([await next(near), await next(near)]).to.deep.equal(['kept', 'reply']);

      await near.connect(other.address);
      await near.send('your turn');
      expect((await other.recv()).from).to.deep.equal(near.address);
      await peer.send('dropped', near.address);
      await other.send('heard', near.address);
      expect(await next(near)).to.equal('heard');
    });
  }

  it('keeps its peer when connect fails', async () => {
    const [near, peer] = [await open(), await open()];
    expect((await rejection(near.send('nowhere'))).message).to.match(/^to must be an address/);
    await near.connect(peer.address);
    expect(await rejection(near.connect({ port: 0 }))).to.be.instanceOf(RangeError);
    await failsWith('IO', near.connect({ host: '::1', port: peer.address.port }), /not an IPv4 address/);
    await Promise.all([near.send('last'), near.close()]);
    expect(await next(peer)).to.equal('last');
    await failsWith('CLOSED', near.connect(peer.address));
  });

  it('is its own in each worker of a cluster', async () => {
    const script = `
      import cluster from 'node:cluster';
      import { once } from 'node:events';
      import { DatagramSocket } from ${JSON.stringify(import.meta.resolve('millrace/net'))};
      if (cluster.isPrimary) {
        const workers = [cluster.fork(), cluster.fork()];
        const ports = await Promise.all(workers.map(async (worker) => (await once(worker, 'message'))[0]));
        for (const worker of workers) worker.process.kill();
        console.log(new Set(ports).size);
      } else process.send((await DatagramSocket.make()).address.port);`;
    expect((await runNode([fileWith(script, 'cluster.mjs')])).stdout).to.equal('2\n');
  });

  it('checks its arguments', async () => {
    const socket = await open();
    expect(await rejection(socket.send(5, socket.address))).to.be.instanceOf(TypeError);
    expect(await rejection(socket.send('x', { port: 0 }))).to.be.instanceOf(RangeError);
    for (const groups of ['239.1.2.3', ['127.0.0.1'], [5]]) {
      expect(await rejection(open(undefined, { groups }))).to.be.instanceOf(TypeError);
    }
  });

  // Linux gives the loopback interface a broadcast address and multicast of its own, so nothing leaves it.
  describe('on the loopback interface of Linux', () => {
    before(function () {
      if (process.platform !== 'linux') this.skip();
    });

    it('broadcasts only when it is allowed to', async () => {
      const receiver = await open({ host: '127.255.255.255', port: 0 });
      await failsWith('IO', (await open()).send('no', receiver.address), /EACCES/);
      await (await open(undefined, { broadcast: true })).send('all', receiver.address);
      expect(await next(receiver)).to.equal('all');
    });

    it('reaches every member of a group, and nobody else', async () => {
      const first = await open(undefined, { groups: ['239.255.0.1', '239.255.0.2'] });
      const { port } = first.address;
      const second = await open({ port }, { groups: ['239.255.0.2'] });
      await first.send('one', { host: '239.255.0.1', port });
      expect(await next(first)).to.equal('one');
      await first.send('two', { host: '239.255.0.2', port });
      expect([await next(first), await next(second)]).to.deep.equal(['two', 'two']);
    });

    it('joins an IPv6 group, and names a group of the wrong family', async function () {
      if (!hasIpv6) this.skip();
      const address = { host: '::1', port: 0 };
      const socket = await open(address, { groups: ['ff01::1234'] });
      await socket.send('direct', socket.address);
      expect(await next(socket)).to.equal('direct');
      await failsWith('IO', open(address, { groups: ['239.255.0.1'] }), /239\.255\.0\.1/);
    });
  });
});
