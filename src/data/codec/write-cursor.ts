import type { Buffer } from 'node:buffer';
import { describeValue } from '../../core/support/arguments.js';
import { BYTES, type Chunk } from '../../core/support/kind.js';
import type { ByteWriteBuffer } from '../../core/write/write-buffer.js';
import type { Pusher } from '../../core/write/pusher.js';
import { viewOf } from '../binary/cursor.js';
import { Walk } from './walk.js';

/** Options of every data output. */
export interface DataOutputOptions {
  /** How deep structs, tuples, unions and collections may nest. Default 1,000. */
  depth?: number;
}

const CYCLE_REMEDY =
  'If it contains itself, store it by reference, with ref() of millrace/objects; if not, raise the depth option';

/** A walk that writes to a pusher. What it writes enters the write buffer only when the value is complete. */
export abstract class WriteCursor extends Walk {
  constructor(
    protected override readonly stream: Pusher<Chunk>,
    options: DataOutputOptions | undefined,
  ) {
    super(stream, options?.depth);
  }

  /** Adds the whole of `value` to the write buffer, or throws and adds nothing. */
  put(write: (cursor: this, value: unknown) => unknown, value: unknown): void {
    this.reset();
    this.finish(write(this, value));
    if (this.isStopped) this.throwProblem();
    this.deliver();
  }

  /** Abandons the write with a `TypeError` or `RangeError`. */
  fail(kind: new (message: string) => Error, problem: string): undefined {
    return this.abandon((path) => new kind(`${this.#place(path)}: ${problem}`));
  }

  /** Abandons the write, since `value` is not what was `expected`. With the right kind of value, it is out of range. */
  refuse(value: unknown, expected: string, isRightKind = false): undefined {
    const found = typeof value === 'bigint' ? `${value}n` : describeValue(value);
    return this.fail(isRightKind ? RangeError : TypeError, `it must be ${expected}, but is ${found}`);
  }

  protected abstract deliver(): void;

  protected failTooDeep(): void {
    this.abandon((path) => this.tooDeep(this.#place(path), CYCLE_REMEDY));
  }

  #place(path: string): string {
    return `Cannot write ${path} at offset ${this.stream.position} of ${this.stream}`;
  }
}

/** A slab larger than this was made for one value, and is not kept alive after it. */
const LARGE_SLAB = 2 ** 20;

/** The write cursor of the binary formats. It writes straight into the write buffer's slab, beyond what that holds. */
export class ByteWriteCursor extends WriteCursor {
  bytes = BYTES.empty as Buffer;
  view = viewOf(this.bytes);
  at = 0;
  readonly #buffer = this.stream.buffer as ByteWriteBuffer;

  /** Moves on by `count` bytes, and returns where they start. This may replace `bytes` and `view`. */
  claim(count: number): number {
    if (this.at + count > this.bytes.length) this.#grow(count);
    const { at } = this;
    this.at = at + count;
    return at;
  }

  protected override reset(): void {
    super.reset();
    this.#use(this.#buffer.slab);
    this.at = this.#buffer.end;
  }

  protected deliver(): void {
    this.#buffer.extendTo(this.at);
    if (this.bytes.length > LARGE_SLAB) this.#use(BYTES.empty as Buffer);
  }

  #use(slab: Buffer): void {
    if (slab === this.bytes) return;
    this.bytes = slab;
    this.view = viewOf(slab);
  }

  #grow(count: number): void {
    const buffer = this.#buffer;
    const draft = this.bytes.subarray(buffer.end, this.at);
    buffer.reserve(draft.length + Math.max(count, draft.length));
    this.#use(buffer.slab);
    this.bytes.set(draft, buffer.end);
    this.at = buffer.end + draft.length;
  }
}

/** The write cursor of the text format. Each value ends with a line feed, so that its reader need not wait for the next. */
export class TextWriteCursor extends WriteCursor {
  #text = '';
  #separator = '';

  /** Writes `text`, after a space if it follows another word. */
  word(text: string): undefined {
    this.#text += this.#separator + text;
    this.#separator = ' ';
  }

  /** Writes the brace that opens a collection. */
  open(): void {
    this.word('{');
    this.#separator = '';
  }

  /** Writes the comma between two items. */
  separate(): void {
    this.#separator = ',';
  }

  /** Writes the brace that closes a collection. */
  close(): undefined {
    this.#separator = '';
    this.word('}');
  }

  protected override reset(): void {
    super.reset();
    this.#text = this.#separator = '';
  }

  protected deliver(): void {
    if (this.#text !== '') this.stream.buffer.add(`${this.#text}\n`);
    this.#text = '';
  }
}
