// What the checks of inputs and outputs have in common.
import { messageOf } from '../core/errors.js';

/** One way to cut and time a stream. */
export interface Chunking {
  name: string;
  sizes: number[];
  async: boolean;
}

const CUTS = { whole: [Infinity], 'one at a time': [1], 'in uneven cuts': [2, 7, 1, 3, 11, 1, 1, 5, 4, 61] };

export const CHUNKINGS: Chunking[] = [false, true].flatMap((async) =>
  Object.entries(CUTS).map(([how, sizes]) => ({ name: `${how}${async ? ', with waits' : ''}`, sizes, async })),
);

/** How long a trial may go without finishing before it is taken to hang, in milliseconds. */
const PATIENCE = 10_000;
const MOST_OFFSETS = 256;

/** Every offset up to `last` or, where there are very many, an even spread of them. */
export function offsetsUpTo(last: number): number[] {
  const count = Math.min(last, last > MOST_OFFSETS * 4 ? 16 : MOST_OFFSETS);
  return Array.from({ length: count + 1 }, (_, index) => Math.round((index * last) / Math.max(count, 1)));
}

/** A fault that a check found, as opposed to an error of the filter itself. */
class Finding extends Error {}

/** The fault of a filter that gives the same wrong result however it is fed, and so breaks no rule of streams. */
export function wrongResult(what: string): Error {
  return new Error(`The result is wrong, however the data is cut: ${what}`);
}

/** Fails the trial unless `isKept`. */
export function demand(isKept: boolean, rule: string, what: string): asserts isKept {
  if (!isKept) throw new Finding(`Broke the rule "${rule}": ${what}`);
}

/** Whether `error` is `cause`, or was caused by it. */
export function isCausedBy(error: unknown, cause: Error): boolean {
  return error === cause || (typeof error === 'object' && isCausedBy((error as Error | null)?.cause, cause));
}

/** What `promise` rejects with; undefined if it resolves. */
export function errorOf(promise: Promise<unknown>): Promise<unknown> {
  return promise.then(
    () => undefined,
    (error: unknown) => error,
  );
}

/** Runs one trial, and says in its error what the `situation` was. */
export async function trial<T>(situation: string, run: () => Promise<T>): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`A call had not settled after ${PATIENCE} ms`)), PATIENCE);
      run().then(resolve, reject);
    });
  } catch (cause) {
    if (cause instanceof Finding) throw new Error(`${cause.message} (${situation})`, { cause });
    throw new Error(`Failed where it should not: ${messageOf(cause)} (${situation})`, { cause });
  } finally {
    clearTimeout(timer);
  }
}
