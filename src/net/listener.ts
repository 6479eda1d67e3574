import type { AddressInfo } from 'node:net';
import type { TlsOptions } from 'node:tls';
import { nextTurn } from '#platform';
import { onAbort } from '../core/support/abort.js';
import { checkBound, checkFunction, checkInteger, signalOf, type CallOptions } from '../core/support/arguments.js';
import { ignore, quietly, type Awaitable } from '../core/support/awaitable.js';
import { WAIT } from '../core/schedule/call.js';
import { messageOf, StreamError } from '../core/errors.js';
import { Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { StreamRef } from '../core/schedule/stream-ref.js';
import { useUp } from '../core/read/loops.js';
import { checkOptions } from '../core/support/options.js';
import { Wakeup } from '../core/support/wakeup.js';
import { checkAddress, showAddress, type Address } from './address.js';
import { setUp } from './connecting.js';
import { AcceptQueue } from './accept-queue.js';
import { HeldEnd } from './held-end.js';
import { Portal } from './portal.js';
import type { SocketConnection } from './socket-connection.js';

const { once } = process.getBuiltinModule('node:events');

const DEFAULT_BACKLOG = 1024;

/** A handle to a socket that accepts connections. */
export class Listener extends Handle implements AsyncIterable<Portal> {
  /** @internal */
  declare readonly [hidden.ref]: StreamRef<AcceptQueue>;
  /** Where it listens, with the port that the system chose. A client can connect to this as it is. */
  readonly address: Address;

  private constructor(queue: AcceptQueue) {
    super(new StreamRef(queue));
    this.address = queue.address;
  }

  /** Starts to listen: on loopback, unless `address` has a host or a path. */
  static async make(
    address: Address,
    options: {
      /** How many connections may wait for `accept`, and how many may be in their TLS handshake. Default 1,024. */
      backlog?: number;
      /** How many connections may be open at once, accepted or not. Later ones are closed as they arrive. */
      maxConnections?: number;
      /** Accepted connections send without waiting for earlier packets to be acknowledged. Default true. */
      noDelay?: boolean;
      /** Accepted connections are probed while idle, so that a peer that has vanished is noticed. Default false. */
      keepAlive?: boolean;
      /** The options of `tls.createServer`. A connection is accepted once its handshake has succeeded. */
      tls?: TlsOptions;
    } = {},
  ): Promise<Listener> {
    const at = checkAddress(address, 0);
    checkOptions('Listener.make', options, ['backlog', 'maxConnections', 'noDelay', 'keepAlive', 'tls']);
    const { tls, noDelay = tls?.noDelay ?? true, keepAlive = tls?.keepAlive ?? false } = options;
    const backlog = checkInteger('backlog', options.backlog ?? DEFAULT_BACKLOG, 1, 2 ** 31 - 1);
    const maxConnections = checkBound('maxConnections', options.maxConnections ?? Infinity, 1);
    return setUp(`listen on ${showAddress(at)}`, {}, async () => {
      const queue = new AcceptQueue(at, backlog, tls, { noDelay, keepAlive });
      const { server } = queue;
      server.maxConnections = maxConnections;
      await once(server.listen({ ...at, backlog }), 'listening');
      const bound = server.address() as AddressInfo;
      if ('port' in at) queue.address = { host: bound.address, port: bound.port };
      return new Listener(queue);
    });
  }

  /** The next connection, which the caller has to close. Null once the listener is closed. */
  async accept(options?: CallOptions): Promise<Portal | null> {
    const connection = await nextConnection(this[hidden.ref], options);
    return connection && Portal.on(connection);
  }

  /**
   * Runs `handle` for each connection, side by side, and closes each. One that fails stops no other: its
   * connection is aborted, and its error goes to `onError`, or becomes a process warning.
   *
   * Resolves when the listener is closed and the handlers have finished. The signal closes the listener, breaks the
   * handlers' connections, and rejects at once.
   */
  async serve(
    handle: (portal: Portal) => Awaitable<void>,
    options?: CallOptions & { onError?(error: unknown): void },
  ): Promise<void> {
    checkFunction('handle', handle);
    const signal = signalOf(options);
    if (options?.onError) checkFunction('onError', options.onError);
    const onError = options?.onError?.bind(options) ?? ((error) => warn(this, error));
    const running = new Set<SocketConnection>();
    const finished = new Wakeup();

    const run = async (connection: SocketConnection): Promise<void> => {
      running.add(connection);
      const portal = Portal.on(connection);
      const heldEnd = (connection.socket.sink.heldEnd = new HeldEnd());
      try {
        await handle(portal);
        await heldEnd.confirm();
        await portal[Symbol.asyncDispose]();
      } catch (error) {
        heldEnd.drop();
        if (!signal?.aborted) void report(error);
        // Small writes reach the socket by the next turn.
        await new Promise<void>(nextTurn);
        // A clean end would pass half a reply off as a whole one. A reply that the handler did end is still delivered.
        if (!connection.socket.hasEndedOutput()) connection.socket.abort(error);
        await quietly(() => portal.close());
      }
      running.delete(connection);
      finished.notify();
    };
    const report = async (error: unknown): Promise<void> => {
      try {
        await onError(error);
      } catch (failure) {
        warn(this, failure);
      }
    };

    const stopListening = signal === undefined ? ignore : onAbort(signal, finished.notify);
    try {
      await useUp(this, async () => {
        for (let connection; (connection = await nextConnection(this[hidden.ref], { signal }));) void run(connection);
      });
      await finished.until(() => running.size === 0 || signal?.aborted === true);
      if (running.size > 0) signal?.throwIfAborted();
    } finally {
      stopListening();
      for (const connection of running) connection.socket.abort(signal?.reason);
    }
  }

  /** The connections, as `accept` gives them. Closes the listener, however the loop ends. */
  async *[Symbol.asyncIterator](): AsyncIterableIterator<Portal> {
    try {
      for (let portal; (portal = await this.accept());) yield portal;
    } finally {
      await this.close();
    }
  }
}

async function nextConnection(ref: StreamRef<AcceptQueue>, options?: CallOptions): Promise<SocketConnection | null> {
  try {
    return await ref.call(() => () => ref.stream.waiting.shift() ?? WAIT, options);
  } catch (error) {
    if (error instanceof StreamError && error.code === 'CLOSED' && !ref.share.isOpen()) return null;
    throw error;
  }
}

function warn(listener: Listener, error: unknown): void {
  const detail = error instanceof Error ? error.stack : undefined;
  process.emitWarning(`A handler of ${listener} failed: ${messageOf(error)}`, { detail });
}
