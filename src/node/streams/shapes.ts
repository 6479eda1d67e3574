// What can be learnt about a Node stream of any make: Node's own, readable-stream, streamx, minipass, or a bare emitter.
// They agree on little but the names of their events. Where a make has no public way to tell its state, this reads the
// same fields that `stream.finished` does.
import type { Socket } from 'node:net';
import type { Zlib } from 'node:zlib';

/** The `_readableState` or `_writableState` of Node's streams, of readable-stream and of streamx. */
interface SideState {
  ended?: boolean;
  ending?: boolean;
  endEmitted?: boolean;
  finished?: boolean;
  destroyed?: boolean;
  errorEmitted?: boolean;
  emitClose?: boolean;
  closeEmitted?: boolean;
  readable?: boolean;
  writing?: boolean;
  /** On the writing side, true until the first write. */
  sync?: boolean;
  objectMode?: boolean;
  encoding?: BufferEncoding | null;
  length?: number;
  highWaterMark?: number;
  /** Of streamx only. */
  error?: NodeJS.ErrnoException | null;
  buffered?: unknown;
  shift?(): unknown;
}

/** A stream has the events, and perhaps any of the rest. */
export interface NodeStream extends NodeJS.EventEmitter {
  read?(size?: number): unknown;
  unshift?(chunk: Uint8Array | string, encoding?: BufferEncoding): void;
  pause?(): unknown;
  resume?(): unknown;
  write?(chunk: Uint8Array, callback?: (error?: Error | null) => void): unknown;
  end?(): unknown;
  destroy?(error?: Error): unknown;
  readonly destroyed?: boolean;
  readonly errored?: unknown;
  readonly readableEnded?: boolean;
  readonly writableEnded?: boolean;
  readonly writableFinished?: boolean;
  readonly writableLength?: number;
  readonly fd?: unknown;
  readonly _readableState?: SideState | null;
  readonly _writableState?: SideState | null;
  /** Of streamx only: its destruction has begun. */
  readonly destroying?: boolean;
  /** Of minipass only. */
  readonly emittedEnd?: boolean;
}

/** Whether streamx made it. tar-stream's streams are such. */
export function isStreamx(stream: NodeStream): boolean {
  return '_duplexState' in stream;
}

/** Whether it is a `net.Socket`, as the streams of a child process are too. */
export function isSocket(stream: NodeStream): stream is NodeStream & Socket {
  return 'connecting' in stream;
}

/** Whether it gives what is written to it, changed or not. The two directions of any other Duplex are independent. */
export function isTransform(stream: NodeStream): boolean {
  return '_transform' in stream || 'emittedEnd' in stream;
}

/** Whether `node:zlib` made it. A `flush` alone could mean anything. */
export function isZlib(stream: NodeStream): stream is NodeStream & Zlib {
  return 'flush' in stream && 'reset' in stream && 'bytesWritten' in stream;
}

/**
 * Whether its chunks are known to be new, and ours alone, as those of a file, a socket or zlib are. Any other stream may
 * emit arrays that are still in use, and those must not reach a user who transfers or changes them.
 */
export function givesOwnChunks(stream: NodeStream): boolean {
  const makesThem = isZlib(stream) || 'bytesRead' in stream || 'httpVersion' in stream;
  return makesThem && stream.listenerCount('data') === 0;
}

/** Whether its destruction has at least begun. */
export function isDestroyed(stream: NodeStream): boolean {
  return stream.destroyed === true || stream.destroying === true;
}

/** The error that the stream has failed with, if it keeps that. */
export function errorOf(stream: NodeStream): unknown {
  const kept = (stream._readableState ?? stream._writableState)?.error;
  // streamx makes up an error for a destruction that had none.
  return stream.errored ?? (kept?.code === 'STREAM_DESTROYED' ? undefined : kept) ?? undefined;
}

/**
 * Whether `destroy()` may be followed by no event, or by `'end'` and `'finish'` as if all were well. readable-stream 2
 * does the latter, minipass emits nothing, and streamx first waits for a call that may be stalled.
 */
export function hidesDestruction(stream: NodeStream): boolean {
  if (typeof stream.destroy !== 'function' || isSocket(stream)) return false;
  const state = stream._readableState ?? stream._writableState;
  return state ? state.emitClose !== true : 'emittedEnd' in stream;
}
