// What is done when the event loop has run dry, so that a program never ends in silence over a fault.
import { nextTurn, warn, whenIdle } from '#platform';

/** Calls that wait for a lock. */
export interface LockWaiters {
  /** Fails them with DEADLOCK. Returns whether there were any. */
  failDeadlocked(): boolean;
}

/** Something to warn of. It is only text, so that it keeps no stream alive. */
export interface Notice {
  readonly chain: string;
  readonly message: string;
}

/** A server that drops broken streams for years must not grow. */
const MOST_NOTICES = 1000;

const waiters = new Set<LockWaiters>();
const notices = new Set<Notice>();
/** The notices that stood when the loop last ran dry. */
let standing = new Set<Notice>();
let isListening = false;

/** Remembers waiting calls until `forgetWaiters`. Strongly, since tasks that wait for each other are otherwise garbage. */
export function watchWaiters(waiting: LockWaiters): void {
  waiters.add(waiting);
  listen();
}

export function forgetWaiters(waiting: LockWaiters): void {
  waiters.delete(waiting);
}

/** Warns of `notice` when the program ends, unless it has been withdrawn by then. */
export function postNotice(notice: Notice): void {
  if (notices.size < MOST_NOTICES) notices.add(notice);
  listen();
}

export function withdrawNotice(notice: Notice): void {
  notices.delete(notice);
}

function listen(): void {
  if (!isListening) whenIdle(check);
  isListening = true;
}

/** Returns whether it has given the program more to do. */
function check(): boolean {
  if ([...waiters].filter((waiting) => waiting.failDeadlocked()).length > 0) {
    // Keeps the loop turning, so that it runs dry, and is checked, once more.
    nextTurn(() => {});
    return true;
  }
  // A notice has to stand through two dry spells, since the program's own listeners may yet close its outputs.
  const due = [...notices].filter((notice) => standing.has(notice));
  for (const notice of due) notices.delete(notice);
  standing = new Set(notices);
  if (notices.size > 0) nextTurn(() => {});
  // A filter that waits for its sink names the whole chain.
  const isInner = ({ chain, message }: Notice): boolean =>
    due.some((outer) => outer.chain.includes(`(${chain})`) && outer.message === message.split(chain).join(outer.chain));
  for (const notice of due) if (!isInner(notice)) warn(notice.message);
  return false;
}
