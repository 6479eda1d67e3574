import type { Awaitable } from './awaitable.js';
import { drive, wait, type Task } from './drive.js';
import type { Watch } from './error-latch.js';

const listenersOf = new WeakMap<AbortSignal, Set<() => void>>();

/** The last goes first, so that no cancelled call gets a turn on the way. */
function notify(this: AbortSignal): void {
  const listeners = listenersOf.get(this) ?? new Set();
  for (const listener of [...listeners].reverse()) if (listeners.has(listener)) listener();
}

/** Runs `use` with a signal that aborts when `signal` does, and also with an error that `watch` sees. */
export function alsoStoppedBy<T>(
  watch: Watch,
  signal: AbortSignal | undefined,
  use: (signal: AbortSignal) => Awaitable<T>,
): Awaitable<T> {
  return drive(
    (function* (): Task<T> {
      const controller = new AbortController();
      if (signal?.aborted) controller.abort(signal.reason);
      const stopListening = signal && onAbort(signal, () => controller.abort(signal.reason));
      const stopWatching = watch((error) => controller.abort(error));
      try {
        return yield* wait(use(controller.signal));
      } finally {
        stopListening?.();
        stopWatching();
      }
    })(),
  );
}

/** `outcome`, but rejected with the signal's reason as soon as that aborts. */
export function untilAborted<T>(outcome: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return outcome;
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason);
    const stopListening = onAbort(signal, () => reject(signal.reason));
    void Promise.resolve(outcome).then(resolve, reject).then(stopListening);
  });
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
