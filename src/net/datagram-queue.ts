import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { ignore } from '../core/support/awaitable.js';
import { Stream } from '../core/schedule/stream.js';
import { showAddress, type InetAddress } from './address.js';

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

/** The stream behind datagram sockets: what has arrived and nobody has received, and what is being sent. */
export class DatagramQueue extends Stream {
  readonly finishesCalls = false;
  /** The socket that sends, and then one for each group that it cannot hear itself. */
  readonly #sockets: Socket[] = [];
  readonly #queue: Datagram[] = [];
  readonly #sending = new Set<Promise<void>>();
  #queuedBytes = 0;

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

  /** The oldest datagram that has arrived. */
  take(): Datagram | undefined {
    const datagram = this.#queue.shift();
    this.#queuedBytes -= datagram?.data.length ?? 0;
    return datagram;
  }

  async send(data: Uint8Array, { host, port }: Required<InetAddress>): Promise<void> {
    const sending = new Promise<void>((resolve, reject) => {
      this.#sockets[0].send(data, port, host, (error) => (error ? reject(error) : resolve()));
    });
    this.#sending.add(sending);
    await sending.finally(() => this.#sending.delete(sending));
  }

  async close(): Promise<void> {
    this.#queue.length = 0;
    await Promise.allSettled(this.#sending);
    await Promise.all(this.#sockets.map((socket) => once(socket.close(), 'close')));
  }

  toString(): string {
    return `Datagram(${showAddress(this.address)})`;
  }

  /** Members of a group share its port with other programs. */
  async #bind(host: string, reuseAddr: boolean): Promise<Socket> {
    const socket = createSocket({ type: isIPv6(this.address.host) ? 'udp6' : 'udp4', reuseAddr });
    this.#sockets.push(socket);
    // Once it is bound, an error is a datagram that was lost.
    socket.on('error', ignore).on('message', (data, { address, port }) => this.#keep(data, { host: address, port }));
    const binding = once(socket, 'listening');
    socket.bind(this.address.port, host);
    await binding;
    return socket;
  }

  /** A full queue drops the newcomer, as the system's own does. */
  #keep(data: Uint8Array, from: Required<InetAddress>): void {
    if (this.#queue.length >= MOST_DATAGRAMS || this.#queuedBytes + data.length > MOST_BYTES) return;
    this.#queue.push({ data, from });
    this.#queuedBytes += data.length;
    this.gate.advance();
  }
}
