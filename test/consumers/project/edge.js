import { tryCodePages } from './code-pages.js';
import { tryPortable } from './portable.js';

export default { test: () => tryPortable().then(tryCodePages) };
