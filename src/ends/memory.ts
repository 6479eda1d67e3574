import { wrongType } from '../core/support/arguments.js';
import { InputBody, OutputBody } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { CharInput, type ByteInput } from '../core/inputs.js';
import { BYTES, CHARS, kindOf, type Chunk } from '../core/support/kind.js';
import { ByteOutput, CharOutput, type Output } from '../core/output.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';
import { SeekableInput, type Seekable } from './seekable.js';

/** A source that has all of its elements at hand. */
abstract class WholeSource<C extends Chunk> extends InputBody<C> {
  readonly #whole: C;
  #at = 0;

  protected constructor(whole: C) {
    super();
    this.#whole = whole;
  }

  /** All that is left, as one chunk. */
  pull(): C | null {
    const { length } = this.#whole;
    if (this.#at >= length) return null;
    const rest = kindOf(this.#whole).slice(this.#whole, this.#at, length);
    this.#at = length;
    return rest;
  }

  /** @internal */
  override available(): number {
    return Math.max(0, this.#whole.length - this.#at);
  }

  /** @internal */
  [hidden.size](): number {
    return this.#whole.length;
  }

  /** @internal */
  [hidden.moveTo](position: number): void {
    this.#at = position;
  }
}

/** Reads bytes in memory. */
export class MemorySource extends WholeSource<Uint8Array> {
  /** @internal */
  override [hidden.lendsAll](): boolean {
    return true;
  }

  /** `bytes` is read in place, so leave it unchanged meanwhile. What a read returns is a copy. */
  static make(bytes: Uint8Array): ByteInput & Seekable {
    const whole = BYTES.recognize(bytes);
    if (whole === undefined) throw wrongType('bytes', 'a Uint8Array', bytes);
    return new SeekableInput(new MemorySource(whole));
  }
}

/** Reads a string. */
export class StringSource extends WholeSource<string> {
  /** Delivers the characters of `text` as they are. */
  static make(text: string): CharInput {
    return new CharInput(new StringSource(CHARS.from('text', text)));
  }
}

/** A sink that keeps all of its elements. */
abstract class KeepingSink<C extends Chunk> extends OutputBody<C> {
  readonly #kept: ChunkQueue<C>;

  protected constructor(empty: C) {
    super();
    this.#kept = new ChunkQueue(kindOf(empty));
  }

  /** Keeps the chunk. */
  push(chunk: C): void {
    this.#kept.add(chunk);
  }

  /** @internal All that has been written to `output`, also what it was still gathering. */
  protected [hidden.contents](output: Output<C>): C {
    output[hidden.ref].stream.dispatch();
    const { chunks, size, last } = this.#kept;
    return chunks.length === 1 ? kindOf(last).copy(last) : kindOf(last).join(chunks, size);
  }
}

/** Collects bytes in memory. */
export class MemorySink extends KeepingSink<Uint8Array> {
  /** An output that keeps all that it is given. */
  static make(): ByteOutput & {
    /** A copy of what has been written so far, also after `close()`. */
    bytes(): Uint8Array;
  } {
    const body = new MemorySink(BYTES.empty);
    const output = new ByteOutput(body);
    return Object.assign(output, { bytes: () => body[hidden.contents](output) });
  }
}

/** Collects a string. */
export class StringSink extends KeepingSink<string> {
  /** An output that keeps all that it is given. */
  static make(): CharOutput & {
    /** What has been written so far, also after `close()`. */
    text(): string;
  } {
    const body = new StringSink(CHARS.empty);
    const output = new CharOutput(body);
    return Object.assign(output, { text: () => body[hidden.contents](output) });
  }
}
