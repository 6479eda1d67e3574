import type { Duplex } from 'node:stream';
import type { ConnectionOptions, TlsOptions, TLSSocket } from 'node:tls';
import { ignore } from '../core/support/awaitable.js';
import { checkOptions } from '../core/support/options.js';
import { StreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import { checkAddress, showAddress, type Address } from './address.js';
import { setUp } from './connecting.js';
import type { Route } from './connection.js';
import { lenderOf } from './lent-ends.js';
import { Portal, takeOverPortal } from './portal.js';
import { SocketConnection } from './socket-connection.js';
import { dial, SOCKET_OPTIONS, type SocketOptions } from './socket-portal.js';

const { isIP, Socket } = process.getBuiltinModule('node:net');

type SecureOptions = SocketOptions & ConnectionOptions & { isServer?: boolean };

/** The options that Node's TLS takes, for clients and servers. */
const TLS_OPTIONS = `
  ALPNCallback ALPNProtocols SNICallback allowHalfOpen allowPartialTrustChain ca cert certificateCompression
  checkServerIdentity ciphers clientCertEngine crl dhparam ecdhCurve enableTrace handshakeTimeout highWaterMark
  honorCipherOrder host isServer key maxVersion minDHSize minVersion passphrase pfx privateKeyEngine privateKeyIdentifier
  pskCallback pskIdentityHint rejectUnauthorized requestCert requestOCSP secureContext secureOptions secureProtocol
  servername session sessionIdContext sessionTimeout sigalgs ticketKeys`
  .trim()
  .split(/\s+/) as (keyof SecureOptions)[];

/** The first byte of a TLS handshake record. */
const HANDSHAKE = 0x16;

/** The connection on a TLS socket that runs over `route`. */
export function secureConnection(socket: TLSSocket, route: Route): SocketConnection {
  return new SocketConnection(socket, { ...route, name: `Secure(${route.name})` });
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
  const { connect } = process.getBuiltinModule('node:tls');
  const socket = connect(settings, () => succeed(socket)).on('error', fail);
}

/** Only a `tls.Server` checks a client's certificate; a bare `TLSSocket` would ask for one and admit any. */
function answer(stream: Duplex, options: SecureOptions, { succeed, fail }: Outcome): void {
  // Otherwise the handshake would go on waiting for a client that has ended.
  if (stream instanceof Socket) stream.allowHalfOpen = false;
  const { createServer } = process.getBuiltinModule('node:tls');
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
): Promise<SocketConnection> {
  try {
    return await new Promise((resolve, fail) => {
      const noteClose = (): void => fail(stream.errored ?? new Error('the connection was closed'));
      signal.throwIfAborted();
      if (stream.destroyed || stream.readableEnded) return noteClose();
      signal.addEventListener('abort', fail);
      stream.once('end', noteClose).once('close', noteClose);
      const outcome = { succeed: (socket: TLSSocket) => resolve(secureConnection(socket, route)), fail };
      if (options.isServer) answer(stream, options, outcome);
      else greet(stream, route, options, outcome);
    });
  } catch (error) {
    stream.destroy();
    throw error;
  }
}

/** Gathers all that has arrived in the read buffer of the portal's input, and returns its size. */
function gatherUnread({ input }: Portal): number {
  const buffer = input[hidden.ref].stream;
  buffer.fill(buffer.available());
  return buffer.size;
}

/** A client may start its handshake before the server upgrades. Anything else that is unread came as plain text. */
function refusePlainText(portal: Portal, isServer = false): void {
  const { [hidden.ref]: ref, position } = portal.input;
  if (!ref.share.isOpen()) throw ref.closedError();
  const size = gatherUnread(portal);
  if (size === 0 || (isServer && ref.stream.view(1)[0] === HANDSHAKE)) return;
  const problem = `${size} bytes of plain text are unread at offset ${position}`;
  throw new StreamError('FORMAT', `Cannot start TLS on ${portal}: ${problem}`, { position });
}

async function upgrade(portal: Portal, options: SecureOptions, signal: AbortSignal): Promise<Portal> {
  const { input, output, [hidden.layers]: layers } = portal;
  const connection = portal[hidden.ref].stream;
  refusePlainText(portal, options.isServer);
  await output.flush({ signal });
  refusePlainText(portal, options.isServer);

  const early = input[hidden.ref].stream.take(input[hidden.ref].stream.size);
  const stream = connection.detach().on('error', ignore);
  if (early.length > 0) stream.unshift(early);
  const cancel = async (): Promise<void> => void stream.destroy();
  portal[hidden.ref].share.addWrapper({ close: cancel, dispose: cancel });
  void Promise.allSettled([input, output].map((end) => lenderOf(end).close()));

  const secured = await secure(stream, connection.route, options, signal);
  if (connection instanceof SocketConnection) {
    connection.socket.secured = secured.socket;
    secured.socket.sink.heldEnd = connection.socket.sink.heldEnd;
  }
  return takeOverPortal(
    portal,
    layers.reduce((inner, layer) => inner[hidden.withLayer](layer), Portal.on(secured)),
  );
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
    checkOptions('SecurePortal.make', options, [...SOCKET_OPTIONS, ...TLS_OPTIONS]);
    if (to instanceof Portal) return setUp(`start TLS on ${to}`, options, (signal) => upgrade(to, options, signal));
    const address = checkAddress(to, 1);
    return setUp(`connect with TLS to ${showAddress(address)}`, options, async (signal) => {
      const { socket, route } = await dial(address, options, signal);
      return Portal.on(await secure(socket, route, options, signal));
    });
  }
}
