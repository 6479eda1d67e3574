// What the sockets of `src/net` share with the ends that wrap Node's streams.
export { ChunkConverter } from '../../adapters/foreign.js';
export { listen } from './listen.js';
export { hiddenReset } from './socket-resets.js';
