import { CHUNK_SIZE, InputBody } from '../../core/body.js';
import * as hidden from '../../core/hidden.js';
import type { ByteInput } from '../../core/inputs.js';
import { useUp } from '../../core/read/loops.js';
import { checkBound, checkInteger } from '../../core/support/arguments.js';
import { after, type Awaitable } from '../../core/support/awaitable.js';
import { drive, type Task } from '../../core/support/drive.js';
import { BYTES } from '../../core/support/kind.js';
import { checkOptions } from '../../core/support/options.js';
import { SeekableInput, type Seekable } from '../../ends/seekable.js';
import { closeIt, forgetDropped, whenDropped } from './dropped.js';
import { FollowedFile } from './followed-file.js';
import { Lazy } from './lazy.js';
import { findLastLines, splitAtLines } from './line-ranges.js';
import { OpenFile } from './open-file.js';
import { openForReading } from './pipes.js';
import { ReadAhead } from './read-ahead.js';
import { fileRead, type ReadsFile } from './reads-file.js';
import { ifPossible, systemFor } from './system.js';
import { Target, type FileTarget } from './target.js';

/** A part of a file, in bytes. */
export interface FileRange {
  /** Default 0. */
  start?: number;
  /** Exclusive. Default: the end of the file. */
  end?: number;
}

/** Reads a file, a FIFO or a device. */
export class FileSource extends InputBody<Uint8Array> {
  readonly #target: Target;
  readonly #start: number;
  readonly #end: number;
  /** A pipe is opened as a stream. */
  readonly #file: Lazy<OpenFile | InputBody<Uint8Array>>;
  /** Only for a file that can seek. A seek drops it, and the next starts at `#position`. */
  #readAhead: ReadAhead | undefined = undefined;
  #position: number;
  #hasMoved = false;
  /** Only for a file that cannot seek, which is read from its beginning; and how much that has delivered. */
  #stream: InputBody<Uint8Array> | undefined = undefined;
  #streamed = 0;

