import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { wrongType } from '../../core/support/arguments.js';
import { ignore } from '../../core/support/awaitable.js';

// An import would load all that `node:util` otherwise loads on demand, which includes the worker code.
const { promisify } = process.getBuiltinModule('node:util');
const open = promisify(fs.open);
const close = promisify(fs.close);
const fstat = promisify(fs.fstat);
const fsync = promisify(fs.fsync);
const read = promisify(fs.read);
const write = promisify(fs.write);

const LONGEST_PAUSE = 50;

/** Closes the descriptor of a file that was dropped unclosed. A `FileHandle` would crash newer versions of Node instead. */
const dropped = new FinalizationRegistry<number>((fd) => fs.close(fd, ignore));

/** The `path` argument of a file end, checked. */
export function pathOf(path: string | URL): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path !== 'string') throw wrongType('path', 'a string or a file URL', path);
  return path;
}

/** The `code` of a system error. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Repeats `attempt`, ever less often, for as long as `shouldRetry` says that its error only means "not yet". */
export async function retry<T>(attempt: () => Promise<T>, shouldRetry: (error: unknown) => boolean): Promise<T> {
  for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
    try {
      return await attempt();
    } catch (error) {
      if (!shouldRetry(error)) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

/**
 * An open descriptor. It is non-blocking, because a FIFO or a device that blocked would hold a thread of Node's pool,
 * and neither `close()` nor the process could end.
 */
export class OpenFile {
  readonly #operations = new Set<Promise<unknown>>();
  #closing: Promise<void> | undefined = undefined;

  private constructor(
    readonly fd: number,
    readonly stats: fs.Stats,
  ) {
    dropped.register(this, fd, this);
  }

  static async open(path: string, flags: number, mode?: number): Promise<OpenFile> {
    const fd = await open(path, flags | fs.constants.O_NONBLOCK | fs.constants.O_NOCTTY, mode);
    try {
      return new OpenFile(fd, await fstat(fd));
    } catch (error) {
      fs.close(fd, ignore);
      throw error;
    }
  }

  get canSeek(): boolean {
    return this.stats.isFile() || this.stats.isBlockDevice();
  }

  /** Reads into `buffer`, at `position` if the file can seek. Returns the count, which is 0 at the end. */
  async read(buffer: Uint8Array, length: number, position: number): Promise<number> {
    return (await this.#run(() => read(this.fd, buffer, 0, length, this.canSeek ? position : null))).bytesRead;
  }

  /** Writes all of `bytes`, at `position` if there is one and the file can seek. */
  async write(bytes: Uint8Array, position: number | undefined): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const at = this.canSeek && position !== undefined ? position + done : null;
      done += (await this.#run(() => write(this.fd, bytes, done, bytes.length - done, at))).bytesWritten;
    }
  }

  async size(): Promise<number> {
    if (!this.canSeek) throw new Error('it is not a regular file');
    return (await this.#run(() => fstat(this.fd))).size;
  }

  sync(): Promise<void> {
    return this.#run(() => fsync(this.fd));
  }

  /** Gives the descriptor to an owner that will close it. */
  disown(): number {
    dropped.unregister(this);
    return this.fd;
  }

  /** Waits for the operations under way, since the number of a closed descriptor may be reused at once. */
  close(): Promise<void> {
    return (this.#closing ??= Promise.allSettled(this.#operations).then(() => close(this.disown())));
  }

  #run<T>(operation: () => Promise<T>): Promise<T> {
    const attempt = (): Promise<T> => {
      if (this.#closing !== undefined) return Promise.reject(new Error('the file has been closed'));
      const running = operation();
      this.#operations.add(running);
      return running.finally(() => this.#operations.delete(running));
    };
    return retry(attempt, (error) => codeOf(error) === 'EAGAIN');
  }
}
