// A loop over a source that never waits would keep timers and I/O from ever running, since promise jobs all come first.
// So loops ask here now and then whether they should pause for a turn of the event loop.
import { nextTurn, realTime } from '#platform';

/** For how many milliseconds the event loop may be kept waiting. */
const LONGEST_RUN = 4;
/** Reading the clock costs as much as passing a chunk on, so it is read only once in so many calls. */
const USUAL_STRIDE = 16;
const LONGEST_STRIDE = 256;

let stride = USUAL_STRIDE;
let callsLeft = stride;
/** A time since which the event loop has not turned, and the promise of its next turn. */
let run: { start: number; lastLook: number; end: Promise<void> } | undefined;
let syncCalls = 0;

/** The promise of the event loop's next turn, if that is overdue. Cheap enough to call for each item. */
export function pauseIfDue(): Promise<void> | undefined {
  return --callsLeft > 0 ? undefined : look();
}

/** For a tight loop: how many items it may take before it calls `pauseIfDue` again. */
export function claimRun(): number {
  const count = Math.max(callsLeft, 1);
  callsLeft = 0;
  return count;
}

/** As `pauseIfDue`, for a caller that leaves the pause to the next one who asks. */
export function isPauseDue(): boolean {
  if (pauseIfDue() === undefined) return false;
  callsLeft = 0;
  return true;
}

function look(): Promise<void> | undefined {
  callsLeft = LONGEST_STRIDE;
  if (syncCalls > 0) return undefined;
  const now = realTime();
  if (run === undefined) {
    run = { start: now, lastLook: now, end: new Promise<void>(nextTurn).then(() => void (run = undefined)) };
    callsLeft = stride = Math.min(stride * 2, USUAL_STRIDE);
    return undefined;
  }
  callsLeft = stride = now - run.lastLook < LONGEST_RUN / 8 ? Math.min(stride * 2, LONGEST_STRIDE) : 1;
  run.lastLook = now;
  return now - run.start < LONGEST_RUN ? undefined : run.end;
}

/** Whether a call of `millrace/sync` is on the stack. Nothing then waits by choice. */
export function isInSyncCall(): boolean {
  return syncCalls > 0;
}

/** Brackets a call of `millrace/sync`: 1 as it begins, and -1 as it ends. */
export function countSyncCall(change: 1 | -1): void {
  syncCalls += change;
}
