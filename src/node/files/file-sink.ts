import { OutputBody } from '../../core/body.js';
import { StreamError } from '../../core/errors.js';
import * as hidden from '../../core/hidden.js';
import type { ByteOutput } from '../../core/output.js';
import { checkChoice } from '../../core/support/arguments.js';
import { after, DONE, ignore, isPromise, type Awaitable } from '../../core/support/awaitable.js';
import { copyBytes } from '../../core/support/bytes.js';
import { drive, wait, waitQuietly, type Task } from '../../core/support/drive.js';
import { ErrorLatch } from '../../core/support/error-latch.js';
import { checkOptions } from '../../core/support/options.js';
import { Unreported } from '../../core/write/unreported.js';
import { SeekableOutput, type Seekable } from '../../ends/seekable.js';
import { AtomicFile } from './atomic-file.js';
import { Lazy } from './lazy.js';
import { checkPermissions, MODES } from './modes.js';
import { flagForSyncing, OpenFile } from './open-file.js';
import { findReaderOf } from './reads-file.js';
import { codeOf, fs, retry, systemFor, type System } from './system.js';
import { inspectDescriptor, Target, type FileTarget } from './target.js';

/** Options of `FileSink.make`. */
export interface FileSinkOptions {
  /**
   * Default `'replace'`. `'create'` refuses an existing file; `'update'` refuses a missing one, and keeps the contents.
   * The file of a descriptor is never emptied.
   */
  mode?: 'replace' | 'append' | 'create' | 'update';
  /**
   * Nothing appears at the path, and an old file stays whole, until `close()` succeeds; disposal without it aborts.
   * The old file's permissions are kept, and a symbolic link is followed.
   */
  atomic?: boolean;
  /** Of a file that is created, from its first moment, such as `0o600`. The umask applies. Default `0o666`. */
  permissions?: number;
  /** `flush()` and `close()` also sync the file to disk. */
  durable?: boolean;
  /** System calls are made on this thread, as `millrace/sync` needs. */
  blocking?: boolean;
}

type Mode = NonNullable<FileSinkOptions['mode']>;

const OPTIONS = ['mode', 'atomic', 'permissions', 'durable', 'blocking'] as const;

/** Unlike other makers, this one does not merely warn: passing over `{ flags: 'a' }` would empty a file. */
function checkSinkOptions(options: FileSinkOptions | undefined): FileSinkOptions {
  const keys = typeof options === 'object' ? Object.keys(options ?? {}) : [];
  const unknown = keys.find((key) => !(OPTIONS as readonly string[]).includes(key));
  if (unknown !== undefined) throw new TypeError(`FileSink has no option ${unknown}, only ${OPTIONS.join(', ')}`);
  return checkOptions('FileSink.make', options, OPTIONS);
}

/** Writes to a file, a FIFO or a device. */
export class FileSink extends OutputBody<Uint8Array> {
  readonly #target: Target;
  readonly #mode: Mode;
  readonly #isDurable: boolean;
  readonly #permissions: number | undefined;
  readonly #system: System;
  readonly #isFileShared: boolean;
  #atomic: AtomicFile | undefined;
  #file: Lazy<OpenFile>;
  /** The file is updated with its own data. Writes could overtake the reads, so the sink has to become atomic. */
  #needsCopy = false;
  /** A filter has been told that the file is empty, and may begin it with a mark. No other appender must be told so too. */
  #isFirstAppender = false;
  /** That mark. A buffer or an atomic sink may keep it from the file for a while. */
  #comingMark: Uint8Array | undefined = undefined;
  /** Where the next chunk goes, and where the last byte that has arrived ends. */
  #position = 0;
  #arrived = 0;
  /** The last write, until it has succeeded. `push` does not wait for it, so the next chunk is prepared meanwhile. */
  #writing: Promise<void> | undefined = undefined;
  readonly #writeFailed = new ErrorLatch();
  /** Warns at exit of a write that failed after its `push`. The next call takes that over: it fails, and `abort` follows. */
  readonly #unreported = new Unreported(this);
  /** Why nothing may be written, nor the file opened. */
  #refusal: StreamError | undefined = undefined;
  #isAborted = false;

