/** What went wrong, for programs to act on. `docs/errors.md` says which of these leave a stream usable. */
export type ErrorCode =
  'INCOMPLETE' | 'LIMIT' | 'FORMAT' | 'ENCODING' | 'TIMEOUT' | 'CLOSED' | 'DEADLOCK' | 'ABANDONED' | 'IO';

/** Every failure of a stream. A wrong argument is a `TypeError` or `RangeError` instead. */
export class StreamError extends Error {
  /** The kind of failure. For `'IO'`, `cause` is the original error. */
  readonly code: ErrorCode;
  /** Where it happened, in elements of the stream that was being parsed or decoded. */
  readonly position: number | undefined;

  /** For sources, sinks and filters that report a failure of their own. */
  constructor(code: ErrorCode, message: string, options: { cause?: unknown; position?: number } = {}) {
    super(message, options);
    this.code = code;
    this.position = options.position;
  }

  static {
    this.prototype.name = 'StreamError';
  }
}

/** A call stopped part-way. */
export class IncompleteError extends StreamError {
  /** How many elements the call had found, or dealt with, when it stopped. */
  readonly elementsProcessed: number;

  /** Takes the arguments of a `StreamError`, and the count. */
  constructor(
    code: ErrorCode,
    message: string,
    options: { cause?: unknown; position?: number; elementsProcessed?: number } = {},
  ) {
    super(code, message, options);
    this.elementsProcessed = options.elementsProcessed ?? 0;
  }

  static {
    this.prototype.name = 'IncompleteError';
  }
}

/** An INCOMPLETE error. */
export function incomplete(
  message: string,
  elementsProcessed: number,
  options?: { cause?: unknown; position?: number },
): IncompleteError {
  return new IncompleteError('INCOMPLETE', message, { ...options, elementsProcessed });
}

/** The message of anything that can be thrown. */
export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  if (typeof message === 'string') return message;
  return typeof error === 'object' && error !== null ? 'no message given' : String(error);
}

/** Passes a `StreamError` through, so the first error keeps its code along a chain; anything else becomes IO. */
export function asStreamError(error: unknown, what: string, position?: number): StreamError {
  if (error instanceof StreamError) return error;
  return new StreamError('IO', `${what}: ${messageOf(error)}`, { cause: error, position });
}
