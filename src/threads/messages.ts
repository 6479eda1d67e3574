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

/** What a writer sends to the hub, which confirms each one. */
export type Post =
  /** A whole write, for which the hub takes the lock. */
  | { type: 'write'; chunk: Chunk }
  /** A write of the lock's holder, which follows what that has put in the ring. */
  | { type: 'part'; chunk: Chunk }
  /** Commits what the holder has written. With `unlocks`, the holder has passed the lock to the hub. */
  | { type: 'commit'; unlocks: boolean }
  /** Confirmed only when all that the member wrote has reached the sink. */
  | { type: 'flush' };

export type ToHub = Post | { type: 'patch'; chunk: Chunk } | { type: 'abort'; error: PackedError };

export type ToMember =
  /** The stream has broken; an input at `position`, after the elements before it. */
  | { type: 'failure'; error: PackedError; position: number }
  /** An error of the source, such as TIMEOUT, that concerns only the calls that are waiting. */
  | { type: 'interruption'; error: PackedError; number: number }
  /** The hub has dealt with `count` more of the member's posts. */
  | { type: 'confirmed'; count: number }
  /** See `StallProbe`. */
  | { type: 'ping' }
  /** The owner has closed the stream without an error. */
  | { type: 'closed' }
  /** An output's sink can take no more. The stream breaks only if something is then written. */
  | { type: 'sinkLost'; error: PackedError };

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
