import type { BigIntStats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { checkInteger, wrongType } from '../../core/support/arguments.js';
import { BIGINT, fs, ifPossible, paths } from './system.js';

/** A path, a file URL, a descriptor or a `FileHandle`. The last two are used from where they stand, and left open. */
export type FileTarget = string | URL | number | FileHandle;

/** A number, or a `FileHandle`, whose `fd` becomes -1 when it is closed. */
export interface Descriptor {
  readonly fd: number;
}

/** `name` inside `folder`. Unlike `path.join`, this keeps `link/..`, whose meaning only the system knows. */
export function pathIn(folder: string, name: string): string {
  // Windows itself takes `..` by the letter.
  if (process.platform === 'win32') return paths.resolve(folder, name);
  return paths.isAbsolute(name) ? name : `${folder === '/' ? '' : folder}/${name}`;
}

/** Where a descriptor stands, and its flags. Only Linux tells. */
export function inspectDescriptor({ fd }: Descriptor): { offset: number; flags: number } | undefined {
  if (process.platform !== 'linux') return undefined;
  const found = ifPossible(() =>
    /^pos:\s*(\d+)\nflags:\s*(\d+)/.exec(fs.readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8')),
  );
  return found ? { offset: Number(found[1]), flags: parseInt(found[2], 8) } : undefined;
}

/** The file that a source or sink was given, checked. */
export class Target {
  /** Absolute, so that a later `chdir` changes nothing. For a descriptor, a name that opens its file again on Linux. */
  readonly path: string;
  readonly descriptor: Descriptor | undefined = undefined;
  readonly #name: string;

  constructor(file: FileTarget) {
    // By shape, since a URL may come from another realm.
    if (typeof file === 'string' || typeof (file as URL | null)?.href === 'string') {
      const path = typeof file === 'string' ? file : process.getBuiltinModule('node:url').fileURLToPath(file as URL);
      // The working directory may have been removed.
      this.path = path && (ifPossible(() => pathIn(process.cwd(), path)) ?? path);
      this.#name = JSON.stringify(path);
      return;
    }
    const handle = file as FileHandle | null;
    if (typeof file === 'number') this.descriptor = { fd: checkInteger('A file descriptor', file, 0, 2 ** 31 - 1) };
    else if (typeof handle?.fd === 'number' && typeof handle.stat === 'function') this.descriptor = handle;
    else throw wrongType('path', 'a string or a file URL, a descriptor or a FileHandle', file);
    this.path = `/proc/self/fd/${this.descriptor.fd}`;
    this.#name = `fd ${this.descriptor.fd}`;
  }

  /** What the system says of the file at this moment, if anything. It blocks. */
  statNow(): BigIntStats | undefined {
    const { descriptor, path } = this;
    return ifPossible(() => (descriptor ? fs.fstatSync(descriptor.fd, BIGINT) : fs.statSync(path, BIGINT)));
  }

  /** The first `count` bytes of a regular file, or all if it has fewer; zeros for those that may not be read. It blocks. */
  readStartNow(count: number): Uint8Array | undefined {
    const stats = this.statNow();
    if (stats?.isFile() === false) return undefined;
    const bytes = Buffer.alloc(Math.min(count, Number(stats?.size ?? 0)));
    if (bytes.length === 0) return bytes;
    const readFrom = (fd: number): number => fs.readSync(fd, bytes, 0, bytes.length, 0);
    const readByName = (): number => {
      const fd = fs.openSync(this.path, 'r');
      try {
        return readFrom(fd);
      } finally {
        fs.closeSync(fd);
      }
    };
    const { descriptor } = this;
    return bytes.subarray(0, (descriptor && ifPossible(() => readFrom(descriptor.fd))) ?? ifPossible(readByName));
  }

  toString(): string {
    return `File(${this.#name})`;
  }
}
