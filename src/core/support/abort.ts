import type { Watch } from './error-latch.js';

const listenersOf = new WeakMap<AbortSignal, Set<() => void>>();

/** The last goes first, so that no cancelled call gets a turn on the way. */
function notify(this: AbortSignal): void {
  const listeners = listenersOf.get(this) ?? new Set();
  for (const listener of [...listeners].reverse()) if (listeners.has(listener)) listener();
}

/** Runs `use` with a signal that aborts when `signal` does, and also with an error that `watch` sees. */
export async function alsoStoppedBy<T>(
  watch: Watch,
  signal: AbortSignal | undefined,
  use: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  if (signal?.aborted) controller.abort(signal.reason);
  const stopListening = signal && onAbort(signal, () => controller.abort(signal.reason));
  const stopWatching = watch((error) => controller.abort(error));
  try {
    return await use(controller.signal);
  } finally {
    stopListening?.();
    stopWatching();
  }
}

/**
 * Calls `listener` when `signal` aborts, and returns the function that stops listening.
 *
 * All calls that wait on one signal share one real listener: Node warns at the eleventh, and adds each in linear time.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const listeners = listenersOf.get(signal) ?? new Set();
  if (listeners.size === 0) {
    listenersOf.set(signal, listeners);
    signal.addEventListener('abort', notify, { once: true });
  }
  listeners.add(listener);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) signal.removeEventListener('abort', notify);
  };
}