  protected constructor(file: FileTarget, options: FileRange & { blocking?: boolean });
  /** @internal With `shared`, which another body uses too. */
  protected constructor(file: FileTarget, options: FileRange, shared: Lazy<OpenFile>);
  protected constructor(file: FileTarget, options: FileRange & { blocking?: boolean }, shared?: Lazy<OpenFile>) {
    super();
    const { start = 0, end = Infinity, blocking } = options;
    const target = (this.#target = new Target(file));
    this.#position = this.#start = checkInteger('start', start);
    this.#end = checkBound('end', end, this.#start);
    const from = options.start === undefined ? 'current' : 'start';
    this.#file = shared ?? new Lazy(() => openForReading(systemFor(blocking), target, from));
  }

  /**
   * The file is opened on first use. Positions, `seek` and `size` count within the range. A descriptor or `FileHandle`
   * is left open, and is read from where it stands, unless there is a `start`.
   */
  static make(
    file: FileTarget,
    options?: FileRange & {
      /** System calls are made on this thread, as `millrace/sync` needs. */
      blocking?: boolean;
      /** As `tail -F`: waits at the end for more, through truncation and rotation. The file need not exist yet. */
      follow?: boolean;
    },
  ): ByteInput & Seekable {
    const known = ['start', 'end', 'blocking', 'follow'] as const;
    const { start, end, blocking, follow } = checkOptions('FileSource.make', options, known);
    if (!follow) return new SeekableInput(new FileSource(file, { start, end, blocking }));
    if (end !== undefined && end !== Infinity) throw new TypeError('A followed file has no end. Give only its start');
    if (blocking) throw new TypeError('A followed file cannot be blocking, since nothing could then stop the wait');
    const target = new Target(file);
    // A pipe or a terminal waits for more by itself, and its end is final.
    const isStream = target.descriptor !== undefined && target.statNow()?.isFile() === false;
    return new SeekableInput(isStream ? new FileSource(file, { start }) : new FollowedFile(target, start));
  }

  /**
   * At most `parts` ranges of about equal size that cover the file, each beginning at its start or after an LF; none
   * for an empty file. Gzip, UTF-16 and UTF-32 files are refused with FORMAT.
   */
  static async split(path: string | URL, parts: number): Promise<Required<FileRange>[]> {
    const most = checkInteger('parts', parts, 1);
    const file = FileSource.make(path, { start: 0 });
    return useUp(file, () => splitAtLines(file, most));
  }

  /**
   * The range of a file's last `count` lines, found from its end. A last line with no ending counts. It refuses what
   * `split` refuses.
   */
  static async lastLines(path: string | URL, count: number): Promise<Required<FileRange>> {
    const most = checkBound('count', count);
    const file = FileSource.make(path, { start: 0 });
    return useUp(file, () => findLastLines(file, most));
  }

  /** See {@link InputBody.pull}. */
  pull(want: number): Awaitable<Uint8Array | null> {
    const file = this.#file.opened;
    if (file === undefined) return after(drive(this.#open()), () => BYTES.empty);
    const readAhead = this.#seekableReader();
    if (readAhead !== undefined) return readAhead.pull(want);
    if (this.#streamed >= this.#end) return null;
    this.#stream ??= file instanceof OpenFile ? new ReadAhead(file, 0, this.#end) : file;
    return after(this.#stream.pull(want), (chunk) => chunk && this.#cutToRange(chunk));
  }

  /** @internal */
  override [hidden.lend](max: number): Uint8Array | undefined {
    return this.#streamed >= this.#start && this.#end === Infinity && this.#stream instanceof ReadAhead
      ? this.#stream[hidden.lend](max)
      : this.#readAhead?.[hidden.lend](max);
  }

  /** @internal */
  override [hidden.skip](max: number): number {
    const reader = this.#seekableReader();
    // Reading through a short skip is quicker than seeking, and some files that the system makes up claim a few bytes more than they have.
    const shortest = (reader?.available() ?? Infinity) + CHUNK_SIZE;
    if (reader === undefined || max < shortest) return 0;
    const size = ifPossible(() => (this.#file.opened as OpenFile).sizeNow()) ?? 0;
    const count = Math.min(max, Math.min(size, this.#end) - reader.position);
    if (count < shortest) return 0;
    this[hidden.moveTo](reader.position + count - this.#start);
    return count;
  }

  /** @internal */
  override [hidden.takeBack](unread: Uint8Array, received: number): void {
    this.#stream?.[hidden.takeBack]?.(unread, received);
  }

  /** @internal */
  [fileRead](): ReturnType<ReadsFile[typeof fileRead]> {
    const file = this.#file.opened;
    const stats = file instanceof OpenFile ? file.stats : this.#target.statNow();
    return { stats, end: this.#target.descriptor ? Infinity : this.#end };
  }

  /** @internal */
  override available(): number {
    return this.#readAhead?.available() ?? 0;
  }

  /** @internal */
  [hidden.size](): Awaitable<number> {
    return drive(this.#size());
  }

  /** @internal Allowed during a `pull`, if the file can seek. */
  [hidden.moveTo](position: number): void {
    this.#position = this.#start + position;
    this.#hasMoved = true;
    this.#readAhead = undefined;
  }

  /** @internal */
  override close(): Awaitable<void> {
    forgetDropped(this);
    return drive(this.#file.release(this));
  }

  /** @internal */
  override toString(): string {
    return this.#target.toString();
  }

  *#open(): Task<OpenFile | InputBody<Uint8Array>> {
    const file = yield* this.#file.get();
    // The event loop holds on to a pipe's stream, so that is never garbage itself.
    if (!(file instanceof OpenFile)) {
      forgetDropped(this);
      whenDropped(this, closeIt, file);
    }
    return file;
  }

  /** Undefined unless the file is open, and can seek. */
  #seekableReader(): ReadAhead | undefined {
    const file = this.#file.opened;
    if (!(file instanceof OpenFile && file.canSeek)) return undefined;
    return (this.#readAhead ??= new ReadAhead(file, this.#position, this.#end, this.#hasMoved));
  }

  *#size(): Task<number> {
    const file = yield* this.#open();
    if (!(file instanceof OpenFile)) throw new Error('it is not a regular file');
    return Math.max(0, Math.min(yield* file.size(), this.#end) - this.#start);
  }

  #cutToRange(chunk: Uint8Array): Uint8Array {
    const at = this.#streamed;
    this.#streamed += chunk.length;
    return chunk.subarray(Math.max(0, this.#start - at), Math.min(chunk.length, this.#end - at));
  }
}
