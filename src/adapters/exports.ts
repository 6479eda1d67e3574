export { WebSink, WebSource } from '../ends/web.js';
export { WebReadableAdapter, WebWritableAdapter } from '../adapters/web-adapters.js';
