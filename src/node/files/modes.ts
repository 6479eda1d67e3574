import { checkInteger } from '../../core/support/arguments.js';
import { fs } from './system.js';

const { O_APPEND, O_CREAT, O_EXCL, O_TRUNC } = fs.constants;

/** The flags with which each mode opens a file, beside that for writing. */
export const MODES = {
  replace: O_CREAT | O_TRUNC,
  append: O_CREAT | O_APPEND,
  create: O_CREAT | O_EXCL,
  update: 0,
};

/** The `permissions` option, checked. */
export function checkPermissions(permissions: number | undefined): number | undefined {
  return permissions === undefined ? undefined : checkInteger('permissions', permissions, 0, 0o7777);
}
