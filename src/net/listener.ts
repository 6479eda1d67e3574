import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { TlsOptions } from 'node:tls';
import { onAbort } from '../core/abort.js';
import { checkBound, checkFunction, checkInteger, signalOf, type CallOptions } from '../core/arguments.js';
import { ignore, quietly, type Awaitable } from '../core/awaitable.js';
import { WAIT } from '../core/call.js';
import { messageOf, StreamError } from '../core/errors.js';
import { Handle } from '../core/handle.js';
import { Link } from '../core/link.js';
import { useUp } from '../core/reading.js';
import { Wakeup } from '../core/wakeup.js';
import { checkAddress, showAddress, type Address } from './address.js';
import { attempt } from './attempt.js';
import { Doorway } from './doorway.js';
import { Portal } from './portal.js';
import type { SocketChannel } from './socket-channel.js';

const DEFAULT_BACKLOG = 1024;

/** A handle to a socket that accepts connections. */
export class Listener extends Handle implements AsyncIterable<Portal> {
  /** @internal */
  declare readonly link: Link<Doorway>;
  /** Where it listens, with the port that the system chose. A client can connect to this as it is. */
  readonly address: Address;

  private constructor(doorway: Doorway) {
    super(new Link(doorway));
    this.address = doorway.address;
  }

  /** Starts to listen: on loopback, unless `address` has a host or a path. */
  static async make(
    address: Address,
    options: {
      /** How many connections may wait for `accept`, and how many may be in their TLS handshake. Default 1,024. */
      backlog?: number;
      /** How many connections may be open at once, accepted or not. Later ones are closed as they arrive. */
      maxConnections?: number;
      /** The options of `tls.createServer`. A connection is accepted once its handshake has succeeded. */
      tls?: TlsOptions;
    } = {},
  ): Promise<Listener> {
    const at = checkAddress(address, 0);
    const backlog = checkInteger('backlog', options.backlog ?? DEFAULT_BACKLOG, 1, 2 ** 31 - 1);
    const maxConnections = checkBound('maxConnections', options.maxConnections ?? Infinity, 1);
    return attempt(`listen on ${showAddress(at)}`, {}, async () => {
      const doorway = new Doorway(at, backlog, options.tls);
      const { server } = doorway;
      server.maxConnections = maxConnections;
      await once(server.listen({ ...at, backlog }), 'listening');
      const bound = server.address() as AddressInfo;
      if ('port' in at) doorway.address = { host: bound.address, port: bound.port };
      return new Listener(doorway);
    });
  }

  /** The next connection, which the caller has to close. Null once the listener is closed. */
  async accept(options?: CallOptions): Promise<Portal | null> {
    const channel = await nextChannel(this.link, options);
    return channel && Portal.on(channel);
  }

  /**
   * Runs `handle` for each connection, side by side, and closes each. One that fails stops no other: its error goes
   * to `onError`, or becomes a process warning.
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
    const onError = options?.onError?.bind(options) ?? ((error) => warn(this, error));
    const running = new Set<SocketChannel>();
    const news = new Wakeup();

    const run = async (channel: SocketChannel): Promise<void> => {
      running.add(channel);
      try {
        await attend(Portal.on(channel), handle);
      } catch (error) {
        if (!signal?.aborted) void report(error);
      }
      running.delete(channel);
      news.notify();
    };
    const report = async (error: unknown): Promise<void> => {
      try {
        await onError(error);
      } catch (failure) {
        warn(this, failure);
      }
    };

    const stopListening = signal === undefined ? ignore : onAbort(signal, news.notify);
    try {
      await useUp(this, async () => {
        for (let channel; (channel = await nextChannel(this.link, { signal }));) void run(channel);
      });
      while (running.size > 0 && !signal?.aborted) await news.wait();
      if (running.size > 0) signal?.throwIfAborted();
    } finally {
      stopListening();
      for (const channel of running) channel.abort(signal?.reason);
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

async function nextChannel(link: Link<Doorway>, options?: CallOptions): Promise<SocketChannel | null> {
  try {
    return await link.call(() => () => link.stream.waiting.shift() ?? WAIT, options);
  } catch (error) {
    if (error instanceof StreamError && error.code === 'CLOSED' && !link.lease.isOpen()) return null;
    throw error;
  }
}

/** As `await using`, but an error of the handler wins over one from closing. */
async function attend(portal: Portal, handle: (portal: Portal) => Awaitable<void>): Promise<void> {
  try {
    await handle(portal);
  } catch (error) {
    await quietly(() => portal.close());
    throw error;
  }
  await portal[Symbol.asyncDispose]();
}

function warn(listener: Listener, error: unknown): void {
  const detail = error instanceof Error ? error.stack : undefined;
  process.emitWarning(`A handler of ${listener} failed: ${messageOf(error)}`, { detail });
}
