// The two filter bases that carry a conversion between bytes and characters.
import { after, isPromise, quietly, type Awaitable } from '../core/support/awaitable.js';
import type { StreamError } from '../core/errors.js';
import { BuiltInOutput } from '../core/write/built-in-output.js';
import { InputFilter } from '../core/filter.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import type { Chunk, Kind } from '../core/support/kind.js';
import type { Output } from '../core/output.js';
import { inPieces } from '../core/support/pieces.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';

/** A conversion that goes piece by piece, with the same result however its input is cut. */
export interface Conversion<From extends Chunk, To extends Chunk> {
  readonly from: Kind<From>;
  /** How many elements `convert` takes next. */
  readonly pieceSize: number;
  /** Converts up to `pieceSize` elements, as far as they are good, and keeps no reference to them. */
  convert(piece: From, isLast: boolean): To;
  /** Why the last `convert` stopped short, if it did. `start` is the position in `stream` where the conversion began. */
  failure(stream: object, start: number): StreamError | undefined;
  /** What it still holds that is good as it stands, for when the input fails. */
  salvage?(): To;
}

/** An input filter that converts what it reads. */
export abstract class ConvertingInput<C extends Chunk, From extends Chunk> extends InputFilter<C, From> {
  readonly #conversion: Conversion<From, C>;
  #start: number | undefined = undefined;
  #failure: { error: unknown } | undefined = undefined;
  #hasEnded = false;

  /** @internal */
  protected constructor(source: Input<From>, conversion: Conversion<From, C>, name: string) {
    super(source);
    if (this[hidden.kind] !== conversion.from)
      throw new TypeError(`${name} reads ${conversion.from.unit}, but ${source} holds ${this[hidden.kind].unit}`);
    this.#conversion = conversion;
  }

  /** @internal */
  override pull(): Awaitable<C | null> {
    if (this.#failure !== undefined) throw this.#failure.error;
    if (this.#hasEnded) return null;
    try {
      const piece = this[hidden.borrow](this.#conversion.pieceSize);
      if (!isPromise(piece)) return this.#convert(piece);
      return piece.then(
        (arrived) => this.#convert(arrived),
        (error: unknown) => this.#salvage(error),
      );
    } catch (error) {
      return this.#salvage(error);
    }
  }

  /** @internal What the source has may convert to nothing yet. */
  override available(): number {
    return 0;
  }

  #convert(piece: From | null): C {
    this.#start ??= this.source.position - (piece?.length ?? 0);
    this.#hasEnded = piece === null;
    const result = this.#conversion.convert(piece ?? this[hidden.kind].empty, piece === null);
    const error = this.#conversion.failure(this.source, this.#start);
    if (error !== undefined) this.#failure = { error };
    return result;
  }

  #salvage(error: unknown): C {
    if (!this.source.isBad() || this.#conversion.salvage === undefined) throw error;
    this.#failure = { error };
    return this.#conversion.salvage();
  }
}

/** An output filter that converts what it is given. */
export abstract class ConvertingOutput<C extends Chunk, To extends Chunk> extends BuiltInOutput<C, To> {
  readonly #conversion: Conversion<C, To>;
  readonly #converted: ChunkQueue<To> = new ChunkQueue(this[hidden.kind]);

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
    this.#converted.add(this.#conversion.convert(piece, isLast));
    const failure = this.#conversion.failure(this, 0);
    if (failure !== undefined) return this.#failAfter(this.#converted.takeAll(), failure);
    // Another thread could come between the pieces of a write.
    if (isLast || !this[hidden.isShared]()) return this.#giveConverted();
  }

  #giveConverted(): Awaitable<void> {
    if (this.#converted.size > 0) return this.give(this.#converted.takeAll());
  }

  /** The failure will abort the sink, so the good part has to be through by then. */
  async #failAfter(good: To, failure: StreamError): Promise<never> {
    await quietly(() => after(this.give(good), () => this.sink.flush()));
    throw failure;
  }
}
