import type { Socket } from 'node:dgram';
import { DONE, ignore, type Awaitable } from '../core/support/awaitable.js';
import { transferable } from '../core/support/bytes.js';
import { Stream } from '../core/schedule/stream.js';
import { Unreported } from '../core/write/unreported.js';
import type { WriteWatcher } from '../core/write/write-promise.js';
import { showAddress, type InetAddress } from './address.js';
import { socketError } from './connecting.js';

const { createSocket } = process.getBuiltinModule('node:dgram');
const { lookup } = process.getBuiltinModule('node:dns/promises');
const { once } = process.getBuiltinModule('node:events');
const { isIP, isIPv6, SocketAddress } = process.getBuiltinModule('node:net');
const { networkInterfaces } = process.getBuiltinModule('node:os');

/** The bounds of the receive queue. */
const MOST_DATAGRAMS = 4096;
const MOST_BYTES = 4 * 2 ** 20;

interface Datagram {
  data: Uint8Array;
  from: Required<InetAddress>;
}

/** How the multicast calls name the interface that has `host`. IPv6 goes by the interface's name. */
function interfaceOf(host: string): string {
  if (!isIPv6(host)) return host;
  const [address, scope] = host.split('%');
  const found = Object.entries(networkInterfaces()).find(([, all]) => all?.some((one) => one.address === address));
  return `::%${scope ?? found?.[0]}`;
}

/** An IP address as it appears in the datagrams that come from it, without a zone. "Any address" leads to loopback. */
function senderForm(ip: string): string {
  const { address } = new SocketAddress({ address: ip.split('%')[0], family: isIPv6(ip) ? 'ipv6' : 'ipv4' });
  return address === '0.0.0.0' ? '127.0.0.1' : address === '::' ? '::1' : address;
}

/** The stream behind datagram sockets: what has arrived and nobody has received, and what is being sent. */
export class DatagramQueue extends Stream implements WriteWatcher {
  readonly finishesCalls = false;
  /** The peer of the last `connect`, with its host resolved. */
  connection: Promise<Required<InetAddress>> | undefined = undefined;
  /** The socket that sends, and then one for each group that it cannot hear itself. */
  readonly #sockets: Socket[] = [];
  #queue: Datagram[] = [];
  /** Resolves when every send so far is over. */
  #sent = DONE;
  readonly #unreported = new Unreported(this);
  #queuedBytes = 0;
  /** The only sender whose datagrams are kept, after `connect`. */
  #peer: Required<InetAddress> | undefined = undefined;

  constructor(public address: Required<InetAddress>) {
    super();
  }

  /** Binds to `address`, whose host is not a name, and fills in the port. Close the datagram queue if this fails. */
  async open(broadcast: boolean, groups: readonly string[]): Promise<void> {
    const socket = await this.#bind(this.address.host, groups.length > 0);
    const { address: host, port } = socket.address();
    this.address = { host, port };
    socket.setBroadcast(broadcast);
    if (host === '0.0.0.0' || host === '::') return groups.forEach((group) => socket.addMembership(group));
    if (groups.length === 0) return;

    const via = interfaceOf(host);
    socket.setMulticastInterface(via);
    for (const group of groups) {
      // Except on Windows, a socket bound to one address hears no group, and binding to all would expose it.
      const scoped = isIPv6(group) ? `${group}${via.slice('::'.length)}` : group;
      const member = process.platform === 'win32' ? socket : await this.#bind(scoped, true);
      member.addMembership(group, via);
    }
  }

  /**
   * Keeps only what `peer` sends. The system's own `connect` would not do: it lets through what has arrived already,
   * and Linux takes a free port away when the peer is changed. If this fails, the peer before stays.
   */
  async connect(peer: Required<InetAddress>): Promise<void> {
    const before = this.connection;
    const connection = (this.connection = this.#choosePeer(peer, before));
    try {
      await connection;
    } catch (error) {
      if (this.connection === connection) this.connection = before;
      throw error;
    }
  }

  /** The oldest datagram that has arrived. */
  take(): Datagram | undefined {
    const datagram = this.#queue.shift();
    this.#queuedBytes -= datagram?.data.length ?? 0;
    return datagram;
  }

  /** Sends after those before it, however long their addresses take to resolve. `close` waits for this. */
  send(data: Uint8Array, to: Awaitable<Required<InetAddress>>): Promise<void> {
    const sending = this.#sent.then(async () => this.#transmit(data, await to));
    this.#sent = sending.catch(() => void (this.hasFailedCall = true));
    return sending;
  }

  noteUnseen(error: unknown): void {
    this.#unreported.add(error);
  }

  noteSeen(error: unknown): void {
    this.#unreported.remove(error);
  }

  /** Rejects if a send has failed that nobody has been told of. */
  async close(): Promise<void> {
    this.#queue.length = 0;
    await this.#sent;
    await Promise.all(this.#sockets.map((socket) => once(socket.close(), 'close')));
    const errors = this.#unreported.errors();
    for (const error of errors) this.noteSeen(error);
    if (errors.length > 0) throw errors[0];
  }

  toString(): string {
    return `Datagram(${showAddress(this.address)})`;
  }

  async #choosePeer(peer: Required<InetAddress>, before: Promise<unknown> | undefined): Promise<Required<InetAddress>> {
    await before?.catch(ignore);
    const family = isIP(this.address.host);
    try {
      const { address: host } = await lookup(peer.host, { family });
      if (isIP(host) !== family) throw new Error(`it is not an IPv${family} address`);
      this.#peer = { host: senderForm(host), port: peer.port };
      this.#queue = this.#queue.filter(({ from }) => this.#isWanted(from));
      this.#queuedBytes = this.#queue.reduce((sum, { data }) => sum + data.length, 0);
      return { host, port: peer.port };
    } catch (error) {
      throw socketError(`connect ${this} to ${showAddress(peer)}`, error);
    }
  }

  #transmit(data: Uint8Array, to: Required<InetAddress>): Promise<void> {
    return new Promise<void>((resolve, reject) => {
      this.#sockets[0].send(data, to.port, to.host, (error) => (error ? reject(error) : resolve()));
    }).catch((error: unknown) => {
      throw socketError(`send ${data.length} bytes to ${showAddress(to)}`, error);
    });
  }

  #isWanted({ host, port }: Required<InetAddress>): boolean {
    return this.#peer === undefined || (port === this.#peer.port && host.split('%')[0] === this.#peer.host);
  }

  /** Members of a group share its port with other programs. */
  async #bind(host: string, reuseAddr: boolean): Promise<Socket> {
    const socket = createSocket({ type: isIPv6(this.address.host) ? 'udp6' : 'udp4', reuseAddr });
    this.#sockets.push(socket);
    // Once it is bound, an error is a datagram that was lost.
    socket.on('error', ignore).on('message', (data, { address, port }) => this.#keep(data, { host: address, port }));
    const binding = once(socket, 'listening');
    // Unless it is exclusive, the workers of a cluster all get the same socket, and take each other's datagrams.
    socket.bind({ port: this.address.port, address: host, exclusive: true });
    await binding;
    return socket;
  }

  /** A full queue drops the newcomer, as the system's own does. */
  #keep(data: Uint8Array, from: Required<InetAddress>): void {
    if (!this.#isWanted(from)) return;
    if (this.#queue.length >= MOST_DATAGRAMS || this.#queuedBytes + data.length > MOST_BYTES) return;
    this.#queue.push({ data: transferable(data), from });
    this.#queuedBytes += data.length;
    this.gate.advance();
  }
}
