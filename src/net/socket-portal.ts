import type { LookupFunction, TcpSocketConnectOpts, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { checkInteger, wrongType, type CallOptions } from '../core/support/arguments.js';
import { ignore } from '../core/support/awaitable.js';
import { checkOptions } from '../core/support/options.js';
import { ReadableSource } from '../node/streams/readable-source.js';
import { WritableSink } from '../node/streams/writable-sink.js';
import { checkAddress, showAddress, type Address, type FullAddress } from './address.js';
import { setUp } from './connecting.js';
import { JoinedConnection, type Route } from './connection.js';
import { Portal } from './portal.js';
import { routeOf, SocketConnection } from './socket-connection.js';

const { once } = process.getBuiltinModule('node:events');
const net = process.getBuiltinModule('node:net');

/** Options of a new connection. `signal` and `timeout` end with the attempt; see `TimedPortal` for later calls. */
export interface SocketOptions extends CallOptions {
  /** Milliseconds after which the attempt, with any TLS handshake, fails with TIMEOUT. Default: the system's. */
  timeout?: number;
  /** Sends without waiting for earlier packets to be acknowledged. Default true, as outputs gather small writes. */
  noDelay?: boolean;
  /** Probes a connection that is idle, so that a peer that has vanished is noticed. Default false. */
  keepAlive?: boolean;
  /** The IP address of this machine from which a TCP connection is made. By default the system chooses. */
  localAddress?: string;
  /** The port from which a TCP connection is made. By default any that is free. */
  localPort?: number;
}

/** The options that `dial` heeds: those above, and the `lookup` of Node's sockets. */
type DialOptions = SocketOptions & { lookup?: LookupFunction };

/** The names of the options of every new connection. */
export const SOCKET_OPTIONS = [
  'signal',
  'timeout',
  'noDelay',
  'keepAlive',
  'localAddress',
  'localPort',
  'lookup',
] as const;

/** Where a connection is made from, as Node takes it. With `family`, a name resolves to an address that can be reached from there. */
function checkLocalEnd({ localAddress, localPort }: SocketOptions): Partial<TcpSocketConnectOpts> {
  const family = typeof localAddress === 'string' ? net.isIP(localAddress) : 0;
  if (localAddress !== undefined && family === 0) throw wrongType('localAddress', 'an IP address', localAddress);
  return { localAddress, family, localPort: checkInteger('localPort', localPort ?? 0, 0, 0xffff) };
}

/** Connects a new socket, or destroys it. */
export async function dial(
  address: FullAddress,
  options: DialOptions,
  signal: AbortSignal,
): Promise<{ socket: Socket; route: Route }> {
  const { noDelay = true, keepAlive = false, lookup } = options;
  const localEnd = checkLocalEnd(options);
  const socket = new net.Socket({ allowHalfOpen: true }).on('error', ignore);
  try {
    await once(socket.connect({ ...localEnd, ...address, lookup }), 'connect', { signal });
  } catch (error) {
    socket.destroy();
    throw error;
  }
  socket.setNoDelay(noDelay).setKeepAlive(keepAlive);
  if ('path' in address) return { socket, route: { ...routeOf(socket, address.path), remoteAddress: address } };
  return { socket, route: { ...routeOf(socket), host: address.host } };
}

/** Connects over TCP or a Unix socket. */
export class SocketPortal {
  private constructor() {}

  /** A refused connection is IO and a slow one TIMEOUT; both name the address. */
  static async make(address: Address, options: SocketOptions = {}): Promise<Portal> {
    const to = checkAddress(address, 1);
    checkOptions<DialOptions>('SocketPortal.make', options, SOCKET_OPTIONS);
    return setUp(`connect to ${showAddress(to)}`, options, async (signal) => {
      const { socket, route } = await dial(to, options, signal);
      return Portal.on(new SocketConnection(socket, route));
    });
  }
}

/** A portal on any Node Duplex: a socket from elsewhere, a serial port, a connection of SSH or HTTP/2. */
export class DuplexPortal {
  private constructor() {}

  /** Takes over `stream`, and lets each of its directions end on its own. */
  static make(stream: Duplex): Portal {
    if (stream instanceof net.Socket)
      return Portal.on(new SocketConnection(stream, { ...routeOf(stream), isUsersSocket: true }));
    if (typeof stream?.write !== 'function' || typeof stream.on !== 'function')
      throw wrongType('stream', 'a Node Duplex', stream);
    stream.allowHalfOpen = true;
    return Portal.on(new JoinedConnection('Duplex', ReadableSource.make(stream), WritableSink.make(stream)));
  }
}
