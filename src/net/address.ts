import { checkInteger, wrongType } from '../core/support/arguments.js';

const { isIPv6 } = process.getBuiltinModule('node:net');

/** A TCP or UDP address. */
export interface InetAddress {
  /** A name, or an IPv4 or IPv6 address. Defaults to loopback, for listeners too. */
  host?: string;
  /** A listener or a datagram socket given 0 takes any free port. */
  port: number;
}

/** A host and port, or a path. */
export type Address =
  | InetAddress
  | {
      /** Of a Unix socket, or of a Windows named pipe. */
      path: string;
    };

/** An address with its defaults filled in. */
export type FullAddress = Required<InetAddress> | { path: string };

/** What fits in a `sockaddr_un`. Node 20 silently cuts a longer path short, and so uses another file. */
const LONGEST_PATH = process.platform === 'win32' ? Infinity : process.platform === 'linux' ? 107 : 103;

function checkText(name: string, value: string): string {
  if (typeof value !== 'string' || value === '') throw wrongType(name, 'a string that is not empty', value);
  return value;
}

/** A checked copy of `address`. An empty host is refused, since Node takes that for every interface. */
export function checkInetAddress(
  address: InetAddress,
  leastPort: number,
  loopback = '127.0.0.1',
): Required<InetAddress> {
  if (typeof address !== 'object' || address === null) throw wrongType('address', 'an object with a port', address);
  return {
    host: checkText('host', address.host ?? loopback),
    port: checkInteger('port', address.port, leastPort, 0xffff),
  };
}

/** As `checkInetAddress`, for an address that may also be a path. */
export function checkAddress(address: Address, leastPort: number): FullAddress {
  const path = (address as { path?: string } | undefined)?.path;
  if (path === undefined) return checkInetAddress(address as InetAddress, leastPort);
  if (Buffer.byteLength(checkText('path', path)) <= LONGEST_PATH) return { path };
  throw new RangeError(`The path of a socket can have at most ${LONGEST_PATH} bytes, but is ${JSON.stringify(path)}`);
}

/** The address as messages show it: `127.0.0.1:80`, `[::1]:80` or `"/run/app.sock"`. */
export function showAddress(address: FullAddress): string {
  if ('path' in address) return JSON.stringify(address.path);
  return `${isIPv6(address.host) ? `[${address.host}]` : address.host}:${address.port}`;
}
