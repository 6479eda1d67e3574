import type { StreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import type { Output } from '../core/output.js';
import { after, type Awaitable } from '../core/support/awaitable.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';
import { drive, waitQuietly, type Task } from '../core/support/drive.js';
import type { Chunk } from '../core/support/kind.js';
import { inPieces } from '../core/support/pieces.js';
import { BuiltInOutput } from '../core/write/built-in-output.js';
import type { Conversion } from './conversion.js';

/** An output filter that converts what it is given. */
export abstract class ConvertingOutput<C extends Chunk, To extends Chunk> extends BuiltInOutput<C, To> {
  readonly #conversion: Conversion<C, To>;
  readonly #converted: ChunkQueue<To> = new ChunkQueue(this[hidden.kind]);
  #hasBegun = false;

  /** @internal */
  protected constructor(sink: Output<To>, conversion: Conversion<C, To>, name: string) {
    super(sink);
    if (this[hidden.kind].unit === conversion.from.unit)
      throw new TypeError(`${name} cannot write to ${sink}, which takes ${this[hidden.kind].unit}`);
    this.#conversion = conversion;
  }

  /** @internal */
  override push(chunk: C): Awaitable<void> {
    const conversion = this.#conversion;
    const size = (): number => conversion.pieceSize;
    return after(
      inPieces(conversion.from, chunk, size, (piece) => this.#convert(piece, false)),
      () => this.#giveConverted(),
    );
  }

  /** @internal */
  override close(): Awaitable<void> {
    return after(this.#convert(this.#conversion.from.empty, true), () => this.sink.close());
  }

  #convert(piece: C, isLast: boolean): Awaitable<void> {
    if (!this.#hasBegun)
      this.#conversion.appendTo?.(this.sink, (count, mark) => this[hidden.existingStart](count, mark));
    this.#hasBegun = true;
    this.#converted.add(this.#conversion.convert(piece, isLast));
    const failure = this.#conversion.failure(this, 0);
    if (failure !== undefined) return drive(this.#failAfter(this.#converted.takeAll(), failure));
    // Another writer could come between the pieces of a write.
    if (isLast || !this[hidden.isShared]()) return this.#giveConverted();
  }

  #giveConverted(): Awaitable<void> {
    if (this.#converted.size > 0) return this.give(this.#converted.takeAll());
  }

  /** The failure will abort the sink, so the good part has to be through by then. */
  *#failAfter(good: To, failure: StreamError): Task<never> {
    yield* waitQuietly(() => after(this.give(good), () => this.sink.flush()));
    throw failure;
  }
}
