import type { Server, Socket } from 'node:net';
import type { TlsOptions, TLSSocket } from 'node:tls';
import { ignore } from '../core/support/awaitable.js';
import { Stream } from '../core/schedule/stream.js';
import { showAddress, type FullAddress } from './address.js';
import type { Route } from './connection.js';
import { secureConnection } from './secure-portal.js';
import { routeOf, SocketConnection } from './socket-connection.js';

const { createServer } = process.getBuiltinModule('node:net');

const HANDSHAKE_TIMEOUT_MS = 30_000;

/** The stream behind listeners: a server, and the connections that nobody has accepted yet. */
export class AcceptQueue extends Stream {
  readonly finishesCalls = false;
  readonly server: Server;
  /** The connections that are ready, oldest first. */
  readonly waiting: SocketConnection[] = [];
  /** The connections in their TLS handshake, oldest first. */
  readonly #handshaking = new Map<Socket, Route>();
  readonly #backlog: number;

  constructor(
    public address: FullAddress,
    backlog: number,
    tls: TlsOptions | undefined,
    tcp: { noDelay: boolean; keepAlive: boolean },
  ) {
    super();
    this.#backlog = backlog;
    if (tls === undefined) {
      this.server = createServer({ ...tcp, allowHalfOpen: true }, (socket) =>
        this.#admit(new SocketConnection(socket, this.#routeOf(socket))),
      );
    } else {
      const { createServer: createSecureServer } = process.getBuiltinModule('node:tls');
      this.server = createSecureServer({ handshakeTimeout: HANDSHAKE_TIMEOUT_MS, ...tls, ...tcp })
        .on('connection', (socket: Socket) => this.#startHandshake(socket))
        .on('secureConnection', (socket) => this.#finishHandshake(socket))
        .on('tlsClientError', (_, socket) => socket.destroy());
    }
    // Once it listens, an error concerns one connection that could not be accepted.
    this.server.on('error', ignore);
  }

  close(): void {
    this.server.close();
    for (const socket of this.#handshaking.keys()) socket.destroy();
    for (const connection of this.waiting.splice(0)) connection.socket.abort('its listener was closed');
  }

  toString(): string {
    return `Listener(${showAddress(this.address)})`;
  }

  #routeOf(socket: Socket): Route {
    const { address } = this;
    return 'path' in address ? { ...routeOf(socket, address.path), localAddress: address } : routeOf(socket);
  }

  #admit(connection: SocketConnection): void {
    if (this.waiting.length >= this.#backlog) return connection.socket.abort('too many connections are waiting');
    this.waiting.push(connection);
    this.gate.advance();
  }

  /** The oldest handshake gives way, so that clients that stall cannot lock the others out. */
  #startHandshake(socket: Socket): void {
    if (this.#handshaking.size >= this.#backlog) {
      const [oldest] = this.#handshaking.keys();
      this.#handshaking.delete(oldest.destroy());
    }
    this.#handshaking.set(socket, this.#routeOf(socket));
    socket.once('close', () => this.#handshaking.delete(socket));
  }

  #finishHandshake(secured: TLSSocket): void {
    // Node has no public way from a TLS socket to the one beneath it.
    const socket = (secured as TLSSocket & { _parent: Socket })._parent;
    const route = this.#handshaking.get(socket);
    this.#handshaking.delete(socket);
    if (route === undefined) secured.destroy();
    else this.#admit(secureConnection(secured, route));
  }
}
