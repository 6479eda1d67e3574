import type { BigIntStats } from 'node:fs';
import { messageOf } from '../../core/errors.js';
import { wait, waitQuietly, type Task } from '../../core/support/drive.js';
import { BIGINT, codeOf, type System } from './system.js';

const SET_USER = 0o4000;
const SET_GROUP = 0o2000;
const GROUP_AND_OTHERS = 0o077;

/** A program cannot be started just now. */
const SHORTAGES = ['EAGAIN', 'ENOMEM', 'EMFILE', 'ENFILE'];

/**
 * Gives `to` the access control list of `from`, or none if that has none. Returns false if the list may be lost.
 *
 * Where a file has a list, the bits of its mode that stand for the group are the most that anyone on the list may do.
 * Without the list they would be the group's own rights. Node can neither read a list nor see that there is one, so
 * this takes GNU `cp`. Where that cannot be had, the file is taken to have none.
 */
function* copyAccessList(system: System, from: string, to: string): Task<boolean> {
  if (process.platform !== 'linux') return true;
  try {
    yield* wait(system.run('/bin/cp', ['--attributes-only', '--preserve=mode', '--', from, to]));
    return true;
  } catch (error) {
    if (SHORTAGES.includes(codeOf(error))) throw error;
    // Only the error of a program that ran has a `signal`, if only a null one.
    const hasRun = 'signal' in (error as object) && codeOf(error) === '';
    // The first line repeats the command. A `cp` that lacks the option names it again.
    return !hasRun || /\n.*attributes-only/.test(messageOf(error));
  }
}

/**
 * Gives the file `to`, which only we can open so far, the owner, group and permissions of `from`, whose stats are `old`.
 * Where one of these cannot be kept, nobody gains by it.
 */
export function* copyPermissions(system: System, from: string, old: BigIntStats, to: string): Task<void> {
  // Anyone may be able to keep the group; only a privileged user can keep another's ownership.
  yield* waitQuietly(() => system.call('chown', to, -1, Number(old.gid)));
  yield* waitQuietly(() => system.call('chown', to, Number(old.uid), -1));
  const { uid, gid } = yield* wait(system.call('stat', to, BIGINT));
  let mode = Number(old.mode) & 0o7777;
  if (uid !== old.uid) mode &= ~SET_USER;
  if (gid !== old.gid) {
    // Members of either group count among the others in the other file, so both get only what both had.
    const common = (mode >> 3) & mode & 0o7;
    mode = (mode & ~(SET_GROUP | GROUP_AND_OTHERS)) | (common << 3) | common;
  } else if (mode & GROUP_AND_OTHERS && !(yield* copyAccessList(system, from, to))) {
    mode &= ~GROUP_AND_OTHERS;
  }
  yield* wait(system.call('chmod', to, mode));
}
