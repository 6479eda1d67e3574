import { alsoStoppedBy } from '../core/support/abort.js';
import type { Watch } from '../core/support/error-latch.js';
import { checkTimeout, signalOf, type CallOptions } from '../core/support/arguments.js';
import { asStreamError, StreamError } from '../core/errors.js';

/** The error of a socket operation, as in "Cannot connect to 127.0.0.1:80: …". */
export function socketError(what: string, cause: unknown): StreamError {
  // A host with several addresses fails with an error for each, and no message of its own.
  if (!(cause instanceof AggregateError)) return asStreamError(cause, `Cannot ${what}`);
  const messages = cause.errors.map((error: Error) => error.message);
  return new StreamError('IO', `Cannot ${what}: ${messages.join(', ')}`, { cause });
}

/** Runs `work` with a signal that aborts on the caller's signal or after `timeout`, and names `what` if it fails. */
export async function setUp<T>(
  what: string,
  options: CallOptions & { timeout?: number },
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const signal = signalOf(options);
  const timeout = checkTimeout('timeout', options.timeout ?? Infinity);
  signal?.throwIfAborted();
  const deadline: Watch = (stop) => {
    const expire = (): void => stop(new StreamError('TIMEOUT', `Cannot ${what} within ${timeout} ms`));
    const timer = timeout === Infinity ? undefined : setTimeout(expire, timeout);
    return () => clearTimeout(timer);
  };
  return alsoStoppedBy(deadline, signal, async (either) => {
    try {
      return await work(either);
    } catch (error) {
      either.throwIfAborted();
      const isWrongArgument = error instanceof TypeError || error instanceof RangeError;
      throw isWrongArgument ? error : socketError(what, error);
    }
  });
}
