import type { Socket } from 'node:net';
import { ignore } from '../core/support/awaitable.js';
import { incomplete, messageOf, StreamError } from '../core/errors.js';
import { ByteInput } from '../core/inputs.js';
import type { ByteOutput } from '../core/output.js';
import { listen } from '../node/streams/foreign.js';
import { showAddress, type InetAddress } from './address.js';
import { Connection, type Route, type SocketOwner } from './connection.js';
import { resetSocket } from './reset.js';
import { SocketOutput, SocketSink } from './socket-sink.js';
import { SocketSource } from './socket-source.js';

/** How long a closed socket waits for a peer that is silent, and for one that keeps sending. */
const LINGER_QUIET_MS = 2_000;
const LINGER_MOST_MS = 10_000;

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

/**
 * Closing a descriptor that has unread input, or gets more, makes the system reset the connection and drop what it
 * has not yet delivered. So the socket stays open, discarding, until the peer ends too, whereupon Node destroys it.
 */
function linger(socket: Socket): void {
  const destroy = (): void => void socket.destroy();
  const timer = setTimeout(destroy, LINGER_MOST_MS).unref();
  socket.setTimeout(LINGER_QUIET_MS, destroy).once('close', () => clearTimeout(timer));
}

/** A connection on a TCP, Unix or TLS socket. Unlike the ends of other Node streams, it lingers, resets and upgrades. */
export class SocketConnection extends Connection implements SocketOwner {
  readonly input: ByteInput;
  readonly output: ByteOutput;
  /** The connection that has taken the socket over, after an upgrade. */
  secured: SocketConnection | undefined = undefined;
  readonly #socket: Socket;
  readonly #source: SocketSource;
  readonly #sink: SocketSink;
  readonly #stopListening: () => void;
  #openDirections = 2;
  #isDetached = false;

  constructor(socket: Socket, route: Route) {
    super(route);
    socket.allowHalfOpen = true;
    this.#socket = socket.on('error', ignore);
    this.input = new ByteInput((this.#source = new SocketSource(socket, this)));
    this.output = new SocketOutput((this.#sink = new SocketSink(socket, this)));
    this.#stopListening = listen(socket, { error: (error) => this.#fail(error), close: () => this.#noteClose() });
    if (socket.destroyed) this.#noteClose();
  }

  noteShut(): void {
    const socket = this.#socket;
    if (--this.#openDirections > 0 || this.#isDetached || socket.destroyed) return;
    if (socket.readableEnded) socket.destroy();
    else linger(socket);
  }

  /** Whether the peer has been sent all that was written, and a clean end. */
  hasEndedOutput(): boolean {
    return this.secured?.hasEndedOutput() ?? this.#socket.writableEnded;
  }

  abort(reason: unknown): void {
    if (this.secured !== undefined) return this.secured.abort(reason);
    resetSocket(this.#socket);
    const error = new StreamError('CLOSED', `${this} was aborted: ${messageOf(reason)}`, { cause: reason });
    this.#fail(error);
  }

  detach(): Socket {
    this.#isDetached = true;
    const error = new StreamError('CLOSED', `${this} has been upgraded to TLS. Use the portal that the upgrade gave`);
    this.#stopListening();
    this.#source.stop(error);
    this.#sink.stop(error, true);
    return this.#socket.pause();
  }

  /** A direction that has ended already is not affected. */
  #noteClose(): void {
    const socket = this.#socket;
    const { bytesRead: position } = socket;
    this.#fail(socket.errored ?? incomplete(`${this} was destroyed before its end`, position, { position }));
  }

  #fail(error: unknown): void {
    this.#stopListening();
    this.#socket.destroy();
    this.#source.stop(error);
    this.#sink.stop(error);
  }
}
