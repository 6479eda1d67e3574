// The few things that go through a member's port rather than through the shared memory.
import { IncompleteError, messageOf, StreamError, type ErrorCode } from '../core/errors.js';
import type { Chunk } from '../core/support/kind.js';

/** A `StreamError` as plain data. Cloning an error would lose its class and its code, and those of its cause. */
export interface PackedError {
  code: ErrorCode;
  message: string;
  position: number | undefined;
  elementsProcessed: number | undefined;
  cause: { message: string; details: Record<string, unknown> } | undefined;
}

export type ToHub = { type: 'patch'; chunk: Chunk } | { type: 'flush' } | { type: 'abort'; error: PackedError };

export type ToMember =
  /** The stream has broken; an input at `position`, after the elements before it. */
  | { type: 'failure'; error: PackedError; position: number }
  /** An error of the source, such as TIMEOUT, that concerns only the call that is waiting. */
  | { type: 'interruption'; error: PackedError }
  /** All that the member wrote has reached the sink. */
  | { type: 'flushed' }
  /** The owner has closed the stream without an error. */
  | { type: 'closed' };

export function pack(error: StreamError): PackedError {
  const { code, message, position, cause, elementsProcessed } = error as IncompleteError;
  const isPlain = ([, value]: [string, unknown]): boolean => ['string', 'number', 'boolean'].includes(typeof value);
  const details = cause instanceof Error ? Object.fromEntries(Object.entries(cause).filter(isPlain)) : {};
  const packedCause = cause === undefined ? undefined : { message: messageOf(cause), details };
  return { code, message, position, elementsProcessed, cause: packedCause };
}

export function unpack({ code, message, position, elementsProcessed, cause }: PackedError): StreamError {
  const options = { position, ...(cause && { cause: Object.assign(new Error(cause.message), cause.details) }) };
  return elementsProcessed === undefined
    ? new StreamError(code, message, options)
    : new IncompleteError(code, message, { ...options, elementsProcessed });
}
