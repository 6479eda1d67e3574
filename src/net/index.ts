/**
 * Portals, listeners and datagram sockets: the same chains over TCP, Unix sockets, TLS and UDP.
 *
 * @module millrace/net
 */
export type { Address, InetAddress } from './address.js';
export { DatagramSocket } from './datagram-socket.js';
export { Listener } from './listener.js';
export { BufferedPortal, TimedPortal } from './portal-filters.js';
export { Portal } from './portal.js';
export { SecurePortal } from './secure-portal.js';
export { DuplexPortal, SocketPortal, type SocketOptions } from './socket-portal.js';
