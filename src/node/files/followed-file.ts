// Follows a log by its name, as `tail -F` does. A log is rotated in one of two ways.
//
// It is renamed, and a new file takes its name. Its writer goes on with the old file until it is told, so that one is
// left only when the new one has data, and after a last read.
//
// Or it is emptied. It may have grown past the old position before anyone looks, so its size proves nothing: each read
// starts a little early, and checks that the bytes last delivered are still there.
import * as hidden from '../../core/hidden.js';
import { CHUNK_SIZE, InputBody } from '../../core/body.js';
import { checkInteger } from '../../core/support/arguments.js';
import { quietly } from '../../core/support/awaitable.js';
import { copyBytes } from '../../core/support/bytes.js';
import { drive, wait, type Task } from '../../core/support/drive.js';
import { BYTES } from '../../core/support/kind.js';
import { Changes } from './changes.js';
import { closeIt, whenDropped } from './dropped.js';
import { OpenFile } from './open-file.js';
import { allocateReadSpace } from './read-space.js';
import { fileRead, type ReadsFile } from './reads-file.js';
import { BIGINT, codeOf, fs, isSameFile, systemFor } from './system.js';
import type { Target } from './target.js';

const system = systemFor(false);

/** How many bytes are read again, to check them. */
const OVERLAP = 1024;

/** How many rotated files are kept open for a reader that has stalled. */
const MOST_FILES = 64;

/** The body of a `FileSource` with `follow`. */
export class FollowedFile extends InputBody<Uint8Array> implements ReadsFile {
  readonly #target: Target;
  readonly #from: 'current' | 'start';
  readonly #changes: Changes;
  /** The file that is being read, then those that have had its name since. */
  readonly #files: OpenFile[] = [];
  /** The offset in the first file of the next byte, and the bytes just before it, as far as they have been read. */
  #offset: number;
  #before: Uint8Array = BYTES.empty;
  /** The offset in the first file that position 0 of the stream has, or would have. */
  #base: number;
  #scratch: Buffer | undefined = undefined;
  #hasLooked = false;
  /** The last look at the name. `size` may be called during a `pull`, and must not open a file a second time. */
  #looking: Promise<void> | undefined = undefined;
  #isClosed = false;

