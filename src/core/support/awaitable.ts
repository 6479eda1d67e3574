/** A value, or a promise of it. Returning the value itself, where it is at hand, is what keeps chains fast. */
export type Awaitable<T> = T | Promise<T>;

/** The result of every call that finishes at once and has nothing to return. */
export const DONE: Promise<void> = Promise.resolve();

/** Whether `await` would wait for `value`. */
export function isPromise<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof value === 'object' && value !== null && typeof (value as Partial<Promise<T>>).then === 'function';
}

/** `value.then(next)`, without making a promise where there is none. */
export function after<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPromise(value) ? value.then(next) : next(value);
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
export async function allOver(outcomes: Awaitable<void>[]): Promise<void> {
  const failed = (await Promise.allSettled(outcomes)).find((outcome) => outcome.status === 'rejected');
  if (failed !== undefined) throw failed.reason;
}
