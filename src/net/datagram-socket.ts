import { wrongType, type CallOptions } from '../core/support/arguments.js';
import { WAIT } from '../core/schedule/call.js';
import { Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { BYTES } from '../core/support/kind.js';
import { checkOptions } from '../core/support/options.js';
import { StreamRef } from '../core/schedule/stream-ref.js';
import { WritePromise } from '../core/write/write-promise.js';
import { checkInetAddress, showAddress, type InetAddress } from './address.js';
import { setUp } from './connecting.js';
import { DatagramQueue } from './datagram-queue.js';

const { lookup } = process.getBuiltinModule('node:dns/promises');
const { isIP, isIPv6 } = process.getBuiltinModule('node:net');

function checkGroups(groups: string[]): string[] {
  if (!Array.isArray(groups)) throw wrongType('groups', 'an array', groups);
  for (const group of groups) {
    const isMulticast = isIP(group) !== 0 && /^(22[4-9]\.|23\d\.|ff[\da-f]{2}:)/i.test(group);
    if (!isMulticast) throw wrongType('Each group', 'a multicast address', group);
  }
  return [...new Set(groups)];
}

function checkPeer(socket: DatagramSocket, name: string, peer: InetAddress | undefined): Required<InetAddress> {
  if (typeof peer !== 'object' || peer === null) throw wrongType(name, 'an address with a port', peer);
  return checkInetAddress(peer, 1, isIPv6(socket.address.host) ? '::1' : undefined);
}

/** A handle to a UDP socket. Up to 4,096 datagrams or 4 MiB wait for `recv`; past that, new ones are dropped. */
export class DatagramSocket extends Handle {
  /** @internal */
  declare readonly [hidden.ref]: StreamRef<DatagramQueue>;
  /** Where it is bound, with the port that the system chose. */
  readonly address: Required<InetAddress>;

  private constructor(queue: DatagramQueue) {
    super(new StreamRef(queue));
    this.address = queue.address;
  }

  /** Binds to `address`: by default a free port on loopback, from which only this machine can be reached. */
  static async make(
    address: InetAddress = { port: 0 },
    options: {
      /** Allows sending to a broadcast address. */
      broadcast?: boolean;
      /** Multicast groups to join, on the interface that has the socket's address. */
      groups?: string[];
    } = {},
  ): Promise<DatagramSocket> {
    const at = checkInetAddress(address, 0);
    checkOptions('DatagramSocket.make', options, ['broadcast', 'groups']);
    const groups = checkGroups(options.groups ?? []);
    return setUp(`bind to ${showAddress(at)}`, {}, async () => {
      const queue = new DatagramQueue({ host: (await lookup(at.host)).address, port: at.port });
      try {
        await queue.open(Boolean(options.broadcast), groups);
      } catch (error) {
        await queue.close();
        throw error;
      }
      return new DatagramSocket(queue);
    });
  }

  /**
   * Talks with `address` alone: `send` then needs no address, and datagrams from elsewhere are dropped, also those that
   * wait for `recv`. Nothing is sent, so a peer that is not there goes unnoticed. Call it again for another peer.
   */
  async connect(address: InetAddress): Promise<void> {
    const ref = this[hidden.ref];
    const peer = checkPeer(this, 'address', address);
    if (!ref.share.isOpen()) throw ref.closedError();
    await ref.stream.connect(peer);
  }

  /**
   * Sends one datagram, and resolves when the system has taken it. Text is UTF-8. Failure breaks nothing.
   * Sends go out in the order made. If one fails that nobody awaits, `close()` reports that.
   *
   * @param to By default the address that `connect` was given.
   */
  send(data: Uint8Array | string, to?: InetAddress): Promise<void> {
    const ref = this[hidden.ref];
    const queue = ref.stream;
    try {
      const bytes = BYTES.from('data', data);
      const target = (to === undefined && queue.connection) || checkPeer(this, 'to', to);
      if (!ref.share.isOpen()) throw ref.closedError();
      return WritePromise.for(queue, queue.send(bytes, target));
    } catch (error) {
      return WritePromise.failed(queue, error);
    }
  }

  /** The next datagram, whole, and its sender. A call that is cancelled takes none. */
  recv(options?: CallOptions): Promise<{
    /** The datagram's bytes. */
    data: Uint8Array;
    /** Where a reply would go. */
    from: Required<InetAddress>;
  }> {
    const ref = this[hidden.ref];
    return ref.call(() => () => ref.stream.take() ?? WAIT, options);
  }
}
