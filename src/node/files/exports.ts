export { FileSink, type FileSinkOptions } from './file-sink.js';
export { FileSource, type FileRange } from './file-source.js';
export type { FileTarget } from './target.js';
export { RandomAccessFile, type RandomAccessFileOptions } from './random-access-file.js';
