import type { BigIntStats } from 'node:fs';
import { BULK_SIZE } from '../../core/read/transfer.js';
import type { Awaitable } from '../../core/support/awaitable.js';
import { wait, waitQuietly, type Task } from '../../core/support/drive.js';
import { forgetDropped, whenDropped } from './dropped.js';
import { flagForSyncing, OpenFile, syncName } from './open-file.js';
import { copyPermissions } from './permissions.js';
import { allocateReadSpace } from './read-space.js';
import { BIGINT, codeOf, fs, ifPossible, ifPresent, paths, retry, type System } from './system.js';
import { pathIn } from './target.js';

const { O_APPEND, O_CREAT, O_EXCL, O_RDONLY, O_TRUNC, O_WRONLY, W_OK } = fs.constants;

/** As Linux allows. */
const MOST_LINKS = 40;

/** The temporary files that exist, for a process that exits before it has finished them. */
const unfinished = new Set<string>();

function removeUnfinished(): void {
  unfinished.forEach(removeNow);
}

function removeNow(temporary: string): void {
  ifPossible(() => fs.unlinkSync(temporary));
  forget(temporary);
}

function forget(temporary: string): void {
  unfinished.delete(temporary);
  if (unfinished.size === 0) process.off('exit', removeUnfinished);
}

function systemError(code: string, meaning: string, path: string): Error {
  return Object.assign(new Error(`${code}: ${meaning}, '${path}'`), { code });
}

function alreadyExists(path: string): Error {
  return systemError('EEXIST', 'file already exists', path);
}

/** Where a write to `name` would go: the end of its symbolic links, and the stats of that if it exists. */
function* followLinks(system: System, name: string): Task<{ path: string; stats: BigIntStats | undefined }> {
  for (let next = name, count = 0; count <= MOST_LINKS; count++) {
    if (next === '') throw systemError('ENOENT', 'no such file or directory', name);
    if (next.endsWith(paths.sep)) throw systemError('EISDIR', 'illegal operation on a directory', name);
    const folder = yield* wait(system.realpath(paths.dirname(next)));
    const path = pathIn(folder, paths.basename(next));
    const stats = yield* ifPresent(() => system.call('lstat', path, BIGINT));
    if (!stats?.isSymbolicLink()) return { path, stats };
    next = pathIn(folder, yield* wait(system.call('readlink', path)));
  }
  throw systemError('ELOOP', 'too many symbolic links encountered', name);
}

/**
 * Windows refuses a rename while a virus scanner or an indexer has either file open. Elsewhere such an error is seldom
 * for a moment only, though it can be on a share that Windows serves.
 */
