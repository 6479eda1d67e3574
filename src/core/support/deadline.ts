import { nextTurn } from '#platform';

/** A timeout is counted in this many parts. However long the event loop is busy, that uses up only one of them. */
const PARTS = 4;

/**
 * Calls `expire` after `timeout` milliseconds, and returns the function that prevents this. Time in which the event
 * loop was busy hardly counts, since the other party's answer could not have been seen then.
 */
export function startDeadline(timeout: number, expire: () => void): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isStopped = timeout === Infinity;
  const count = (left: number): void => {
    if (isStopped) return;
    // Timers run before I/O, which may have the answer.
    if (left <= 0 && timer !== undefined) return nextTurn(() => isStopped || expire());
    const part = Math.min(Math.ceil(timeout / PARTS), left);
    timer = setTimeout(count, part, left - part);
  };
  count(timeout);
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
