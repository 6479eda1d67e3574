import fs from 'node:fs';
import path from 'node:path';
import { quietly } from '../core/awaitable.js';
import { codeOf, OpenFile } from './open-file.js';

const { O_APPEND, O_CREAT, O_EXCL, O_RDONLY, O_TRUNC, O_WRONLY, W_OK } = fs.constants;

/** The drafts that exist, for a process that exits before it has finished them. */
const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const draft of unfinished) void quietly(() => fs.unlinkSync(draft));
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
export class Draft {
  readonly #name: string;
  /** As for opening the target itself. */
  readonly #flags: number;
  #target = '';
  #path: string | undefined = undefined;

  constructor(name: string, flags: number) {
    this.#name = name;
    this.#flags = flags;
  }

  /** Creates the draft. It fails where opening the target would, and starts with what the target would then hold. */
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
    const draft = path.join(path.dirname(target), name);
    // Until it has the old file's permissions, nobody else may open it.
    const flags = O_WRONLY | O_CREAT | O_EXCL | (this.#flags & O_APPEND);
    const file = await OpenFile.open(draft, flags, old === undefined ? 0o666 : 0o600);
    this.#remember(draft);
    try {
      if (old !== undefined) await this.#inherit(draft, old);
    } catch (error) {
      await quietly(() => file.close());
      throw error;
    }
    return file;
  }

  /** Puts the draft, which has been synced and closed, in the target's place. Does nothing after `discard`. */
  async commit(): Promise<void> {
    const draft = this.#path;
    if (draft === undefined) return;
    await (this.#flags & O_EXCL ? this.#linkTo(draft) : fs.promises.rename(draft, this.#target));
    await this.discard();
    // The new name is safe from a power cut once its folder is synced, which not every system can do.
    await quietly(async () => {
      const folder = await OpenFile.open(path.dirname(this.#target), O_RDONLY);
      await folder.sync().finally(() => folder.close());
    });
  }

  /** Removes the draft, if it is still there. Never rejects. */
  async discard(): Promise<void> {
    const draft = this.#path;
    if (draft === undefined) return;
    this.#path = undefined;
    await quietly(() => fs.promises.unlink(draft));
    unfinished.delete(draft);
    if (unfinished.size === 0) process.off('exit', removeUnfinished);
  }

  #remember(draft: string): void {
    this.#path = draft;
    if (unfinished.size === 0) process.on('exit', removeUnfinished);
    unfinished.add(draft);
  }

  async #inherit(draft: string, old: fs.Stats): Promise<void> {
    if (!(this.#flags & O_TRUNC)) await fs.promises.copyFile(this.#target, draft);
    // Anyone may be able to keep the group; only a privileged user can keep another's ownership.
    await quietly(() => fs.promises.chown(draft, -1, old.gid));
    await quietly(() => fs.promises.chown(draft, old.uid, -1));
    await fs.promises.chmod(draft, old.mode);
  }

  /** Unlike a rename, a link refuses a file that has appeared meanwhile. Some file systems have no links. */
  async #linkTo(draft: string): Promise<void> {
    try {
      await fs.promises.link(draft, this.#target);
    } catch {
      if (await ifPresent(fs.promises.lstat(this.#target))) throw alreadyExists(this.#target);
      await fs.promises.rename(draft, this.#target);
    }
  }
}
