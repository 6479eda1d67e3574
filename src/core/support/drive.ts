// An async function always makes a promise. A task is written in the same way, as a generator with `yield* wait(x)`
// for `await x`, but makes one only if something has to be waited for. So one piece of code serves both `await` and
// `millrace/sync`.
import { DONE, isPromise, throwIfFailed, type Awaitable } from './awaitable.js';

/** Work that yields the promises which it waits for. Run one with `drive`, or inside another with `yield*`. */
export type Task<T> = Generator<Promise<unknown>, T, unknown>;

/** Inside a task, `yield* wait(value)` is `await value`. */
export function* wait<T>(value: Awaitable<T>): Task<T> {
  if (!isPromise(value)) return value;
  throwIfFailed(value);
  return (value === DONE ? undefined : yield value) as T;
}

/** Inside a task: clean-up that follows a failure. The first error wins, so one from the clean-up is dropped. */
export function* waitQuietly(cleanUp: () => unknown): Task<void> {
  try {
    yield* wait(cleanUp());
  } catch {
    // The caller holds the error that matters.
  }
}

/** Runs `task`. If it never has to wait, its result is returned, or its error thrown, at once. */
export function drive<T>(task: Task<T>): Awaitable<T> {
  const first = task.next();
  return first.done ? first.value : finish(task, first.value);
}

async function finish<T>(task: Task<T>, first: Promise<unknown>): Promise<T> {
  for (let waiting = first; ;) {
    let outcome: unknown;
    let hasFailed = false;
    try {
      outcome = await waiting;
    } catch (error) {
      outcome = error;
      hasFailed = true;
    }
    const next = hasFailed ? task.throw(outcome) : task.next(outcome);
    if (next.done) return next.value;
    waiting = next.value;
  }
}
