import { isIP, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { connect, createServer, type ConnectionOptions, type TlsOptions, type TLSSocket } from 'node:tls';
import { ignore } from '../core/awaitable.js';
import { StreamError } from '../core/errors.js';
import { checkAddress, showAddress, type Address } from './address.js';
import { attempt } from './attempt.js';
import type { Route } from './channel.js';
import { Portal } from './portal.js';
import { SocketChannel } from './socket-channel.js';
import { dial, type SocketOptions } from './socket-portal.js';

type SecureOptions = SocketOptions & ConnectionOptions & { isServer?: boolean };

/** The first byte of a TLS handshake record. */
const HANDSHAKE = 0x16;

/** The channel on a TLS socket that runs over `route`. */
export function secureChannel(socket: TLSSocket, route: Route): SocketChannel {
  return new SocketChannel(socket, { ...route, name: `Secure(${route.name})` });
}

/** How a handshake ends. `succeed` is called in that very moment, as the peer's end may be in the same packet. */
interface Outcome {
  succeed(socket: TLSSocket): void;
  fail(error: unknown): void;
}

function greet(stream: Duplex, route: Route, options: SecureOptions, { succeed, fail }: Outcome): void {
  const host = options.host ?? route.host;
  // Node sends no name unless it is told one, and an address is not allowed as a name.
  const servername = options.servername ?? (host === undefined || isIP(host) ? undefined : host);
  // Node would let the signal destroy the socket long after the handshake.
  const settings = { ...options, host, servername, socket: stream, signal: undefined };
  const socket = connect(settings, () => succeed(socket)).on('error', fail);
}

/** Only a `tls.Server` checks a client's certificate; a bare `TLSSocket` would ask for one and admit any. */
function answer(stream: Duplex, options: SecureOptions, { succeed, fail }: Outcome): void {
  // Otherwise the handshake would go on waiting for a client that has ended.
  if (stream instanceof Socket) stream.allowHalfOpen = false;
  createServer(options as TlsOptions, succeed)
    .on('tlsClientError', fail)
    .emit('connection', stream);
}

/** Takes `stream` over: it is destroyed if the handshake fails. */
async function secure(
  stream: Duplex,
  route: Route,
  options: SecureOptions,
  signal: AbortSignal,
): Promise<SocketChannel> {
  try {
    return await new Promise((resolve, fail) => {
      const noteClose = (): void => fail(stream.errored ?? new Error('the connection was closed'));
      signal.throwIfAborted();
      if (stream.destroyed || stream.readableEnded) return noteClose();
      signal.addEventListener('abort', fail);
      stream.once('end', noteClose).once('close', noteClose);
      const outcome = { succeed: (socket: TLSSocket) => resolve(secureChannel(socket, route)), fail };
      if (options.isServer) answer(stream, options, outcome);
      else greet(stream, route, options, outcome);
    });
  } catch (error) {
    stream.destroy();
    throw error;
  }
}

/** Gathers all that has arrived in the window of the portal's input, and returns its size. */
function gatherUnread({ input }: Portal): number {
  const window = input.link.stream;
  window.fill(window.available());
  return window.size;
}

/** A client may start its handshake before the server upgrades. Anything else that is unread came as plain text. */
function refusePlainText(portal: Portal, isServer = false): void {
  const { link, position } = portal.input;
  if (!link.lease.isOpen()) throw link.closedError();
  const size = gatherUnread(portal);
  if (size === 0 || (isServer && link.stream.view(1)[0] === HANDSHAKE)) return;
  const problem = `${size} bytes of plain text are unread at offset ${position}`;
  throw new StreamError('FORMAT', `Cannot start TLS on ${portal}: ${problem}`, { position });
}

async function upgrade(portal: Portal, options: SecureOptions, signal: AbortSignal): Promise<Portal> {
  const { input, output, layers } = portal;
  const channel = portal.link.stream;
  refusePlainText(portal, options.isServer);
  await output.flush({ signal });
  refusePlainText(portal, options.isServer);

  const early = input.link.stream.take(input.link.stream.size);
  const stream = channel.detach().on('error', ignore);
  if (early.length > 0) stream.unshift(early);
  const cancel = async (): Promise<void> => void stream.destroy();
  portal.leaveTo({ close: cancel, [Symbol.asyncDispose]: cancel });
  void Promise.allSettled([input.close(), output.close()]);

  const secured = await secure(stream, channel.route, options, signal);
  if (channel instanceof SocketChannel) channel.secured = secured;
  return portal.leaveTo(layers.reduce((inner, layer) => inner.withLayer(layer), Portal.on(secured)));
}

/** Connects with TLS, or upgrades an open portal. */
export class SecurePortal {
  private constructor() {}

  /**
   * Takes the options of `tls.connect`. The host is sent as the server's name, and its certificate is checked.
   *
   * Given a portal, it flushes that and takes it over, as its server with `isServer`; the result has the same time
   * limit and buffers. Unread plain text is FORMAT, and leaves the portal as it was. A failed handshake closes it.
   */
  static async make(
    to: Address | Portal,
    options: SocketOptions & ConnectionOptions & { isServer?: boolean } = {},
  ): Promise<Portal> {
    if (to instanceof Portal) return attempt(`start TLS on ${to}`, options, (signal) => upgrade(to, options, signal));
    const address = checkAddress(to, 1);
    return attempt(`connect with TLS to ${showAddress(address)}`, options, async (signal) => {
      const { socket, route } = await dial(address, options, signal);
      return Portal.on(await secure(socket, route, options, signal));
    });
  }
}
