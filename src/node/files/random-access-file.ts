// One file behind an input and an output. Both ends buffer, and two things keep a read from missing a write.
//
// The output's handle gathers nothing, so `WriteRecorder` sees each write before that resolves, and has the input forget
// what it has read ahead. Writes are gathered beneath it instead, and each read of the file first waits for those.
import * as hidden from '../../core/hidden.js';
import type { ByteInput } from '../../core/inputs.js';
import { ByteOutput } from '../../core/output.js';
import { Call } from '../../core/schedule/call.js';
import { checkChoice } from '../../core/support/arguments.js';
import { after, allOver, ignore, type Awaitable } from '../../core/support/awaitable.js';
import { drive, waitQuietly, type Task } from '../../core/support/drive.js';
import { checkOptions } from '../../core/support/options.js';
import { BuiltInOutput } from '../../core/write/built-in-output.js';
import { SeekableInput, SeekableOutput, type Seekable } from '../../ends/seekable.js';
import { FileSink } from './file-sink.js';
import { FileSource } from './file-source.js';
import { Lazy } from './lazy.js';
import { MODES } from './modes.js';
import { flagForSyncing, OpenFile } from './open-file.js';
import { fs, systemFor } from './system.js';
import { Target, type FileTarget } from './target.js';

/** Options of `RandomAccessFile.make`. */
export interface RandomAccessFileOptions {
  /** Default `'update'`, which refuses a missing file. `'replace'` empties the file, and `'create'` refuses an old one. */
  mode?: 'update' | 'replace' | 'create';
  /** Of a file that is created, from its first moment, such as `0o600`. The umask applies. Default `0o666`. */
  permissions?: number;
  /** The output's `flush()` and `close()` also sync the file to disk. */
  durable?: boolean;
}

/** Passes writes on to a file's sink, and tells where each of them ends. */
class WriteRecorder extends BuiltInOutput<Uint8Array> {
  readonly #body: FileSink;
  readonly #onWrite: (end: number) => void;

  constructor(body: FileSink, onWrite: (end: number) => void) {
    super(new ByteOutput(body));
    this.#body = body;
    this.#onWrite = onWrite;
  }

  override push(chunk: Uint8Array): Awaitable<void> {
    // A descriptor that was opened for appending writes at the end, whatever the position.
    const end = this[hidden.isShared]() ? Infinity : this.sink.position + chunk.length;
    const giving = this.give(chunk);
    this.#onWrite(end);
    return giving;
  }

  /** Waits until the file has all that has been pushed, also while the sink is closing. */
  [hidden.settle](): Awaitable<void> {
    const pusher = this.sink[hidden.ref].stream;
    const draining = pusher.gate.run(pusher.drainStep(() => this.#body[hidden.settle]()));
    if (draining instanceof Call) return draining.promise;
  }

  [hidden.size](): Awaitable<number> {
    return after(this[hidden.settle](), () => this.#body[hidden.size]());
  }

  [hidden.moveTo](position: number): void {
    this.#body[hidden.moveTo](position);
    this.sink[hidden.ref].stream.moveTo(position);
  }

  override [hidden.gatherLimit](): number {
    return 0;
  }

  override toString(): string {
    return this.sink.toString();
  }
}

/** A file's source whose size includes the writes that are on their way. */
class SettledSource extends FileSource {
  readonly #settle: () => Task<void>;

  constructor(file: FileTarget, shared: Lazy<OpenFile>, settle: () => Task<void>) {
    super(file, {}, shared);
    this.#settle = settle;
  }

  override [hidden.size](): Awaitable<number> {
    return after(drive(this.#settle()), () => super[hidden.size]());
  }
}

/** One file, read and written, as C's `"r+"`. Each end has its own position. A read sees every write that has resolved. */
export class RandomAccessFile implements AsyncDisposable {
  /** Reads the file. A filter on it keeps what it has taken, whatever is written later. */
  readonly input: ByteInput & Seekable;
  /** Writes over what is at its position, and extends the file at its end. */
  readonly output: ByteOutput & Seekable;
  readonly #source: FileSource;
  /** The furthest end of a write that the input has yet to take into account; 0 if there is none. */
  #changedTo = 0;

  private constructor(file: FileTarget, options: RandomAccessFileOptions | undefined) {
    const known = ['mode', 'permissions', 'durable'] as const;
    const { mode = 'update', permissions, durable } = checkOptions('RandomAccessFile.make', options, known);
    checkChoice('mode', mode, ['update', 'replace', 'create']);
    const { path, descriptor } = new Target(file);
    const system = systemFor(false);
    // A write that has failed is the output's to report.
    const settle = (): Task<void> => waitQuietly(() => recorder[hidden.settle]());
    const shared = new Lazy(function* (): Task<OpenFile> {
      const flags = fs.constants.O_RDWR | MODES[mode] | (durable ? flagForSyncing() : 0);
      const opened = descriptor
        ? OpenFile.borrow(system, descriptor, 'current')
        : yield* OpenFile.open(system, path, flags, permissions === undefined ? undefined : Number(permissions));
      opened.beforeRead = settle;
      return opened;
    }, 2);
    const sink = FileSink.bodyFor(file, { mode, permissions, durable }, shared);
    const recorder = new WriteRecorder(sink, (end) => this.#noteWrite(end));
    this.#source = new SettledSource(file, shared, settle);
    this.input = new SeekableInput(this.#source);
    this.output = new SeekableOutput(recorder);
  }

  /**
   * The file is opened on first use, and closed with the last of its two ends. On a descriptor or `FileHandle`,
   * positions count from where it stands, and it is left open.
   */
  static make(file: FileTarget, options?: RandomAccessFileOptions): RandomAccessFile {
    return new RandomAccessFile(file, options);
  }

  /** Closes both ends. Rejects if anything written may not have arrived. */
  close(): Promise<void> {
    return allOver([this.output.close(), this.input.close()]);
  }

  /** Closes both ends at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return allOver([this.output[Symbol.asyncDispose](), this.input[Symbol.asyncDispose]()]);
  }

  #noteWrite(end: number): void {
    const ref = this.input[hidden.ref];
    const { stream: buffer } = ref;
    // A guard or an attempt holds the gate, and its own reads pass it by. One that is waiting keeps what it has scanned.
    if (buffer.gate.isHeld() && !buffer.isWaiting()) this.#readAgainBefore(end);
    const isQueued = this.#changedTo > 0;
    this.#changedTo = Math.max(this.#changedTo, end);
    if (isQueued) return;
    // In its turn: after the reads that were made before this write, and before all later ones.
    const queued = buffer.gate.run(() => {
      this.#readAgainBefore(this.#changedTo);
      this.#changedTo = 0;
    });
    if (queued instanceof Call) queued.promise.catch(ignore);
  }

  /** Drops what the input has read ahead, unless it is past `end`. */
  #readAgainBefore(end: number): void {
    const buffer = this.input[hidden.ref].stream;
    const { position } = buffer;
    if (position >= end || buffer.failure !== undefined) return;
    this.#source[hidden.moveTo](position);
    buffer.restart(position);
  }
}
