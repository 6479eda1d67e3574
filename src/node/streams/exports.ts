export { ReadableSource } from '../../node/streams/readable-source.js';
export { WritableSink } from '../../node/streams/writable-sink.js';
export { GzipInput, GzipOutput } from '../../node/zlib/gzip.js';
export { TransformInput, TransformOutput } from '../../node/streams/transform.js';
export { DuplexAdapter, ReadableAdapter, WritableAdapter } from '../../node/streams/adapters.js';
