import type { Socket } from 'node:net';
import { after, type Awaitable } from '../core/awaitable.js';
import { OutputBody } from '../core/body.js';
import { Wakeup } from '../core/wakeup.js';
import type { SocketOwner } from './channel.js';

/** The sending side of a socket. A push lasts until the system has taken the chunk, so there is nothing to flush. */
export class SocketSink extends OutputBody<Uint8Array> {
  readonly #socket: Socket;
  readonly #owner: SocketOwner;
  readonly #news = new Wakeup();
  #failure: { error: unknown } | undefined = undefined;
  /** Whether anything was written that a failure of the connection may have lost. */
  #hasStake = false;

  constructor(socket: Socket, owner: SocketOwner) {
    super();
    this.#socket = socket;
    this.#owner = owner;
  }

  push(chunk: Uint8Array): Awaitable<void> {
    if (this.#failure !== undefined) throw this.#failure.error;
    this.#hasStake = true;
    this.#socket.write(chunk, this.#news.notify);
    return this.#until(this.#isWritten);
  }

  override close(): Awaitable<void> {
    if (this.#failure === undefined) this.#socket.end(this.#news.notify);
    const isOver = (): boolean => this.#socket.writableFinished || (this.#failure !== undefined && !this.#hasStake);
    return after(this.#until(isOver), () => this.#owner.noteShut());
  }

  override abort(reason: unknown): void {
    this.#owner.abort(reason);
  }

  override toString(): string {
    return this.#owner.toString();
  }

  /** Lets go of the socket. Writes get `error`. So does `close`, unless `isSafe` says that nothing can have been lost. */
  stop(error: unknown, isSafe = false): void {
    this.#failure ??= { error };
    if (isSafe) this.#hasStake = false;
    this.#news.notify();
  }

  /** A write that failed or was cut off also leaves the socket's queue. Its error follows, through `stop`. */
  readonly #isWritten = (): boolean => {
    const socket = this.#socket;
    return socket.writableLength === 0 && !socket.errored && !socket.destroyed;
  };

  #until(isDone: () => boolean): Awaitable<void> {
    if (isDone()) return;
    if (this.#failure !== undefined) throw this.#failure.error;
    return this.#news.wait().then(() => this.#until(isDone));
  }
}
