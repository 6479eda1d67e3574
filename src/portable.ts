// What `millrace` exports in every runtime.
export type { CallOptions, LimitOptions } from './core/support/arguments.js';
export type { Awaitable } from './core/support/awaitable.js';
export { InputBody, OutputBody } from './core/body.js';
export { IncompleteError, StreamError, type ErrorCode } from './core/errors.js';
export { InputFilter, OutputFilter } from './core/filter.js';
export { Handle } from './core/handle.js';
export { Input } from './core/input.js';
export { ByteInput, CharInput, type InputOf } from './core/inputs.js';
export type { Chunk } from './core/support/kind.js';
export type { LineOptions } from './core/read/lines.js';
export { ByteOutput, CharOutput, Output, type OutputOf } from './core/output.js';

export { IterableSource } from './ends/iterable.js';
export { MemorySink, MemorySource, StringSink, StringSource } from './ends/memory.js';
export { Pipe } from './ends/pipe.js';
export type { Seekable } from './ends/seekable.js';

export { BufferedInput, BufferedOutput, type BufferOptions } from './filters/buffered.js';
export { ConcatInput } from './filters/concat.js';
export { DelimitedInput } from './filters/delimited.js';
export type { Guard, Locked, LockOptions } from './core/schedule/guard.js';
export { LimitedInput } from './filters/limited.js';
export { LockedInput, LockedOutput } from './filters/locked.js';
export { TapInput, TapOutput } from './filters/tap.js';
export { TeeOutput } from './filters/tee.js';
export { ThrottledInput, ThrottledOutput } from './filters/throttled.js';
export { TimedInput, TimedOutput } from './filters/timed.js';

export type { DecodeOptions } from './text/decoding.js';
export { DecodingInput, DecodingOutput, Utf16Input } from './text/decoding-filters.js';
export type { EncodeOptions } from './text/encoding.js';
export { EncodingInput, EncodingOutput, Utf16Output } from './text/encoding-filters.js';

export { TransformInput, TransformOutput } from './adapters/transform.js';
export { BlobSource } from './ends/blob.js';
export { WebSink, WebSource } from './adapters/web-ends.js';
export type { ForeignOptions } from './adapters/foreign.js';
export { WebReadableAdapter, WebWritableAdapter } from './adapters/web-adapters.js';
