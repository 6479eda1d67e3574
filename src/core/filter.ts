import { checkBound, checkInstance } from './support/arguments.js';
import { after, type Awaitable } from './support/awaitable.js';
import { InputBody, OutputBody } from './body.js';
import * as hidden from './hidden.js';
import { Input } from './input.js';
import type { InputOf } from './inputs.js';
import type { Chunk, Kind } from './support/kind.js';
import type { StreamRef } from './schedule/stream-ref.js';
import type { Pusher } from './write/pusher.js';
import { Output, type OutputOf } from './output.js';
import { borrowChunk, takeChunk } from './read/transfer.js';
import type { ReadBuffer } from './read/read-buffer.js';
import { giveChunk } from './write/writing.js';
import { isTransactional } from './write/writing-handle.js';

/** The base of filters that read `From` and deliver `C`. It forwards everything that a subclass leaves alone. */
export abstract class InputFilter<C extends Chunk, From extends Chunk = C> extends InputBody<C> {
  /** The next stream of the chain. The filter closes it. */
  protected readonly source: InputOf<From>;
  readonly #ref: StreamRef<ReadBuffer<From>>;

  /** Call this from a static `make()`, and wrap the result in a `ByteInput` or a `CharInput`. */
  protected constructor(source: Input<From>) {
    super();
    checkInstance('source', source, Input);
    this.source = source as unknown as InputOf<From>;
    this.#ref = source[hidden.ref];
  }

  /** @internal The kind of the source's elements. */
  protected get [hidden.kind](): Kind<From> {
    return this.#ref.stream.kind;
  }

  /** Passes the source's next chunk on. */
  pull(want: number): Awaitable<C | null> {
    return this.take(want) as Awaitable<C | null>;
  }

  /** What the source has available. A filter that may deliver fewer elements than it takes overrides this. */
  override available(): number {
    return this.source.available();
  }

  /** Closes the source. */
  override close(): Awaitable<void> {
    return this.source.close();
  }

  /** The filter's name, and the rest of the chain. */
  override toString(): string {
    return `${super.toString()}(${this.source})`;
  }

  /** @internal */
  override [hidden.inner](): readonly StreamRef[] {
    return [this.#ref];
  }

  /** @internal */
  override [hidden.closeRest](): Awaitable<void> {
    return this.source.close();
  }

  /** The source's next chunk, of at most `want` elements, with no promise where it is already there. */
  protected take(want: number): Awaitable<From | null> {
    const ref = this.#ref;
    return ref.stream.pass(ref, want) ?? takeChunk(ref, checkBound('want', want, 1));
  }

  /** @internal As `take`, for a filter that is done with each chunk at once, so that the source may reuse its memory. */
  protected [hidden.borrow](want: number): Awaitable<From | null> {
    return borrowChunk(this.#ref, want);
  }
}

/** The base of filters that take `C` and write `To`. It forwards everything that a subclass leaves alone. */
export abstract class OutputFilter<C extends Chunk, To extends Chunk = C> extends OutputBody<C> {
  /** The next stream of the chain. The filter closes or aborts it. */
  protected readonly sink: OutputOf<To>;
  readonly #ref: StreamRef<Pusher<To>>;
  /** The sink's position after the filter's last call. */
  #given: number;

  /** Call this from a static `make()`, and wrap the result in a `ByteOutput` or a `CharOutput`. */
  protected constructor(sink: Output<To>) {
    super();
    checkInstance('sink', sink, Output);
    this.sink = sink as unknown as OutputOf<To>;
    this.#ref = sink[hidden.ref];
    this.#given = sink.position;
  }

  /** @internal The kind of the sink's elements. */
  protected get [hidden.kind](): Kind<To> {
    return this.#ref.stream.kind;
  }

  /** Passes the chunk on. */
  push(chunk: C): Awaitable<void> {
    return this.give(chunk as Chunk as To);
  }

  /** Flushes the sink. */
  override flush(): Awaitable<void> {
    return this.sink.flush();
  }

  /** Closes the sink. A filter with a `flush` of its own may be holding data, so that is called first. */
  override close(): Awaitable<void> {
    return after(this.flush === OutputFilter.prototype.flush ? undefined : this.flush(), () => this.sink.close());
  }

  /** Aborts the sink. */
  override abort(reason: unknown): Awaitable<void> {
    return this.sink.abort(reason);
  }

  /** The filter's name, and the rest of the chain. */
  override toString(): string {
    return `${super.toString()}(${this.sink})`;
  }

  /** @internal */
  override [hidden.isTransactional](): boolean {
    return isTransactional(this.#ref);
  }

  /** @internal */
  override [hidden.isShared](): boolean {
    return this.#ref.stream.isShared;
  }

  /** @internal */
  override [hidden.inner](): readonly StreamRef[] {
    return [this.#ref];
  }

  /** @internal */
  override [hidden.existingStart](count: number, mark?: Uint8Array): Uint8Array | undefined {
    return this.#ref.stream.body[hidden.existingStart]?.(count, mark);
  }

  /** @internal A user's filter is assumed to hold data if it has its own `flush`, and gave nothing for its last chunk. */
  override [hidden.isHolding](hasTaken: boolean): boolean {
    const before = this.#given;
    this.#given = this.#ref.stream.position;
    return hasTaken && this.#given === before && this.flush !== OutputFilter.prototype.flush;
  }

  /** @internal Nothing is known of what a user's filter does. */
  override [hidden.mayCloseSinkEarly](): boolean {
    return true;
  }

  /** @internal */
  override [hidden.abortRest](reason: unknown): Awaitable<void> {
    return this.sink.abort(reason);
  }

  /** Hands `chunk` to the sink, which may keep it: do not change it afterwards. No promise where there is room. */
  protected give(chunk: To): Awaitable<void> {
    return giveChunk(this.#ref, this[hidden.kind].from('chunk', chunk));
  }
}
