// `decode` and `encode`: the cursors and codecs of the streams, over a value that lies whole in memory. Making a cursor
// takes longer than reading a small value, so one is kept from call to call.
import { allocate } from '#platform';
import { checkChoice, wrongType } from '../core/support/arguments.js';
import { copyBytes } from '../core/support/bytes.js';
import { BYTES, CHARS, type Chunk, type Kind } from '../core/support/kind.js';
import { ByteReadCursor } from './binary/read-cursor.js';
import { ByteWriteCursor, LARGE_SLAB, type Slab } from './binary/write-cursor.js';
import type { DataLimits, ReadCursor, ReadSource, ValueReader } from './codec/read-cursor.js';
import type { DataOutputOptions, ValueWriter, WriteCursor, WriteTarget } from './codec/write-cursor.js';
import { TextReadCursor } from './text/read-cursor.js';
import { TextWriteCursor } from './text/write-cursor.js';

/** Options of every `decode`. */
export interface DecodeOptions extends DataLimits {
  /** `'allow'` ignores what follows the value, which is otherwise a FORMAT error. */
  trailing?: 'allow' | 'refuse';
}

export const DECODE_OPTIONS = ['limit', 'depth', 'trailing'] as const;

/** An input that has ended, and holds just `data`. Messages name it as they do a `MemorySource` or a `StringSource`. */
class WholeInput<C extends Chunk> implements ReadSource<C> {
  data: C;
  end = 0;
  readonly offset = 0;
  readonly position = 0;
  readonly line: number | undefined;

  constructor(readonly kind: Kind<C>) {
    this.data = kind.empty;
    this.line = kind.unit === 'bytes' ? undefined : 1;
  }

  get size(): number {
    return this.end;
  }

  hold(data: C): void {
    this.data = data;
    this.end = data.length;
  }

  pieceAfter(scanned: number): C | null {
    return scanned < this.end ? this.kind.slice(this.data, scanned, this.end) : null;
  }

  view(count: number): C {
    return this.kind.slice(this.data, 0, count);
  }

  /** Only one value is read, so to consume it is to let go of the data. */
  drop(): void {
    this.hold(this.kind.empty);
  }

  moveTo(): void {
    this.drop();
  }

  toString(): string {
    return this.kind.unit === 'bytes' ? 'Memory' : 'String';
  }
}

/** Reads values of one kind of chunk. */
class ValueDecoder<C extends Chunk> {
  /** Undefined while a call uses it, as a `t.convert` may decode too. A call that fails does not give it back. */
  #spare: { input: WholeInput<C>; cursor: ReadCursor<C> } | undefined = undefined;

  constructor(
    private readonly kind: Kind<C>,
    private readonly Cursor: new (source: ReadSource<C>) => ReadCursor<C>,
  ) {}

  decode({ read }: ValueReader, data: C, options: DecodeOptions | undefined): unknown {
    const mayTrail =
      options?.trailing !== undefined && checkChoice('trailing', options.trailing, ['allow', 'refuse']) === 'allow';
    const parts = this.#spare ?? this.#makeParts();
    this.#spare = undefined;
    const { input, cursor } = parts;
    input.hold(data);
    cursor.setLimits(options);
    let value = cursor.begin(read);
    while (cursor.isStopped) {
      cursor.refill();
      value = cursor.resume();
    }
    if (!mayTrail && cursor.position < data.length) refuseTrailing(cursor, data);
    cursor.consume();
    this.#spare = parts;
    return value;
  }

  #makeParts(): { input: WholeInput<C>; cursor: ReadCursor<C> } {
    const input = new WholeInput(this.kind);
    return { input, cursor: new this.Cursor(input) };
  }
}

/** Throws, unless only the white space after a value of the text format is left. */
function refuseTrailing(cursor: ReadCursor, data: Chunk): void {
  const isText = typeof data === 'string';
  const left = isText ? data.slice(cursor.position).trimStart().length : data.length - cursor.position;
  if (left === 0) return;
  const count = `${left} ${isText ? 'character' : 'byte'}${left === 1 ? ' is' : 's are'}`;
  cursor.fail(`${count} left over after it. Set trailing to 'allow' to ignore that`, data.length - left);
  cursor.throwProblem();
}

/** A write buffer that holds one value. */
interface Collector<C> {
  /** The value, as the caller's own. */
  take(): C;
}

class ByteCollector implements Slab, Collector<Uint8Array> {
  slab = allocate(1024) as Slab['slab'];
  readonly end = 0;
  #length = 0;

  reserve(count: number): void {
    if (count > this.slab.length) this.slab = allocate(count) as Slab['slab'];
  }

  extendTo(end: number): void {
    this.#length = end;
  }

  take(): Uint8Array {
    const bytes = copyBytes(this.slab, 0, this.#length);
    if (this.slab.length > LARGE_SLAB) this.slab = BYTES.empty as Slab['slab'];
    return bytes;
  }
}

class TextCollector implements Collector<string> {
  #text = '';

  add(text: string): void {
    this.#text = text;
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    return text;
  }
}

/** Writes values as one kind of chunk. */
class ValueEncoder<C extends Chunk, B extends Collector<C>> {
  /** As in `ValueDecoder`. */
  #spare: { buffer: B; cursor: WriteCursor } | undefined = undefined;

  constructor(
    private readonly name: string,
    private readonly Collector: new () => B,
    private readonly Cursor: new (target: WriteTarget<B>) => WriteCursor,
  ) {}

  encode(writer: ValueWriter, value: unknown, options: DataOutputOptions | undefined): C {
    const parts = this.#spare ?? this.#makeParts();
    this.#spare = undefined;
    parts.cursor.setLimits(options);
    parts.cursor.put(writer, value);
    this.#spare = parts;
    return parts.buffer.take();
  }

  #makeParts(): { buffer: B; cursor: WriteCursor } {
    const buffer = new this.Collector();
    return { buffer, cursor: new this.Cursor({ buffer, position: 0, toString: () => this.name }) };
  }
}

export const BYTE_DECODER = new ValueDecoder(BYTES, ByteReadCursor);
export const TEXT_DECODER = new ValueDecoder(CHARS, TextReadCursor);
export const BYTE_ENCODER = new ValueEncoder<Uint8Array, ByteCollector>('Memory', ByteCollector, ByteWriteCursor);
export const TEXT_ENCODER = new ValueEncoder<string, TextCollector>('String', TextCollector, TextWriteCursor);

/** The `bytes` argument of a `decode`, in the library's own form. */
export function checkEncoded(bytes: unknown): Uint8Array {
  const known = BYTES.recognize(bytes);
  if (known === undefined) throw wrongType('bytes', 'a Uint8Array', bytes);
  return known;
}
