import { constants, statSync } from 'node:fs';
import { checkChoice } from '../../core/support/arguments.js';
import { DONE, ignore, quietly } from '../../core/support/awaitable.js';
import { OutputBody } from '../../core/body.js';
import * as hidden from '../../core/hidden.js';
import type { ByteOutput } from '../../core/output.js';
import { AtomicFile } from './atomic-file.js';
import { codeOf, OpenFile, pathOf, retry } from './open-file.js';
import { SeekableOutput, type Seekable } from '../../ends/seekable.js';

/** Options of `FileSink.make`. */
export interface FileSinkOptions {
  /** Default `'replace'`. `'create'` refuses an existing file; `'update'` refuses a missing one, and keeps the contents. */
  mode?: 'replace' | 'append' | 'create' | 'update';
  /**
   * Nothing appears at the path, and an old file stays whole, until `close()` succeeds; disposal without it aborts.
   * The old file's permissions are kept, and a symbolic link is followed.
   */
  atomic?: boolean;
}

type Mode = NonNullable<FileSinkOptions['mode']>;

const { O_APPEND, O_CREAT, O_EXCL, O_TRUNC, O_WRONLY } = constants;
const FLAGS: Record<Mode, number> = {
  replace: O_WRONLY | O_CREAT | O_TRUNC,
  append: O_WRONLY | O_CREAT | O_APPEND,
  create: O_WRONLY | O_CREAT | O_EXCL,
  update: O_WRONLY,
};

/** Writes to a file, a FIFO or a device. */
export class FileSink extends OutputBody<Uint8Array> {
  readonly #path: string;
  readonly #mode: Mode;
  readonly #atomic: AtomicFile | undefined;
  #position = 0;
  #opening: Promise<OpenFile> | undefined = undefined;
  /** The last write. `push` does not wait for it, so the next chunk is prepared meanwhile. */
  #writing = DONE;
  #isAborted = false;

  protected constructor(path: string | URL, { mode = 'replace', atomic = false, ...others }: FileSinkOptions) {
    super();
    // Passing over `{ flags: 'a' }` would empty a file that its owner meant to keep.
    const [unknown] = Object.keys(others);
    if (unknown !== undefined) throw new TypeError(`FileSink has no option ${unknown}, only mode and atomic`);
    this.#path = pathOf(path);
    this.#mode = checkChoice('mode', mode, Object.keys(FLAGS) as Mode[]);
    this.#atomic = atomic ? new AtomicFile(this.#path, FLAGS[this.#mode]) : undefined;
  }

  /** The file is opened on first use; closing an unused sink still creates it. */
  static make(path: string | URL, options: FileSinkOptions = {}): ByteOutput & Seekable {
    return new SeekableOutput(new FileSink(path, options));
  }

  /** See {@link OutputBody.push}. */
  async push(chunk: Uint8Array): Promise<void> {
    const file = await this.#whenIdle();
    this.#writing = file.write(chunk, this.#mode === 'append' ? undefined : this.#position);
    this.#writing.catch(ignore);
    this.#position += chunk.length;
  }

  /** @internal */
  override async flush(): Promise<void> {
    await this.#whenIdle();
  }

  /** @internal */
  async size(): Promise<number> {
    return (await this.#whenIdle()).size();
  }

  /** @internal */
  moveTo(position: number): void {
    if (this.#mode === 'append') throw new TypeError(`Cannot seek in ${this}, which appends. Use mode 'update'`);
    this.#position = position;
  }

  /** @internal */
  override async close(): Promise<void> {
    const file = await this.#whenIdle();
    if (this.#atomic !== undefined) await file.sync();
    await file.close();
    if (!this.#isAborted) await this.#atomic?.commit();
  }

  /** @internal */
  override async abort(): Promise<void> {
    this.#isAborted = true;
    await quietly(async () => (await this.#opening)?.close());
    await this.#atomic?.discard();
  }

  /** @internal */
  override [hidden.isTransactional](): boolean {
    return this.#atomic !== undefined;
  }

  /** @internal */
  override toString(): string {
    return `File(${JSON.stringify(this.#path)})`;
  }

  async #whenIdle(): Promise<OpenFile> {
    const file = await (this.#opening ??= this.#atomic?.open() ?? this.#open());
    await this.#writing;
    return file;
  }

  #open(): Promise<OpenFile> {
    const hasNoReaderYet = (error: unknown): boolean => codeOf(error) === 'ENXIO' && statSync(this.#path).isFIFO();
    return retry(
      () => OpenFile.open(this.#path, FLAGS[this.#mode]),
      (error) => !this.#isAborted && hasNoReaderYet(error),
    );
  }
}
