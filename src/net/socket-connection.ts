import type { Socket } from 'node:net';
import * as hidden from '../core/hidden.js';
import { ByteInput } from '../core/inputs.js';
import type { ByteOutput } from '../core/output.js';
import { showAddress, type InetAddress } from './address.js';
import { Connection, type Route } from './connection.js';
import { OpenSocket } from './open-socket.js';
import { SocketOutput } from './socket-sink.js';

/** Frees the descriptor of a connection that was dropped unclosed. */
const dropped = new FinalizationRegistry<[OpenSocket, object]>(([socket, end]) => socket.noteDropped(end));

function inetAddress(host: string | undefined, port: number | undefined): Required<InetAddress> | undefined {
  return host === undefined || port === undefined ? undefined : { host, port };
}

/** The route of a connected socket. Node knows no addresses for a Unix socket, so the caller adds the path. */
export function routeOf(socket: Socket, path?: string): Route {
  const localAddress = inetAddress(socket.localAddress, socket.localPort);
  const remoteAddress = inetAddress(socket.remoteAddress, socket.remotePort);
  const place = path === undefined ? remoteAddress : { path };
  return {
    name: place === undefined ? 'Socket' : `Socket(${showAddress(place)})`,
    localAddress,
    remoteAddress,
    host: remoteAddress?.host,
  };
}

/** A connection on a TCP, Unix or TLS socket. */
export class SocketConnection extends Connection {
  readonly input: ByteInput;
  readonly output: ByteOutput;
  readonly socket: OpenSocket;

  constructor(nodeSocket: Socket, route: Route) {
    super(route);
    const socket = (this.socket = new OpenSocket(nodeSocket, route.name));
    this.input = new ByteInput(socket.source);
    this.output = new SocketOutput(socket.sink);
    if (route.isUsersSocket === true) return;
    dropped.register(this.input[hidden.ref].stream, [socket, socket.source]);
    dropped.register(this.output[hidden.ref].stream, [socket, socket.sink]);
  }

  override runDisposal(dispose: () => Promise<void>): Promise<void> {
    return this.socket.sink[hidden.runDisposal](dispose);
  }

  detach(): Socket {
    return this.socket.detach();
  }
}
