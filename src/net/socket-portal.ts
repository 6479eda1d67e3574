import { once } from 'node:events';
import { Socket, type LookupFunction } from 'node:net';
import type { Duplex } from 'node:stream';
import { wrongType, type CallOptions } from '../core/support/arguments.js';
import { ignore } from '../core/support/awaitable.js';
import { ReadableSource } from '../node/streams/readable-source.js';
import { WritableSink } from '../node/streams/writable-sink.js';
import { checkAddress, showAddress, type Address, type FullAddress } from './address.js';
import { attempt } from './connecting.js';
import { JoinedConnection, type Route } from './connection.js';
import { Portal } from './portal.js';
import { routeOf, SocketConnection } from './socket-connection.js';

/** Options of a new connection. `signal` and `timeout` end with the attempt; see `TimedPortal` for later calls. */
export interface SocketOptions extends CallOptions {
  /** Milliseconds after which the attempt, with any TLS handshake, fails with TIMEOUT. Default: the system's. */
  timeout?: number;
  /** Sends without waiting for earlier packets to be acknowledged. Default true, as outputs gather small writes. */
  noDelay?: boolean;
  /** Probes a connection that is idle, so that a peer that has vanished is noticed. Default false. */
  keepAlive?: boolean;
}

/** Connects a new socket, or destroys it. */
export async function dial(
  address: FullAddress,
  { noDelay = true, keepAlive = false, lookup }: SocketOptions & { lookup?: LookupFunction },
  signal: AbortSignal,
): Promise<{ socket: Socket; route: Route }> {
  const socket = new Socket({ allowHalfOpen: true }).on('error', ignore);
  try {
    await once(socket.connect({ ...address, lookup }), 'connect', { signal });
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
    return attempt(`connect to ${showAddress(to)}`, options, async (signal) => {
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
    if (stream instanceof Socket) return Portal.on(new SocketConnection(stream, routeOf(stream)));
    if (typeof stream?.write !== 'function' || typeof stream.on !== 'function')
      throw wrongType('stream', 'a Node Duplex', stream);
    stream.allowHalfOpen = true;
    return Portal.on(new JoinedConnection('Duplex', ReadableSource.make(stream), WritableSink.make(stream)));
  }
}
