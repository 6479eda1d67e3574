import type { Socket } from 'node:net';

/** The native object behind a Node socket. That of a TLS socket has the one beneath it as its `_parent`. */
interface NativeSocket {
  _parent?: NativeSocket;
  close: unknown;
  /** As `close`, with a reset. Only TCP has it. */
  reset?: unknown;
  /** Returns 0 once there is a descriptor. */
  getsockname?(result: object): number;
}

/** Destroys `socket` so that its peer sees a failure. Only TCP has a way to do that; other sockets just close. */
export function resetSocket(socket: Socket): void {
  // The system refuses to reset a socket that is being shut down. The peer has all of its data by then.
  if (socket.destroyed || socket.writableEnded) return void socket.destroy();
  const isPlainTcp = !socket.connecting && socket.localPort !== undefined && !('encrypted' in socket);
  if (isPlainTcp) return void socket.resetAndDestroy();

  // `resetAndDestroy` refuses a TLS socket, and on one that is connecting it waits, and sends what was written first.
  let native = (socket as { _handle?: NativeSocket })._handle;
  while (native?._parent) native = native._parent;
  if (native?.reset !== undefined && native.getsockname?.({}) === 0) native.close = native.reset;
  socket.destroy();
}
