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
