import type { Socket } from 'node:net';
import { incomplete, messageOf, StreamError } from '../core/errors.js';
import { ignore } from '../core/support/awaitable.js';
import { listen } from '../node/streams/listen.js';
import { linger } from '../node/streams/socket-resets.js';
import type { SocketOwner } from './connection.js';
import { resetSocket } from './reset.js';
import { SocketSink } from './socket-sink.js';
import { SocketSource } from './socket-source.js';

/**
 * A Node socket with its source and sink. Unlike the ends of other Node streams, it lingers, resets and upgrades.
 *
 * An open socket is never collected, nor is anything that its listeners refer to. So nothing here refers to a handle.
 */
export class OpenSocket implements SocketOwner {
  readonly source: SocketSource;
  readonly sink: SocketSink;
  /** What has taken the socket over, after an upgrade. */
  secured: OpenSocket | undefined = undefined;
  readonly #socket: Socket;
  readonly #stopListening: () => void;
  readonly #shut = new Set<object>();
  readonly #dropped = new Set<object>();
  #isDetached = false;

  constructor(
    socket: Socket,
    private readonly name: string,
  ) {
    socket.allowHalfOpen = true;
    this.#socket = socket.on('error', ignore);
    this.source = new SocketSource(socket, this);
    this.sink = new SocketSink(socket, this);
    this.#stopListening = listen(socket, { error: (error) => this.#fail(error), close: () => this.#noteClose() });
    if (socket.destroyed) this.#noteClose();
  }

  noteShut(end: object): void {
    this.#shut.add(end);
    this.#finishIfUnused();
  }

  /** Told when every handle to `end` has been collected. */
  noteDropped(end: object): void {
    if (this.#shut.has(end)) return;
    this.#dropped.add(end);
    this.#finishIfUnused();
  }

  toString(): string {
    return this.name;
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
    this.source.stop(error);
    this.sink.stop(error, true);
    return this.#socket.pause();
  }

  /** A dropped direction stays open for as long as the other is in use, so that the peer cannot tell when it was collected. */
  #finishIfUnused(): void {
    const socket = this.#socket;
    if (this.#shut.size + this.#dropped.size < 2 || this.#isDetached || socket.destroyed) return;
    // Closing the source comes back here.
    if (this.#dropped.delete(this.source)) return this.source.close();
    const isSinkDropped = this.#dropped.has(this.sink);
    if (isSinkDropped && socket.bytesWritten > 0) linger(socket.end());
    else if (isSinkDropped || socket.readableEnded) socket.destroy();
    else linger(socket);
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
    this.source.stop(error);
    this.sink.stop(error);
  }
}