  constructor(target: Target, start: number | undefined) {
    super();
    this.#target = target;
    this.#from = start === undefined ? 'current' : 'start';
    this.#changes = new Changes(target.path, this.#lookEarly);
    this.#offset = this.#base = start === undefined ? 0 : checkInteger('start', start);
    whenDropped(this, closeIt, this.#changes);
  }

  /** Waits for one change at most, and then says "ask again". So once a read is cancelled, nothing goes on. */
  async pull(): Promise<Uint8Array> {
    const chunk = await drive(this.#next());
    if (chunk.length === 0 && !this.#isClosed) await this.#changes.wait();
    return chunk;
  }

  /** The position of the end of the file that is being read. */
  async [hidden.size](): Promise<number> {
    await this.#look();
    const size = this.#files.length === 0 ? 0 : await drive(this.#files[0].size());
    return Math.max(0, size - this.#base);
  }

  [hidden.moveTo](position: number): void {
    if (this.#base + position < 0) throw new RangeError(`Position ${position} of ${this} has been rotated away`);
    this.#offset = this.#base + position;
    this.#before = BYTES.empty;
  }

  override async close(): Promise<void> {
    this.#isClosed = true;
    this.#changes.close();
    await quietly(() => this.#looking);
    await Promise.all(this.#files.map((file) => file.close()));
  }

  [fileRead](): ReturnType<ReadsFile[typeof fileRead]> {
    return { stats: this.#target.statNow(), end: Infinity };
  }

  override toString(): string {
    return this.#target.toString();
  }

  /** The next bytes, if there are any now. */
  *#next(): Task<Uint8Array> {
    // Before every read, so that a reader that is behind still gets hold of each file.
    yield* wait(this.#look());
    const files = this.#files;
    while (files.length > 0) {
      const isSuperseded = files.length > 2 || (files.length === 2 && (yield* hasData(files[1])));
      const chunk = yield* this.#read(files[0]);
      if (chunk.length > 0 || !isSuperseded) return chunk;
      yield* wait(files[0].close());
      files.shift();
      this.#startAgain();
      if (!this.#isClosed) this.#changes.watch();
    }
    return BYTES.empty;
  }

  *#read(file: OpenFile): Task<Uint8Array> {
    const scratch = (this.#scratch ??= allocateReadSpace(OVERLAP + CHUNK_SIZE * 4));
    const before = this.#before;
    // At the start and after a seek, there is nothing to check yet, but the next read will need these bytes.
    const overlap = before.length || (file.stats.isFile() ? Math.min(OVERLAP, this.#offset) : 0);
    let count = yield* file.read(scratch, scratch.length, this.#offset - overlap);
    // A read of the user's descriptor stops where that stands.
    if (count === overlap && count > 0 && this.#target.descriptor)
      count += yield* file.read(scratch.subarray(count), scratch.length - count, this.#offset);
    const isTruncated =
      before.length > 0
        ? count < before.length || !isStillThere(before, scratch.subarray(0, before.length))
        : count <= overlap && file.stats.isFile() && (yield* file.size()) < this.#offset;
    if (isTruncated) {
      // A borrowed descriptor has to know where it stood, before it can go back.
      yield* file.size();
      this.#startAgain();
      return yield* this.#read(file);
    }
    if (count < overlap) return BYTES.empty;
    this.#offset += count - overlap;
    if (file.stats.isFile()) this.#before = copyBytes(scratch, Math.max(0, count - OVERLAP), count);
    return copyBytes(scratch, overlap, count);
  }

  #startAgain(): void {
    this.#base -= this.#offset;
    this.#offset = 0;
    this.#before = BYTES.empty;
  }

  /** Gets hold of a new file while the reader is busy, as it may have been renamed too by the next read. */
  readonly #lookEarly = (): void => {
    const look = (): unknown => !this.#isClosed && this.#files.length < MOST_FILES && this.#look();
    // A look that is under way may have come too soon. A failure will come up again in the next read.
    void quietly(() => this.#looking).then(() => quietly(look));
  };

  #look(): Promise<void> {
    return (this.#looking ??= Promise.resolve(drive(this.#openNewest())).finally(() => (this.#looking = undefined)));
  }

  /** Opens the file that has the name now, unless it is open already. */
  *#openNewest(): Task<void> {
    const { path, descriptor } = this.#target;
    const files = this.#files;
    const isFirstLook = !this.#hasLooked;
    const hadFile = files.length > 0;
    this.#hasLooked = true;
    if (descriptor !== undefined) {
      if (!hadFile) files.push(OpenFile.borrow(system, descriptor, this.#from));
    } else {
      try {
        const stats = yield* wait(system.call('stat', path, BIGINT));
        if (!files.some((file) => isSameFile(file.stats, stats))) yield* this.#add(path);
      } catch (error) {
        // A rotator may create the file first, and then let others read it.
        const code = codeOf(error);
        if (code !== 'ENOENT' && (isFirstLook || !['EACCES', 'EPERM', 'EBUSY'].includes(code))) throw error;
        // The start was meant for a file that is gone.
        if (!hadFile) this.#startAgain();
      }
    }
    if (!hadFile && !this.#isClosed) this.#changes.watch();
  }

  *#add(path: string): Task<void> {
    const file = yield* OpenFile.open(system, path, fs.constants.O_RDONLY);
    // The name may have changed hands again since the look.
    if (this.#files.some(({ stats }) => isSameFile(stats, file.stats))) yield* wait(file.close());
    else this.#files.push(file);
  }
}

/** A writer that does not append goes on at its old offset in a file that was emptied, and leaves zeros before it. */
function isStillThere(delivered: Uint8Array, found: Buffer): boolean {
  return found.equals(delivered) || found.every((byte) => byte === 0);
}

function* hasData(file: OpenFile): Task<boolean> {
  return !file.stats.isFile() || (yield* file.size()) > 0;
}
