// Reads and writes name a position. Where the descriptor stands there already, the system call is made without one:
// some regular files refuse positioned calls, and a borrowed descriptor has to move on for its owner. For that to be
// sound, the calls on one descriptor run one at a time.
import type { BigIntStats } from 'node:fs';
import { CHUNK_SIZE } from '../../core/body.js';
import { after, ignore, isPromise, type Awaitable } from '../../core/support/awaitable.js';
import { drive, wait, waitQuietly, type Task } from '../../core/support/drive.js';
import { forgetDropped, whenDropped } from './dropped.js';
import { BIGINT, codeOf, fs, paths, retry, type System } from './system.js';
import { inspectDescriptor, type Descriptor } from './target.js';

const { O_APPEND, O_CREAT, O_NOCTTY, O_NONBLOCK, O_RDONLY, O_RDWR, O_SYNC, O_WRONLY } = fs.constants;

/** The most that Linux takes in one call. Node refuses 2 GiB. */
const LONGEST_WRITE = 0x7ffff000;

/** For a file that was dropped unclosed. A `FileHandle` would crash newer versions of Node instead. */
function closeDescriptor(fd: number): void {
  fs.close(fd, ignore);
}

/** Node's permission model forbids `fsync`. */
function canSync(): boolean {
  return process.permission === undefined;
}

/** The flag with which to open a file that will be synced. Where that is forbidden, each write goes to the disk by itself. */
export function flagForSyncing(): number {
  return canSync() ? 0 : O_SYNC;
}

/** Makes the name of a file safe from a power cut, by syncing its folder. Not every system can, so this never fails. */
export function* syncName(system: System, path: string): Task<void> {
  function* syncFolder(): Task<void> {
    const folder = yield* OpenFile.open(system, paths.dirname(path), O_RDONLY);
    yield* waitQuietly(() => system.call('fsync', folder.fd));
    yield* wait(folder.close());
  }
  yield* waitQuietly(() => drive(syncFolder()));
}

/** An open descriptor: one of our own, or one that is borrowed from the user. */
export class OpenFile {
  /** As they were at the opening. */
  readonly stats: BigIntStats;
  readonly canSeek: boolean;
  /** For a file that is also written: waits for the writes that a read has to see. */
  beforeRead: (() => Task<void>) | undefined = undefined;
  readonly #descriptor: Descriptor;
  readonly #flags: number;
  #isBorrowed = false;
  /** The offset in the file of position 0. For a borrowed descriptor, it may be unknown until `size` has been called. */
  #origin: number | undefined = 0;
  /** The position at which the descriptor stands; NaN if it is not to be moved. */
  #standing = 0;
  /** The path of a file that may be new, until its name has been synced. */
  #unsyncedName: string | undefined = undefined;
  /** The call that is under way. Never rejects. */
  #running: Promise<void> | undefined = undefined;
  #isClosed = false;

  private constructor(
    readonly system: System,
    descriptor: Descriptor,
    flags: number,
  ) {
    this.#descriptor = descriptor;
    this.#flags = flags;
    // The system has these at hand for a file that is open, so a trip to the thread pool would only cost time.
    this.stats = fs.fstatSync(this.fd, BIGINT);
    this.canSeek = this.stats.isFile() || this.stats.isBlockDevice();
  }

  /**
   * Unless the system is blocking, the descriptor is not: a FIFO or a device that blocked would hold a thread of Node's
   * pool, and neither `close()` nor the process could end.
   */
  static *open(system: System, path: string, flags: number, permissions?: number): Task<OpenFile> {
    const allFlags = flags | O_NOCTTY | (system.isBlocking ? 0 : O_NONBLOCK);
    const fd = yield* wait(system.call('open', path, allFlags, permissions));
    try {
      const file = new OpenFile(system, { fd }, flags);
      whenDropped(file, closeDescriptor, fd);
      if (flags & O_CREAT) file.#unsyncedName = path;
      return file;
    } catch (error) {
      yield* waitQuietly(() => system.call('close', fd));
      throw error;
    }
  }

  /** Positions count `from` where the descriptor stands, or from the start of the file, which leaves it unmoved. */
  static borrow(system: System, descriptor: Descriptor, from: 'current' | 'start'): OpenFile {
    const state = inspectDescriptor(descriptor);
    const file = new OpenFile(system, descriptor, (state?.flags ?? 0) & O_APPEND);
    file.#isBorrowed = true;
    if (from === 'start') file.#standing = NaN;
    else file.#origin = state?.offset;
    return file;
  }

