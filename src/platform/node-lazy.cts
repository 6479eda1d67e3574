// What Node loads on first use. It has to come without waiting, so that an unknown label fails in `make()`. This file
// is CommonJS because a plain `require` is the one such way to load that users' bundlers follow.
/* eslint-disable @typescript-eslint/no-require-imports */
export = {
  codePages: (): typeof import('./node-code-pages.js') => require('./node-code-pages.cjs'),
};
