// One deflate stream, read from a source that is left at the first byte after it.
//
// Archives and git packs hold many short streams, for which a trip to another thread would cost far more than the work.
// So `Inflater` first tries the block at hand on this thread. Anything but plain success is left to `BlockInflater`.
import type { Inflate } from 'node:zlib';
import { Pump } from '../../adapters/pump.js';
import { after, type Awaitable } from '../../core/support/awaitable.js';
import { incomplete, messageOf, StreamError } from '../../core/errors.js';
import * as hidden from '../../core/hidden.js';
import type { ByteInput } from '../../core/inputs.js';
import { putBack, takeChunk } from '../../core/read/transfer.js';
import { BYTES } from '../../core/support/kind.js';
import { NodeTransformer } from '../streams/node-transformer.js';
import { isNodeItself } from '../streams/zlib-end.js';
import { Salvage } from './salvage.js';
import { zlib } from './zlib.js';

/** What wraps the deflate data, as messages call it. Only zlib's wrapping is read here. */
export type Wrapping = 'gzip' | 'zlib' | 'deflate';

/** Each block, in or out, is a trip to another thread. */
const LARGEST_BLOCK = 256 * 1024;
/** Input blocks double from this size, since what a short stream leaves of one is copied back to the source. */
const FIRST_BLOCK = 16 * 1024;

/** A stream that lies in its first block, and gives no more than this, is inflated at once. */
const MOST_AT_ONCE = 256 * 1024;

/** The error for input that ends inside compressed data. */
export function cutShort(wrapping: Wrapping, source: ByteInput, position: number): StreamError {
  return incomplete(`The ${wrapping} data of ${source} is cut short after ${position} bytes`, position, { position });
}

/** The error for compressed data that makes no sense. */
export function damaged(
  wrapping: Wrapping,
  source: ByteInput,
  problem: string,
  options: { position: number; cause?: unknown },
): StreamError {
  const message = `The ${wrapping} data of ${source} is damaged near byte ${options.position}: ${problem}`;
  return new StreamError('FORMAT', message, options);
}

/** Inflates on another thread, block by block. */
class BlockInflater {
  readonly #source: ByteInput;
  readonly #wrapping: Wrapping;
  readonly #stream: Inflate;
  readonly #pump: Pump;
  readonly #salvage: Salvage;
  #blockSize = FIRST_BLOCK;
  #fed = 0;
  #delivered = 0;
  #damage: StreamError | undefined = undefined;

  constructor(source: ByteInput, wrapping: Wrapping) {
    const create = (): Inflate =>
      zlib()[wrapping === 'zlib' ? 'createInflate' : 'createInflateRaw']({ chunkSize: LARGEST_BLOCK });
    this.#source = source;
    this.#wrapping = wrapping;
    this.#stream = create();
    this.#salvage = new Salvage(create);
    this.#pump = new Pump(new NodeTransformer(this.#stream), source, () => this.#take());
  }

  /** As `InputBody.pull`. */
  async pull(): Promise<Uint8Array | null> {
    if (this.#damage !== undefined) throw this.#damage;
    try {
      const chunk = await this.#pump.pull();
      if (chunk === null) this.close();
      else this.#delivered += chunk.length;
      return chunk;
    } catch (cause) {
      if (cause instanceof StreamError) throw cause;
      if ((cause as NodeJS.ErrnoException).code === 'Z_BUF_ERROR')
        throw cutShort(this.#wrapping, this.#source, this.#source.position);
      const { output, length = this.#stream.bytesWritten } = await this.#salvage.run(this.#delivered);
      const position = this.#source.position - this.#fed + length;
      this.#damage = damaged(this.#wrapping, this.#source, messageOf(cause), { cause, position });
      return output;
    }
  }

  /** As `Pump.stop`. */
  stop(): void {
    this.#pump.stop();
  }

  close(): void {
    this.#pump.close();
  }

  #take(): Awaitable<Uint8Array | null> {
    return after(takeChunk(this.#source[hidden.ref], this.#blockSize), (chunk) => {
      if (chunk === null) return null;
      this.#fed += chunk.length;
      this.#blockSize = Math.min(2 * this.#blockSize, LARGEST_BLOCK);
      this.#salvage.keep(chunk);
      return chunk;
    });
  }
}

/** The output of a stream that is whole and sound in `block`, and its length there. */
function inflateAtOnce(block: Uint8Array, wrapping: Wrapping): { output: Uint8Array; length: number } | undefined {
  try {
    const inflate = zlib()[wrapping === 'zlib' ? 'inflateSync' : 'inflateRawSync'];
    const result = inflate(block, { info: true, maxOutputLength: MOST_AT_ONCE });
    const { buffer, engine } = result as unknown as { buffer: Uint8Array; engine: Inflate };
    return { output: buffer, length: engine.bytesWritten };
  } catch {
    return undefined;
  }
}

/** Inflates what `source` has next. It can be taken up again after a timeout. */
export class Inflater {
  readonly #source: ByteInput;
  readonly #wrapping: Wrapping;
  #blocks: BlockInflater | undefined = undefined;
  #isOver = false;

  constructor(source: ByteInput, wrapping: Wrapping) {
    this.#source = source;
    this.#wrapping = wrapping;
  }

  /** As `InputBody.pull`. */
  async pull(): Promise<Uint8Array | null> {
    if (this.#blocks !== undefined) return this.#blocks.pull();
    if (this.#isOver) return null;
    const source = this.#source;
    const block = (await takeChunk(source[hidden.ref], FIRST_BLOCK)) ?? BYTES.empty;
    if (this.#isOver) {
      putBack(source[hidden.ref], block);
      return null;
    }
    if (block.length === 0) throw cutShort(this.#wrapping, source, source.position);
    const whole = isNodeItself() ? inflateAtOnce(block, this.#wrapping) : undefined;
    if (whole === undefined) this.#blocks = new BlockInflater(source, this.#wrapping);
    else this.#isOver = true;
    const unused = block.subarray(whole?.length ?? 0);
    if (unused.length > 0) await source.unread(unused);
    return whole?.output ?? BYTES.empty;
  }

  /** As `Pump.stop`. */
  stop(): void {
    this.#isOver = true;
    this.#blocks?.stop();
  }

  close(): void {
    this.#isOver = true;
    this.#blocks?.close();
  }
}
