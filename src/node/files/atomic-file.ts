import fs from 'node:fs';
import path from 'node:path';
import { quietly } from '../../core/support/awaitable.js';
import { codeOf, OpenFile } from './open-file.js';

const { O_APPEND, O_CREAT, O_EXCL, O_RDONLY, O_TRUNC, O_WRONLY, W_OK } = fs.constants;

/** The temporary files that exist, for a process that exits before it has finished them. */
const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const temporary of unfinished) void quietly(() => fs.unlinkSync(temporary));
}

/** Undefined if `look` fails because something is missing. */
async function ifPresent<T>(look: Promise<T>): Promise<T | undefined> {
  try {
    return await look;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  }
}

/** Where a write to `name` would go: the end of its symbolic links, which need not exist. */
async function followLinks(name: string): Promise<string> {
  const real = await ifPresent(fs.promises.realpath(name));
  if (real !== undefined) return real;
  const folder = await fs.promises.realpath(path.dirname(name));
  const link = await ifPresent(fs.promises.readlink(name));
  return link === undefined ? path.join(folder, path.basename(name)) : followLinks(path.resolve(folder, link));
}

function alreadyExists(target: string): Error {
  return Object.assign(new Error(`EEXIST: file already exists, '${target}'`), { code: 'EEXIST' });
}

/** A temporary file beside a target, which takes the target's place in one step, or disappears. */
export class AtomicFile {
  readonly #name: string;
  /** As for opening the target itself. */
  readonly #flags: number;
  #target = '';
  #path: string | undefined = undefined;

  constructor(name: string, flags: number) {
    this.#name = name;
    this.#flags = flags;
  }

  /** Creates the temporary file. It fails where opening the target would, and starts with what the target would then hold. */
  async open(): Promise<OpenFile> {
    const target = (this.#target = await followLinks(this.#name));
    const stat = fs.promises.stat(target);
    const old = await (this.#flags & O_CREAT ? ifPresent(stat) : stat);
    if (old !== undefined) {
      if (this.#flags & O_EXCL) throw alreadyExists(target);
      if (!old.isFile()) throw new Error('it is not a regular file, so it cannot be replaced atomically');
      await fs.promises.access(target, W_OK);
    }
    const name = `.${path.basename(target).slice(0, 40)}.${process.pid}.${Math.random().toString(36).slice(2)}.tmp`;
    const temporary = path.join(path.dirname(target), name);
    // Until it has the old file's permissions, nobody else may open it.
    const flags = O_WRONLY | O_CREAT | O_EXCL | (this.#flags & O_APPEND);
    const file = await OpenFile.open(temporary, flags, old === undefined ? 0o666 : 0o600);
    this.#remember(temporary);
    try {
      if (old !== undefined) await this.#inherit(temporary, old);
    } catch (error) {
      await quietly(() => file.close());
      throw error;
    }
    return file;
  }

  /** Puts the temporary file, which has been synced and closed, in the target's place. Does nothing after `discard`. */
  async commit(): Promise<void> {
    const temporary = this.#path;
    if (temporary === undefined) return;
    await (this.#flags & O_EXCL ? this.#linkTo(temporary) : fs.promises.rename(temporary, this.#target));
    await this.discard();
    // The new name is safe from a power cut once its folder is synced, which not every system can do.
    await quietly(async () => {
      const folder = await OpenFile.open(path.dirname(this.#target), O_RDONLY);
      await folder.sync().finally(() => folder.close());
    });
  }

  /** Removes the temporary file, if it is still there. Never rejects. */
  async discard(): Promise<void> {
    const temporary = this.#path;
    if (temporary === undefined) return;
    this.#path = undefined;
    await quietly(() => fs.promises.unlink(temporary));
    unfinished.delete(temporary);
    if (unfinished.size === 0) process.off('exit', removeUnfinished);
  }

  #remember(temporary: string): void {
    this.#path = temporary;
    if (unfinished.size === 0) process.on('exit', removeUnfinished);
    unfinished.add(temporary);
  }

  async #inherit(temporary: string, old: fs.Stats): Promise<void> {
    if (!(this.#flags & O_TRUNC)) await fs.promises.copyFile(this.#target, temporary);
    // Anyone may be able to keep the group; only a privileged user can keep another's ownership.
    await quietly(() => fs.promises.chown(temporary, -1, old.gid));
    await quietly(() => fs.promises.chown(temporary, old.uid, -1));
    await fs.promises.chmod(temporary, old.mode);
  }

  /** Unlike a rename, a link refuses a file that has appeared meanwhile. Some file systems have no links. */
  async #linkTo(temporary: string): Promise<void> {
    try {
      await fs.promises.link(temporary, this.#target);
    } catch {
      if (await ifPresent(fs.promises.lstat(this.#target))) throw alreadyExists(this.#target);
      await fs.promises.rename(temporary, this.#target);
    }
  }
}
