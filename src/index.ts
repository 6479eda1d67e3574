/**
 * Handles, bodies, sources, sinks, filters, encodings and adapters.
 *
 * @module millrace
 */
export * from './portable.js';

export { FileSink, type FileSinkOptions } from './node/files/file-sink.js';
export { FileSource, type FileRange } from './node/files/file-source.js';
export type { FileTarget } from './node/files/target.js';
export { RandomAccessFile, type RandomAccessFileOptions } from './node/files/random-access-file.js';

// These transforms stand in for the portable ones, since they take Node's streams too.
export { TransformInput, TransformOutput } from './node/streams/transform.js';
export { DeflateOutput, InflateInput } from './node/zlib/deflate.js';
export { GzipInput, GzipOutput } from './node/zlib/gzip.js';
export { DuplexAdapter, ReadableAdapter, WritableAdapter } from './node/streams/adapters.js';
export { asBuffer } from './node/streams/as-buffer.js';
export { ReadableSource } from './node/streams/readable-source.js';
export { WritableSink } from './node/streams/writable-sink.js';
