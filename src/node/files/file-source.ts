import { constants } from 'node:fs';
import { checkBound, checkInteger } from '../../core/support/arguments.js';
import { after, quietly, type Awaitable } from '../../core/support/awaitable.js';
import { InputBody } from '../../core/body.js';
import * as hidden from '../../core/hidden.js';
import type { ByteInput } from '../../core/inputs.js';
import { BYTES } from '../../core/support/kind.js';
import { useUp } from '../../core/read/reading.js';
import { OpenFile, pathOf } from './open-file.js';
import { ReadAhead } from './read-ahead.js';
import { ReadableSource } from '../streams/readable-source.js';
import { SeekableInput, type Seekable } from '../../ends/seekable.js';
import { splitAtLines } from './split.js';

/** A part of a file, in bytes. */
export interface FileRange {
  /** Default 0. */
  start?: number;
  /** Exclusive. Default: the end of the file. */
  end?: number;
}

/** Reads a file, a FIFO or a device. */
export class FileSource extends InputBody<Uint8Array> {
  readonly #path: string;
  readonly #start: number;
  readonly #end: number;
  /** The offset in the file of the next byte that the reader delivers. */
  #position: number;
  #opening: Promise<OpenFile> | undefined = undefined;
  #file: OpenFile | undefined = undefined;
  #reader: InputBody<Uint8Array> | undefined = undefined;

  protected constructor(path: string | URL, { start = 0, end = Infinity }: FileRange) {
    super();
    this.#path = pathOf(path);
    this.#position = this.#start = checkInteger('start', start);
    this.#end = checkBound('end', end, start);
  }

  /** The file is opened on first use. Positions, `seek` and `size` count within `range`. */
  static make(path: string | URL, range: FileRange = {}): ByteInput & Seekable {
    return new SeekableInput(new FileSource(path, range));
  }

  /**
   * At most `parts` ranges of about equal size that cover the file, each beginning at its start or after an LF; none
   * for an empty file. Gzip, UTF-16 and UTF-32 files are refused with FORMAT.
   */
  static async split(path: string | URL, parts: number): Promise<Required<FileRange>[]> {
    checkInteger('parts', parts, 1);
    const file = FileSource.make(path);
    return useUp(file, () => splitAtLines(file, parts));
  }

  /** See {@link InputBody.pull}. */
  pull(want: number): Awaitable<Uint8Array | null> {
    const file = this.#file;
    if (file === undefined) return this.#open().then(() => BYTES.empty);
    this.#reader ??= new ReadAhead(file, this.#position, this.#end);
    if (file.canSeek) return this.#reader.pull(want);
    return this.#position >= this.#end
      ? null
      : after(this.#reader.pull(want), (chunk) => chunk && this.#cutToRange(chunk));
  }

  /** @internal */
  override [hidden.lend](max: number): Uint8Array | undefined {
    return this.#file?.canSeek ? this.#reader?.[hidden.lend]?.(max) : undefined;
  }

  /** @internal */
  override available(): number {
    return this.#file?.canSeek ? (this.#reader?.available() ?? 0) : 0;
  }

  /** @internal */
  async size(): Promise<number> {
    const file = await this.#open();
    return Math.max(0, Math.min(await file.size(), this.#end) - this.#start);
  }

  /** @internal */
  moveTo(position: number): void {
    this.#position = this.#start + position;
    this.#reader = undefined;
  }

  /** @internal */
  override async close(): Promise<void> {
    await quietly(() => this.#opening);
    await (this.#reader instanceof ReadableSource ? this.#reader : this.#file)?.close();
  }

  /** @internal */
  override toString(): string {
    return `File(${JSON.stringify(this.#path)})`;
  }

  #open(): Promise<OpenFile> {
    return (this.#opening ??= OpenFile.open(this.#path, constants.O_RDONLY).then(async (file) => {
      if (!file.canSeek) this.#position = 0;
      // Read directly, a FIFO whose writer has not come yet looks ended. The event loop waits for the writer.
      if (file.stats.isFIFO()) {
        const { Socket } = await import('node:net');
        this.#reader = ReadableSource.bodyFor(new Socket({ fd: file.disown(), readable: true, writable: false }));
      }
      return (this.#file = file);
    }));
  }

  /** A file that cannot seek is read from its beginning, and what lies outside the range is dropped. */
  #cutToRange(chunk: Uint8Array): Uint8Array {
    const at = this.#position;
    this.#position += chunk.length;
    return chunk.subarray(Math.max(0, this.#start - at), Math.min(chunk.length, this.#end - at));
  }
}
