// The code pages on Node, whose own `TextDecoder` lacks some and gets others wrong. This is built, together with what
// it imports, as `node-code-pages.cjs`: Jest and Vitest cannot `require` ES modules, which `@exodus/bytes` consists of.
export { normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding.js';
export { makeStandardEncoder } from './standard-encoder.js';
