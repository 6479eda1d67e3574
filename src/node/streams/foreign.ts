// What the ends that wrap Node's streams and sockets have in common.
export { ChunkConverter, type ForeignOptions } from '../../adapters/foreign.js';

/** Listeners on an emitter that can be removed together. */
export function listen(emitter: NodeJS.EventEmitter, listeners: Record<string, (value: unknown) => void>): () => void {
  const entries = Object.entries(listeners);
  // Compressing middleware passes some listeners on to another emitter, and returns that.
  const holders = entries.map(([event, listener]) => emitter.on(event, listener));
  return () => {
    for (const [index, [event, listener]] of entries.entries()) {
      emitter.removeListener(event, listener);
      if (holders[index] !== emitter) holders[index]?.removeListener?.(event, listener);
    }
  };
}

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
