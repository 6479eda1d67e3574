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

/** How far `messageOf` follows causes, which may form a cycle. */
const MOST_CAUSES = 8;

/** The message of anything that can be thrown. Where that is empty, its cause's stands in, or else its name. */
export function messageOf(error: unknown): string {
  const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
  let link = error as Partial<AggregateError> | null | undefined;
  for (let depth = 0; depth <= MOST_CAUSES && link; depth++) {
    const message = typeof link === 'string' ? link : link.message;
    if (isText(message)) return message;
    // A connection that was refused at each of a host's addresses fails with an AggregateError that has no message.
    link = link.cause ?? link.errors?.[0];
  }
  const name = typeof error === 'object' && error !== null ? (error as Partial<Error>).name : String(error);
  return isText(name) ? name : 'no message given';
}

/** Passes a `StreamError` through, so the first error keeps its code along a chain; anything else becomes IO. */
export function asStreamError(error: unknown, what: string, position?: number): StreamError {
  if (error instanceof StreamError) return error;
  return new StreamError('IO', `${what}: ${messageOf(error)}`, { cause: error, position });
}
