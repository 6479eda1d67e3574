export { FileSink, type FileSinkOptions } from '../../node/files/file-sink.js';
export { FileSource, type FileRange } from '../../node/files/file-source.js';
