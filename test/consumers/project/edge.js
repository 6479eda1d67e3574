import { tryPortable } from './portable.js';

export default { test: tryPortable };
