export { BlobSource } from '../ends/blob.js';
export { WebSink, WebSource } from './web-ends.js';
export type { ForeignOptions } from './foreign.js';
export { WebReadableAdapter, WebWritableAdapter } from './web-adapters.js';
