// Noticing a reset that Node hides, and closing a socket without causing one.
import type { Socket } from 'node:net';

/**
 * The reset behind a socket's `'end'`, if there is one. When data and a reset arrive together, Node 20 delivers the
 * data and then reports an end without reading again, so the error is still waiting on the descriptor.
 */
export function hiddenReset(socket: object): Error | undefined {
  const fd = (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  try {
    if (fd >= 0) process.getBuiltinModule('node:fs').readSync(fd, new Uint8Array(1));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNRESET') return error as Error;
  }
  return undefined;
}

/** How long a closed socket waits for a peer that is silent, and for one that keeps sending. */
const LINGER_QUIET_MS = 2_000;
const LINGER_MOST_MS = 10_000;

/**
 * Closing a descriptor that has unread input, or gets more, makes the system reset the connection and drop what it
 * has not yet delivered. So the socket stays open, discarding, until the peer ends too, whereupon Node destroys it.
 */
export function linger(socket: Socket): void {
  const destroy = (): void => void socket.destroy();
  const timer = setTimeout(destroy, LINGER_MOST_MS).unref();
  socket.setTimeout(LINGER_QUIET_MS, destroy).once('close', () => clearTimeout(timer));
}
