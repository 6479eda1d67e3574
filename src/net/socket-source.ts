import type { Socket } from 'node:net';
import type { Awaitable } from '../core/support/awaitable.js';
import { CHUNK_SIZE, InputBody } from '../core/body.js';
import { BYTES } from '../core/support/kind.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';
import { ChunkConverter } from '../adapters/foreign.js';
import { listen } from '../node/streams/listen.js';
import { hiddenReset } from '../node/streams/socket-resets.js';
import type { SocketOwner } from './connection.js';

/** The receiving side of a socket. Once closed it discards what arrives, so that the peer can get on to its reads. */
export class SocketSource extends InputBody<Uint8Array> {
  readonly #socket: Socket;
  readonly #owner: SocketOwner;
  readonly #converter = new ChunkConverter();
  readonly #held = new ChunkQueue(BYTES);
  readonly #stopListening: () => void;
  /** How the input ended. Only the first ending counts. */
  #ending: 'ended' | 'closed' | { error: unknown } | undefined;
  /** Resolves the pull that waits. */
  #deliver: ((chunk: Uint8Array) => void) | undefined = undefined;

  constructor(socket: Socket, owner: SocketOwner) {
    super();
    this.#socket = socket;
    this.#owner = owner;
    this.#ending = socket.readableEnded ? 'ended' : undefined;
    this.#stopListening = listen(socket, {
      data: (chunk) => this.#receive(chunk),
      end: () => {
        const reset = hiddenReset(socket);
        if (reset === undefined) this.#settle('ended');
        else socket.destroy(reset);
      },
    });
    socket.resume();
  }

  pull(): Awaitable<Uint8Array | null> {
    if (this.#held.size > 0) return this.#held.shift();
    if (typeof this.#ending === 'object') throw this.#ending.error;
    if (this.#ending !== undefined) return null;
    if (this.#socket.isPaused()) this.#socket.resume();
    return new Promise((resolve) => (this.#deliver = resolve));
  }

  override available(): number {
    return this.#held.size;
  }

  override close(): void {
    if (this.#ending === undefined) this.#socket.resume();
    this.#held.clear();
    this.#settle('closed');
    this.#owner.noteShut(this);
  }

  override toString(): string {
    return this.#owner.toString();
  }

  /** Lets go of the socket. Reads get the data that has arrived, and then `error`. */
  stop(error: unknown): void {
    this.#stopListening();
    if (this.#socket.destroyed) this.#takeBuffered();
    this.#settle({ error });
  }

  /** A destroyed socket emits neither its buffered data nor its end. TLS over a Duplex is destroyed with both ended. */
  #takeBuffered(): void {
    const socket = this.#socket;
    // A read of more than there is succeeds only at the end.
    const rest: unknown = socket.errored ? null : socket.read(socket.readableLength + 1);
    for (let chunk: unknown = rest ?? socket.read(); chunk !== null; chunk = socket.read()) this.#receive(chunk);
    if (rest !== null) this.#settle('ended');
  }

  #receive(data: unknown): void {
    if (this.#ending !== undefined) return;
    const chunk = this.#converter.next(data);
    if (this.#deliver === undefined) this.#held.add(chunk);
    else this.#deliver(chunk);
    this.#deliver = undefined;
    if (this.#held.size >= CHUNK_SIZE) this.#socket.pause();
  }

  #settle(ending: 'ended' | 'closed' | { error: unknown }): void {
    this.#ending ??= ending;
    this.#deliver?.(BYTES.empty);
  }
}
