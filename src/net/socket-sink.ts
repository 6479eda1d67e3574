import type { Socket } from 'node:net';
import { ErrorLatch } from '../core/support/error-latch.js';
import type { CallOptions } from '../core/support/arguments.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import { CHUNK_SIZE, OutputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { BYTES } from '../core/support/kind.js';
import { ByteOutput } from '../core/output.js';
import { Wakeup } from '../core/support/wakeup.js';
import { canWriteNow, finishWrite } from '../core/write/writing.js';
import type { SocketOwner } from './connection.js';
import type { HeldEnd } from './held-end.js';

/** The sending side of a socket. A push lasts until the system has taken the chunk, so there is nothing to flush. */
export class SocketSink extends OutputBody<Uint8Array> {
  /** Set where a handler of `serve` has the connection. */
  heldEnd: HeldEnd | undefined = undefined;
  readonly #socket: Socket;
  readonly #owner: SocketOwner;
  readonly #changed = new Wakeup();
  readonly #failed = new ErrorLatch();
  #failure: { error: unknown } | undefined = undefined;
  /** Whether anything was written that a failure of the connection may have lost. */
  #mayHaveLostData = false;

  constructor(socket: Socket, owner: SocketOwner) {
    super();
    this.#socket = socket;
    this.#owner = owner;
  }

  push(chunk: Uint8Array): Awaitable<void> {
    if (this.#failure !== undefined) throw this.#failure.error;
    this.#mayHaveLostData = true;
    this.#socket.write(chunk, this.#changed.notify);
    return this.#changed.until(this.#isPushed);
  }

  override close(): Awaitable<void> {
    if (this.heldEnd === undefined || this.#failure !== undefined) return this.#end();
    return this.heldEnd.sendOrHold(() => this.#end());
  }

  override [hidden.runDisposal](dispose: () => Promise<void>): Promise<void> {
    return this.heldEnd?.during(dispose) ?? dispose();
  }

  override abort(reason: unknown): void {
    this.#owner.abort(reason);
  }

  override [hidden.takesViews](): boolean {
    return true;
  }

  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.#failed.watch(listener);
  }

  /** What the system has taken may still be lost, and Node does not tell how much of it the peer has acknowledged. */
  override [hidden.arrived](): number {
    return 0;
  }

  override toString(): string {
    return this.#owner.toString();
  }

  /** Lets go of the socket. Writes get `error`, and so does `close` unless nothing was written or it `isSafe`. */
  stop(error: unknown, isSafe = false): void {
    this.#failure ??= { error };
    this.#failed.raise(error);
    if (isSafe) this.#mayHaveLostData = false;
    this.#changed.notify();
  }

  #end(): Awaitable<void> {
    if (this.#failure === undefined) this.#socket.end(this.#changed.notify);
    return after(this.#changed.until(this.#isEnded), () => this.#owner.noteShut(this));
  }

  /** A write that failed or was cut off also leaves the socket's queue. Its error follows, through `stop`. */
  readonly #isPushed = (): boolean => {
    const socket = this.#socket;
    if (socket.writableLength === 0 && !socket.errored && !socket.destroyed) return true;
    if (this.#failure !== undefined) throw this.#failure.error;
    return false;
  };

  readonly #isEnded = (): boolean => {
    if (this.#socket.writableFinished) return true;
    if (this.#failure !== undefined && this.#mayHaveLostData) throw this.#failure.error;
    return this.#failure !== undefined;
  };
}

/** Writes a large array without a copy. That fills the pusher, so the write lasts until the socket is done with it. */
export class SocketOutput extends ByteOutput {
  override write(chunk: Uint8Array | string, options?: CallOptions): Promise<void> {
    const large = chunk?.length >= CHUNK_SIZE ? BYTES.recognize(chunk) : undefined;
    if (large === undefined || !canWriteNow(this[hidden.ref], options)) return super.write(chunk, options);
    this[hidden.ref].stream.handOver(large);
    return finishWrite(this[hidden.ref]);
  }
}
