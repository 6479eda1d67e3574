import { checkInteger, wrongType } from '../core/support/arguments.js';
import { checkOptions } from '../core/support/options.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import { CHUNK_SIZE } from '../core/body.js';
import { BuiltInOutput } from '../core/write/built-in-output.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import { BYTES, type Chunk, type Kind } from '../core/support/kind.js';
import { makeOutput, type Output, type OutputOf } from '../core/output.js';
import { inPieces } from '../core/support/pieces.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';
import { UnchangedInput } from './unchanged.js';

/** Options of the buffer filters. */
export interface BufferOptions {
  /** In elements. Default: the length of `buffer`, or 64 Ki. */
  size?: number;
  /** Memory of the caller's that the bytes pass through. Nothing that leaves the filter points into it. */
  buffer?: Uint8Array;
}

function sizeOf(kind: Kind<Chunk>, { size, buffer }: BufferOptions): number {
  if (buffer === undefined) return checkInteger('size', size ?? CHUNK_SIZE, 1);
  if (kind !== BYTES) throw wrongType('buffer', 'left out on a stream of characters', buffer);
  if (BYTES.recognize(buffer) === undefined) throw wrongType('buffer', 'a Uint8Array', buffer);
  return checkInteger('size', size ?? buffer.length, 1, buffer.length);
}

/** Reads its source `size` elements at a time. It never waits to fill up, so it suits terminals and sockets too. */
export class BufferedInput<C extends Chunk> extends UnchangedInput<C> {
  readonly #size: number;
  readonly #buffer: Uint8Array | undefined;

  protected constructor(source: Input<C>, options: BufferOptions) {
    super(source);
    this.#size = sizeOf(this[hidden.kind], options);
    this.#buffer = options.buffer;
  }

  /** Reads `source` through the caller's `buffer`, if one is given. */
  static make<C extends Chunk>(source: Input<C>, options: BufferOptions = {}): InputOf<C> {
    const body = new BufferedInput(source, checkOptions('BufferedInput.make', options, ['size', 'buffer']));
    return makeInput(body[hidden.kind], body);
  }

  /** @internal */
  override pull(): Awaitable<C | null> {
    const buffer = this.#buffer;
    if (buffer === undefined) return this.take(this.#size);
    return after(this.take(this.#size), (chunk) => {
      if (chunk === null) return null;
      buffer.set(chunk as Uint8Array);
      return BYTES.copy(buffer.subarray(0, chunk.length)) as C;
    });
  }
}

/** What `BufferedOutput` holds its elements in. */
type Store<C extends Chunk> = Pick<ChunkQueue<C>, 'size' | 'add' | 'takeAll'>;

class CallersStore implements Store<Uint8Array> {
  size = 0;

  constructor(private readonly buffer: Uint8Array) {}

  add(chunk: Uint8Array): void {
    this.buffer.set(chunk, this.size);
    this.size += chunk.length;
  }

  takeAll(): Uint8Array {
    const bytes = BYTES.copy(this.buffer.subarray(0, this.size));
    this.size = 0;
    return bytes;
  }
}

/** Holds what is written until it has `size` elements, or until `flush()` or `close()`. */
export class BufferedOutput<C extends Chunk> extends BuiltInOutput<C> {
  readonly #size: number;
  readonly #held: Store<C>;

  protected constructor(sink: Output<C>, options: BufferOptions) {
    super(sink);
    this.#size = sizeOf(this[hidden.kind], options);
    this.#held = options.buffer
      ? (new CallersStore(options.buffer) as Store<Chunk> as Store<C>)
      : new ChunkQueue(this[hidden.kind]);
  }

  /** Writes to `sink` in blocks of `size`, held in the caller's `buffer` if one is given. */
  static make<C extends Chunk>(sink: Output<C>, options: BufferOptions = {}): OutputOf<C> {
    const body = new BufferedOutput(sink, checkOptions('BufferedOutput.make', options, ['size', 'buffer']));
    return makeOutput(body[hidden.kind], body);
  }

  /** @internal */
  override push(chunk: C): Awaitable<void> {
    const room = (): number => this.#size - this.#held.size;
    return inPieces(this[hidden.kind], chunk, room, (piece) => {
      this.#held.add(piece);
      if (room() === 0) return this.#giveHeld();
    });
  }

  /** @internal */
  override flush(): Awaitable<void> {
    return after(this.#giveHeld(), () => this.sink.flush());
  }

  /** @internal */
  override close(): Awaitable<void> {
    return after(this.#giveHeld(), () => this.sink.close());
  }

  /** @internal */
  override [hidden.isHolding](): boolean {
    return this.#held.size > 0;
  }

  #giveHeld(): Awaitable<void> {
    return this.give(this.#held.takeAll());
  }
}
