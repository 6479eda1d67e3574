// Catches at once a call that would wait for a lock which its own caller holds. That can be known only until the
// holder's first `await`; `last-checks.ts` catches the rest, when the event loop runs dry.
import type { Gate } from './gate.js';

/** The gates whose `withLock` or `attempt` callback is on the stack. */
let starting: Gate[] = [];

/** Calls `use` with its guard. Until its first `await`, calls that would wait for that guard are refused. */
export function startHolding<G, T>(gate: Gate, use: (guard: G) => T, guard: G): T {
  starting.push(gate);
  try {
    return use(guard);
  } finally {
    starting.pop();
  }
}

/** Whether a `withLock` or `attempt` callback is on the stack. */
export function isStartingToHold(): boolean {
  return starting.length > 0;
}

/** Runs work that is not the holder's own, such as a filter's `push`: its calls wait for the lock, and are not refused. */
export function apartFromHolder<T>(work: () => T): T {
  const held = starting;
  starting = [];
  try {
    return work();
  } finally {
    starting = held;
  }
}

/** Whether a call at `gate` would wait for a lock that its own caller holds. */
export function wouldDeadlock(gate: Gate): boolean {
  if (gate.isFree()) return false;
  const wanted = gate.locks();
  return starting.some((held) => held.locks().some((lock) => wanted.includes(lock)));
}
