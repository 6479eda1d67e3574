import type { Gate } from './gate.js';

/** The gates whose `withLock` callback is on the stack. */
const starting: Gate[] = [];

/** Calls `use` with its guard. Until its first `await`, calls that would wait for that guard are refused. */
export function startHolding<G, T>(gate: Gate, use: (guard: G) => T, guard: G): T {
  starting.push(gate);
  try {
    return use(guard);
  } finally {
    starting.pop();
  }
}

/** Whether a call at `gate` would wait for a lock that its own caller holds. */
export function wouldDeadlock(gate: Gate): boolean {
  return starting.length > 0 && !gate.isFree() && isHeldByCaller(gate.locks());
}

function isHeldByCaller(wanted: object[]): boolean {
  return starting.some((held) => held.locks().some((lock) => wanted.includes(lock)));
}