  /** The position of the end as it was then. A file that the system makes up may have more or less. */
  get sizeAtOpening(): number {
    return this.stats.isFile() ? Number(this.stats.size) - (this.#origin ?? Infinity) : 0;
  }

  get fd(): number {
    const { fd } = this.#descriptor;
    if (fd < 0) throw Object.assign(new Error('its FileHandle has been closed'), { code: 'EBADF' });
    return fd;
  }

  /** Reads into `buffer`, at `position` if the file can seek. Returns the count, which is 0 at the end. */
  *read(buffer: Uint8Array, length: number, position: number): Task<number> {
    if (this.beforeRead !== undefined) yield* this.beforeRead();
    try {
      return yield* this.#transfer('read', buffer, length, position);
    } catch (error) {
      // This is how Windows ends a pipe.
      if (codeOf(error) === 'EOF') return 0;
      throw error;
    }
  }

  /** Writes all of `bytes`, at `position` if the file can seek, and tells `count` of each part that has arrived. */
  *write(bytes: Uint8Array, position: number | 'end', count: (length: number) => void = ignore): Task<void> {
    const start = position !== 'end' ? position : this.canSeek && !(this.#flags & O_APPEND) ? yield* this.size() : 0;
    // A borrowed descriptor that stands at the end moves on with it, or its owner's next write would land on this one.
    if (position === 'end' && this.#isBorrowed && this.canSeek && !(this.#flags & O_APPEND))
      this.#standing = inspectDescriptor(this.#descriptor)?.offset === start ? start : NaN;
    for (let done = 0; done < bytes.length;) {
      const rest = done === 0 ? bytes : bytes.subarray(done);
      const length = yield* this.#transfer('write', rest, Math.min(rest.length, LONGEST_WRITE), start + done);
      if (length === 0) throw new Error('it takes no more data');
      count(length);
      done += length;
    }
  }

  /** The position of the end. */
  *size(): Task<number> {
    if (!this.canSeek) throw new Error('it is not a regular file');
    return this.sizeNow() ?? (yield* this.#run(() => drive(this.#measure())));
  }

  /** As `size`, on this thread. Undefined if that takes more than asking the system. */
  sizeNow(): number | undefined {
    if (!this.stats.isFile() || this.#origin === undefined || this.#isClosed) return undefined;
    return Math.max(0, fs.fstatSync(this.fd).size - this.#origin);
  }

  /** Takes the contents to the disk. */
  *syncContents(): Task<void> {
    if (!this.canSeek || (!this.#isBorrowed && !canSync())) return;
    try {
      yield* this.#run(() => this.system.call('fsync', this.fd));
    } catch (error) {
      // Files that the system makes up have no disk.
      if (codeOf(error) !== 'EINVAL') throw error;
    }
  }

  /** Takes the contents to the disk, and the name of a file that may be new. */
  *sync(): Task<void> {
    yield* this.syncContents();
    const name = this.#unsyncedName;
    this.#unsyncedName = undefined;
    if (name !== undefined && this.canSeek) yield* syncName(this.system, name);
  }

  /** Only the first call does anything. */
  close(): Awaitable<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    // A borrowed pipe may keep a call waiting for ever.
    if (this.#isBorrowed) return this.canSeek ? this.#running : undefined;
    forgetDropped(this);
    // There is nothing to write back after reading, so closing is quicker than a trip to the thread pool.
    const isQuick = this.stats.isFile() && !(this.#flags & (O_WRONLY | O_RDWR));
    // The number of a closed descriptor may be reused at once, so the call that is under way has to end first.
    return after(this.#running, () => (isQuick ? fs.closeSync(this.fd) : this.system.call('close', this.fd)));
  }

  #transfer(name: 'read' | 'write', bytes: Uint8Array, length: number, position: number): Task<number> {
    const isPositionIgnored = !this.canSeek || (name === 'write' && (this.#flags & O_APPEND) !== 0);
    const call = (): Awaitable<number> => {
      const behind = this.#standing - position;
      if (isPositionIgnored || behind === 0) return this.#advance(name, bytes, length);
      // Stops where a borrowed descriptor stands, so that the next call moves it on.
      const most = this.#isBorrowed && behind > 0 ? Math.min(length, behind) : length;
      return this.system.call(name, this.fd, bytes, 0, most, (this.#origin ?? 0) + position);
    };
    return retry(
      this.system,
      () => this.#run(call),
      (error) => codeOf(error) === 'EAGAIN' || codeOf(error) === 'EINTR',
    );
  }

  /** Reads or writes where the descriptor stands. */
  #advance(name: 'read' | 'write', bytes: Uint8Array, length: number): Awaitable<number> {
    return after(this.system.call(name, this.fd, bytes, 0, length, null), (count) => {
      this.#standing += count;
      return count;
    });
  }

  *#measure(): Task<number> {
    const size = fs.fstatSync(this.fd).size;
    // Where the system does not tell where a descriptor stands, reading on to the end shows it.
    if (this.#origin === undefined && this.#standing < size) {
      const scratch = Buffer.allocUnsafeSlow(CHUNK_SIZE);
      try {
        while ((yield* wait(this.#advance('read', scratch, scratch.length))) > 0);
      } catch (cause) {
        throw new Error('where its descriptor stands is unknown. Open it for reading too, or give its path', { cause });
      }
    }
    this.#origin ??= Math.max(0, size - this.#standing);
    return Math.max(0, size - this.#origin);
  }

  /** Makes `call` once no other is under way. */
  *#run<T>(call: () => Awaitable<T>): Task<T> {
    while (this.#running !== undefined) yield this.#running;
    if (this.#isClosed) throw new Error('the file has been closed');
    const result = call();
    const finish = (): void => (this.#running = undefined);
    if (isPromise(result)) this.#running = result.then(finish, finish);
    return yield* wait(result);
  }
}
