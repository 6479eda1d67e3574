import { checkBound, checkInstance } from './arguments.js';
import { after, type Awaitable } from './awaitable.js';
import { InputBody, OutputBody } from './body.js';
import { Input } from './input.js';
import type { InputOf } from './inputs.js';
import type { Chunk, Kind } from './kind.js';
import type { Link } from './link.js';
import type { Outlet } from './outlet.js';
import { Output, type OutputOf } from './output.js';
import { takeChunk } from './transfer.js';
import type { Window } from './window.js';
import { giveChunk, isTransactional, leaveTo, type WritingHandle } from './writing.js';

/** The base of filters that read `From` and deliver `C`. It forwards everything that a subclass leaves alone. */
export abstract class InputFilter<C extends Chunk, From extends Chunk = C> extends InputBody<C> {
  /** The next stream of the chain. The filter closes it. */
  protected readonly source: InputOf<From>;
  readonly #link: Link<Window<From>>;

  /** Call this from a static `make()`, and wrap the result in a `ByteInput` or a `CharInput`. */
  protected constructor(source: Input<From>) {
    super();
    checkInstance('source', source, Input);
    this.source = source as unknown as InputOf<From>;
    this.#link = source.link;
  }

  /** @internal The kind of the source's elements. */
  protected get elementKind(): Kind<From> {
    return this.#link.stream.kind;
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
  override closeRest(): Awaitable<void> {
    return this.source.close();
  }

  /** The source's next chunk, of at most `want` elements, with no promise where it is already there. */
  protected take(want: number): Awaitable<From | null> {
    const link = this.#link;
    return link.stream.pass(link, want) ?? takeChunk(link, checkBound('want', want, 1));
  }

  /** @internal As `take`, for a filter that is done with each chunk at once, so that the source may reuse its memory. */
  protected borrow(want: number): Awaitable<From | null> {
    return (this.#link.isReady() ? this.#link.stream.borrow(want) : undefined) ?? this.take(want);
  }
}

/** The base of filters that take `C` and write `To`. It forwards everything that a subclass leaves alone. */
export abstract class OutputFilter<C extends Chunk, To extends Chunk = C> extends OutputBody<C> {
  /** The next stream of the chain. The filter closes or aborts it. */
  protected readonly sink: OutputOf<To>;
  readonly #link: Link<Outlet<To>>;

  /** Call this from a static `make()`, and wrap the result in a `ByteOutput` or a `CharOutput`. */
  protected constructor(sink: Output<To>) {
    super();
    checkInstance('sink', sink, Output);
    this.sink = sink as unknown as OutputOf<To>;
    this.#link = sink.link;
  }

  /** @internal The kind of the sink's elements. */
  protected get elementKind(): Kind<To> {
    return this.#link.stream.kind;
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
  override isTransactional(): boolean {
    return isTransactional(this.#link);
  }

  /** @internal */
  override isShared(): boolean {
    return this.#link.stream.isShared;
  }

  /** @internal */
  override adopt(output: WritingHandle): void {
    leaveTo(this.#link, output, this.mayCloseSinkEarly());
  }

  /** @internal Whether `push` or `flush` might close the sink, as a filter that rotates files would. */
  protected mayCloseSinkEarly(): boolean {
    return true;
  }

  /** @internal */
  override abortRest(reason: unknown): Awaitable<void> {
    return this.sink.abort(reason);
  }

  /** Hands `chunk` to the sink, which may keep it: do not change it afterwards. No promise where there is room. */
  protected give(chunk: To): Awaitable<void> {
    return giveChunk(this.#link, this.elementKind.from('chunk', chunk));
  }
}
