export { DeflateOutput, InflateInput } from '../zlib/deflate.js';
export { GzipInput, GzipOutput } from '../zlib/gzip.js';
export { DuplexAdapter, ReadableAdapter, WritableAdapter } from './adapters.js';
export { asBuffer } from './as-buffer.js';
export { ReadableSource } from './readable-source.js';
export { TransformInput, TransformOutput } from './transform.js';
export { WritableSink } from './writable-sink.js';
