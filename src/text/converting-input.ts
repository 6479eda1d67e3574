import type { ChunkReader } from '../core/body.js';
import { InputFilter } from '../core/filter.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { performRead } from '../core/read/reading.js';
import { putBack } from '../core/read/transfer.js';
import { isWait, WAIT, type Wait } from '../core/schedule/call.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import { isPromise, type Awaitable } from '../core/support/awaitable.js';
import type { Chunk } from '../core/support/kind.js';
import { countSyncCall } from '../core/support/pause.js';
import type { Conversion } from './conversion.js';
import { Originals } from './originals.js';

/** A guard is often held for one line, so the first piece taken from it is small. Each later one is twice as long. */
const FIRST_PIECE_ON_LOAN = 256;
/** How far behind the position the originals are kept, for the filters above, which may give elements back too. */
const KEPT_BEHIND = 2 ** 20;

/** An input filter that converts what it reads. On a guard or an attempt's turn, it gives back what nobody consumed. */
export abstract class ConvertingInput<C extends Chunk, From extends Chunk> extends InputFilter<C, From> {
  readonly #conversion: Conversion<From, C>;
  readonly #ref: StreamRef<ReadBuffer<From>>;
  #loan: { reader: ChunkReader; originals: Originals<From> } | undefined = undefined;
  #start: number | undefined = undefined;
  #failure: { error: unknown } | undefined = undefined;
  #hasEnded = false;
  /** What `available` has converted, for the next `pull`. */
  #ready: C | undefined = undefined;

  /** @internal */
  protected constructor(source: Input<From>, conversion: Conversion<From, C>, name: string) {
    super(source);
    if (this[hidden.kind] !== conversion.from)
      throw new TypeError(`${name} reads ${conversion.from.unit}, but ${source} holds ${this[hidden.kind].unit}`);
    this.#conversion = conversion;
    this.#ref = source[hidden.ref];
  }

  /** @internal */
  override pull(): Awaitable<C | null> {
    const ready = this.#ready;
    this.#ready = undefined;
    if (ready !== undefined) return ready;
    if (this.#failure !== undefined) throw this.#failure.error;
    if (this.#hasEnded) return null;
    try {
      const piece = this.#loan
        ? performRead(this.#ref, () => this.#nextPiece())
        : this[hidden.borrow](this.#conversion.pieceSize);
      if (!isPromise(piece)) return this.#convert(piece);
      return piece.then(
        (arrived) => this.#convert(arrived),
        (error: unknown) => this.#salvage(error),
      );
    } catch (error) {
      return this.#salvage(error);
    }
  }

  /** @internal What the source has may convert to nothing yet, so only converting it tells. */
  override available(): number {
    if (this.#ready === undefined && this.source.available() > 0) {
      countSyncCall(1);
      try {
        this.#convertAtHand();
      } catch (error) {
        this.#ref.stream.rethrowLater(error);
      } finally {
        countSyncCall(-1);
      }
    }
    return this.#ready?.length ?? 0;
  }

  /** @internal */
  override [hidden.attach](reader: ChunkReader): void {
    this.#conversion.reader = reader;
    if (reader.isOnLoan) this.#loan = { reader, originals: new Originals(this.#conversion) };
  }

  /** @internal */
  override [hidden.takeBack](unread: C, received: number): void {
    if (this.#loan) putBack(this.#ref, this.#loan.originals.takeAfter(received - unread.length));
  }

  #convertAtHand(): void {
    while (this.#ready === undefined && this.#failure === undefined && !this.#hasEnded) {
      const piece = this.#ref.isReady() ? this.#nextPiece() : WAIT;
      if (isWait(piece)) return;
      const result = this.#convert(piece);
      if (result.length > 0) this.#ready = result;
    }
  }

  #nextPiece(): From | null | Wait {
    const { pieceSize } = this.#conversion;
    if (this.#loan === undefined) return this.#ref.stream.borrow(pieceSize, pieceSize);
    const { reader, originals } = this.#loan;
    if (!reader.isInAttempt()) originals.pass(reader.position - KEPT_BEHIND);
    const piece = this.#ref.stream.next(Math.min(pieceSize, originals.size + FIRST_PIECE_ON_LOAN), pieceSize);
    if (piece !== null && !isWait(piece)) originals.add(piece);
    return piece;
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
