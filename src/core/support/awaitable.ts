/** A value, or a promise of it. Returning the value itself, where it is at hand, is what keeps chains fast. */
export type Awaitable<T> = T | Promise<T>;

/** The result of every call that finishes at once and has nothing to return. */
export const DONE: Promise<void> = Promise.resolve();

/** Whether `await` would wait for `value`. */
export function isPromise<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof value === 'object' && value !== null && typeof (value as Partial<Promise<T>>).then === 'function';
}

/** As `isPromise`, but false for `DONE`. So a filter that returns its sink's `flush()` waits only if the sink does. */
export function isPending<T>(value: Awaitable<T>): value is Promise<T> {
  return value !== DONE && isPromise(value);
}

/** The errors of the promises that `asPromise` has made rejected. A promise itself tells only later. */
const failures = new WeakMap<object, unknown>();

/** Throws the error of a promise that `asPromise` has made rejected, which then counts as handled. */
export function throwIfFailed(outcome: Promise<unknown>): void {
  if (!failures.has(outcome)) return;
  outcome.catch(ignore);
  throw failures.get(outcome);
}

/** The outcome of `work` as a promise, which is `DONE` if it finishes at once. */
export function asPromise(work: () => Awaitable<void>): Promise<void> {
  try {
    return work() ?? DONE;
  } catch (error) {
    const failed = Promise.reject(error);
    failures.set(failed, error);
    return failed;
  }
}

/** `value.then(next)`, without making a promise where there is none. */
export function after<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  if (!isPromise(value)) return next(value);
  return value === DONE ? next(undefined as T) : value.then(next);
}

/** Does nothing: the handler for an outcome that is reported elsewhere. */
export function ignore(): void {}

/** Runs clean-up that follows a failure. The first error wins, so one from the clean-up is dropped. */
export async function quietly(cleanUp: () => unknown): Promise<void> {
  try {
    await cleanUp();
  } catch {
    // The caller holds the error that matters.
  }
}

/** Lets every outcome settle, then rejects with the first error, if there was one. */
export function allOver(outcomes: Awaitable<void>[]): Promise<void> {
  if (!outcomes.some(isPending)) return DONE;
  return Promise.allSettled(outcomes).then((settled) => {
    const failed = settled.find((outcome) => outcome.status === 'rejected');
    if (failed !== undefined) throw failed.reason;
  });
}