function mayPass(error: unknown, waited: number): boolean {
  const patience = process.platform === 'win32' ? 5000 : 500;
  return ['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(error)) && waited < patience;
}

/** A temporary file beside a target, which takes the target's place in one step, or disappears. */
export class AtomicFile {
  readonly #system: System;
  readonly #name: string;
  /** As for opening the target itself. */
  readonly #flags: number;
  #target = '';
  #temporary: string | undefined = undefined;

  constructor(system: System, name: string, flags: number) {
    this.#system = system;
    this.#name = name;
    this.#flags = flags;
  }

  /**
   * Creates the temporary file. It fails where opening the target would, and starts with what the target would then
   * hold. `permissions` are for a target that does not exist.
   */
  *open(permissions: number | undefined): Task<OpenFile> {
    const system = this.#system;
    const old = yield* this.#findTarget();
    const target = this.#target;
    const name = `.${paths.basename(target).slice(0, 40)}.${process.pid}.${Math.random().toString(36).slice(2)}.tmp`;
    const temporary = pathIn(paths.dirname(target), name);
    const flags = O_WRONLY | O_CREAT | O_EXCL | (this.#flags & O_APPEND) | flagForSyncing();
    // Until it has the old file's permissions, nobody else may open it.
    const file = yield* OpenFile.open(system, temporary, flags, old === undefined ? permissions : 0o600);
    this.#remember(temporary);
    if (old === undefined) return file;
    try {
      yield* copyPermissions(system, target, old, temporary);
      if (!(this.#flags & O_TRUNC)) yield* this.#copyContents(file);
    } catch (error) {
      yield* waitQuietly(() => file.close());
      throw error;
    }
    return file;
  }

  /** Puts the temporary file, which has been synced and closed, in the target's place. Does nothing after `discard`. */
  *commit(): Task<void> {
    const temporary = this.#temporary;
    if (temporary === undefined) return;
    yield* this.#flags & O_EXCL ? this.#link(temporary) : this.#rename(temporary);
    yield* this.discard();
    yield* syncName(this.#system, this.#target);
  }

  /** Removes the temporary file, if it is still there. Never fails. */
  *discard(): Task<void> {
    const temporary = this.#temporary;
    if (temporary === undefined) return;
    this.#temporary = undefined;
    yield* waitQuietly(() => this.#system.call('unlink', temporary));
    forget(temporary);
    forgetDropped(this);
  }

  /** Returns the stats of the file that will be replaced, if there is one. */
  *#findTarget(): Task<BigIntStats | undefined> {
    const system = this.#system;
    const name = this.#name;
    // Under O_EXCL, a link counts as a file wherever it leads.
    if (this.#flags & O_EXCL && (yield* this.#isTaken(name))) throw alreadyExists(name);
    // The system goes first, so that a link which it refuses to follow is refused here too.
    const stat = (): Awaitable<BigIntStats> => system.call('stat', name, BIGINT);
    const old = this.#flags & O_CREAT ? yield* ifPresent(stat) : yield* wait(stat());
    if (old?.isFile() === false) {
      const error = new Error('it is not a regular file, so it cannot be replaced atomically');
      throw old.isDirectory() ? Object.assign(error, { code: 'EISDIR' }) : error;
    }
    const { path, stats } = yield* followLinks(system, name);
    this.#target = path;
    if (old === undefined) return undefined;
    // A link such as /dev/stdout can lead to a file that has no name any more.
    if (stats === undefined && old.nlink === 0n)
      throw new Error('it has been deleted, so it cannot be replaced atomically');
    yield* wait(system.call('access', name, W_OK));
    return old;
  }

  *#isTaken(path: string): Task<boolean> {
    return (yield* ifPresent(() => this.#system.call('lstat', path, BIGINT))) !== undefined;
  }

  #remember(temporary: string): void {
    this.#temporary = temporary;
    if (unfinished.size === 0) process.on('exit', removeUnfinished);
    unfinished.add(temporary);
    whenDropped(this, removeNow, temporary);
  }

  /** Not with `copyFile`, which also copies the mode, even where that widens access. */
  *#copyContents(to: OpenFile): Task<void> {
    const from = yield* OpenFile.open(this.#system, this.#target, O_RDONLY);
    try {
      const block = allocateReadSpace(Math.min(Number(from.stats.size) + 1, BULK_SIZE));
      for (let at = 0, count; (count = yield* from.read(block, block.length, at)) > 0; at += count) {
        yield* to.write(block.subarray(0, count), at);
      }
    } finally {
      yield* waitQuietly(() => from.close());
    }
  }

  #rename(temporary: string): Task<void> {
    return retry(
      this.#system,
      () => wait(this.#system.call('rename', temporary, this.#target)),
      (error, waited) => this.#temporary !== undefined && mayPass(error, waited),
    );
  }

  /** Unlike a rename, a link refuses a file that has appeared meanwhile. Some file systems have no links. */
  *#link(temporary: string): Task<void> {
    try {
      yield* wait(this.#system.call('link', temporary, this.#target));
    } catch {
      if (yield* this.#isTaken(this.#target)) throw alreadyExists(this.#target);
      yield* this.#rename(temporary);
    }
  }
}