  protected constructor(file: FileTarget, options?: FileSinkOptions);
  /** @internal With `shared`, which another body uses too. */
  protected constructor(file: FileTarget, options: FileSinkOptions, shared: Lazy<OpenFile>);
  protected constructor(file: FileTarget, options?: FileSinkOptions, shared?: Lazy<OpenFile>) {
    super();
    const { mode = 'replace', atomic, permissions, durable, blocking } = checkSinkOptions(options);
    const { path, descriptor } = (this.#target = new Target(file));
    checkChoice('mode', mode, Object.keys(MODES) as Mode[]);
    if (descriptor && (atomic || mode === 'create'))
      throw new TypeError(`${atomic ? 'An atomic sink' : "Mode 'create'"} needs a path, not a file that is open`);
    const flags = (descriptor && inspectDescriptor(descriptor)?.flags) ?? 0;
    this.#mode = flags & fs.constants.O_APPEND ? 'append' : mode;
    this.#isDurable = Boolean(durable);
    this.#permissions = checkPermissions(permissions);
    this.#system = systemFor(blocking);
    this.#atomic = atomic ? new AtomicFile(this.#system, path, MODES[mode]) : undefined;
    this.#isFileShared = shared !== undefined;
    this.#file = shared ?? new Lazy(() => this.#open(this.#system));
  }

  /**
   * The file is opened on first use; closing an unused sink still creates it. A descriptor or `FileHandle` is written
   * from where it stands, and left open.
   */
  static make(file: FileTarget, options?: FileSinkOptions): ByteOutput & Seekable {
    return new SeekableOutput(new FileSink(file, options));
  }

  /** @internal A body that writes to a file which another body uses too. */
  static bodyFor(file: FileTarget, options: FileSinkOptions, shared: Lazy<OpenFile>): FileSink {
    return new FileSink(file, options, shared);
  }

  /** See {@link OutputBody.push}. */
  push(chunk: Uint8Array): Promise<void> {
    return this.#push(chunk) ?? DONE;
  }

  /** @internal */
  override flush(): Awaitable<void> {
    return after(drive(this.#whenIdle()), (file) => (this.#isDurable ? drive(file.sync()) : undefined));
  }

  /** @internal As `flush`, but it never syncs. */
  [hidden.settle](): Awaitable<void> {
    return after(drive(this.#whenIdle()), ignore);
  }

  /** @internal */
  [hidden.size](): Awaitable<number> {
    return after(drive(this.#whenIdle()), (file) => drive(file.size()));
  }

  /** @internal */
  [hidden.moveTo](position: number): void {
    if (this.#mode === 'append') throw new TypeError(`Cannot seek in ${this}, which appends. Use mode 'update'`);
    this.#position = this.#arrived = position;
  }

  /** @internal */
  override close(): Awaitable<void> {
    return drive(this.#close());
  }

  /** @internal */
  override abort(): Awaitable<void> {
    this.#isAborted = true;
    for (const error of this.#unreported.errors()) this.#unreported.remove(error);
    return drive(this.#abort());
  }

  /** @internal */
  override [hidden.isTransactional](): boolean {
    return this.#atomic !== undefined;
  }

  /** @internal What an atomic sink has taken is lost unless it is closed. */
  override [hidden.isHolding](): boolean {
    return this.#atomic !== undefined && this.#position > 0;
  }

  /** @internal Others may append too. Each chunk is one system call, which the system keeps whole. */
  override [hidden.isShared](): boolean {
    return this.#mode === 'append';
  }

  /** @internal */
  override [hidden.watch](listener: (error: unknown) => void): () => void {
    return this.#writeFailed.watch(listener);
  }

  /** @internal An atomic sink that fails delivers nothing. */
  override [hidden.arrived](): number {
    return this.#atomic === undefined ? this.#arrived : 0;
  }

  /** @internal A descriptor that stands past the start of its file also goes on from what is there. */
  override [hidden.existingStart](count: number, mark?: Uint8Array): Uint8Array | undefined {
    const { descriptor } = this.#target;
    const isUnopened = this.#file.opened === undefined;
    const offset = (): number => (descriptor && inspectDescriptor(descriptor)?.offset) ?? 0;
    if (this.#mode !== 'append' && !(isUnopened && offset() > 0)) return undefined;
    const start = this.#target.readStartNow(count);
    if (start?.length === 0) {
      if (this.#comingMark !== undefined) return this.#comingMark;
      this.#comingMark = mark && copyBytes(mark);
    }
    this.#isFirstAppender = start?.length === 0 && isUnopened && !descriptor && this.#atomic === undefined;
    return start;
  }

  /** @internal */
  override [hidden.checkSources](sources: readonly object[]): void {
    // An atomic sink leaves the old file to those who have it open.
    if (this.#atomic !== undefined) return;
    const { descriptor } = this.#target;
    const empties = this.#mode === 'replace' && this.#file.opened === undefined;
    const firstChanged = this.#mode === 'append' ? 'end' : empties ? 0 : this.#position;
    const reader = findReaderOf(this.#target, firstChanged, sources);
    if (reader === undefined) return;
    this.#needsCopy = this.#mode === 'update' && !descriptor && !this.#isFileShared;
    if (this.#needsCopy) return;
    const problem = `Cannot copy ${reader} to ${this}: they are the same file`;
    const remedy = 'Write to its path with a FileSink that has atomic: true';
    throw (this.#refusal = new StreamError('IO', `${problem}. ${remedy}`, { position: 0 }));
  }

  /** @internal */
  override toString(): string {
    return this.#target.toString();
  }

  readonly #noteArrival = (length: number): void => void (this.#arrived += length);

  #push(chunk: Uint8Array): Awaitable<void> {
    if (this.#isFirstAppender) return drive(this.#appendNow(chunk));
    return after(drive(this.#whenIdle()), (file) => {
      const position = this.#mode === 'append' ? 'end' : this.#position;
      this.#position += chunk.length;
      const writing = drive(file.write(chunk, position, this.#noteArrival));
      if (!isPromise(writing)) return;
      this.#writing = writing;
      writing.then(
        () => (this.#writing = undefined),
        (error: unknown) => {
          if (!this.#isAborted) this.#unreported.add(error);
          this.#writeFailed.raise(error);
        },
      );
    });
  }

  *#open(system: System): Task<OpenFile> {
    if (this.#atomic !== undefined) return yield* this.#atomic.open(this.#permissions);
    const target = this.#target;
    if (target.descriptor)
      return OpenFile.borrow(system, target.descriptor, this.#mode === 'append' ? 'start' : 'current');
    const flags = fs.constants.O_WRONLY | MODES[this.#mode] | (this.#isDurable ? flagForSyncing() : 0);
    const hasNoReaderYet = (error: unknown): boolean => codeOf(error) === 'ENXIO' && !!target.statNow()?.isFIFO();
    return yield* retry(
      system,
      () => OpenFile.open(system, target.path, flags, this.#permissions),
      (error) => !this.#isAborted && hasNoReaderYet(error),
    );
  }

  *#whenIdle(): Task<OpenFile> {
    if (this.#refusal !== undefined) throw this.#refusal;
    yield* wait(this.#writing);
    if (this.#needsCopy) yield* this.#becomeAtomic();
    return yield* this.#file.get();
  }

  *#becomeAtomic(): Task<void> {
    this.#needsCopy = false;
    yield* this.#file.release(this);
    if (this.#isAborted) throw new Error('it was aborted');
    this.#atomic = new AtomicFile(this.#system, this.#target.path, MODES.update);
    this.#file = new Lazy(() => this.#open(this.#system));
  }

  /** Blocks, so that the file is no longer empty when the next appender looks. */
  *#appendNow(chunk: Uint8Array): Task<void> {
    this.#isFirstAppender = false;
    const file = yield* this.#open(systemFor(true));
    try {
      yield* file.write(chunk, 'end', this.#noteArrival);
    } catch (error) {
      yield* waitQuietly(() => file.close());
      throw error;
    }
    yield* wait(file.close());
  }

  *#close(): Task<void> {
    const file = yield* this.#whenIdle();
    if (this.#atomic !== undefined) yield* file.syncContents();
    else if (this.#isDurable) yield* file.sync();
    yield* this.#file.release(this);
    if (this.#atomic !== undefined && !this.#isAborted) yield* this.#atomic.commit();
  }

  *#abort(): Task<void> {
    yield* waitQuietly(() => drive(this.#file.release(this)));
    if (this.#atomic !== undefined) yield* this.#atomic.discard();
  }
}
