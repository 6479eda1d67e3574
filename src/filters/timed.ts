import { checkTimeout } from '../core/support/arguments.js';
import { isPending, type Awaitable } from '../core/support/awaitable.js';
import { startDeadline } from '../core/support/deadline.js';
import { StreamError } from '../core/errors.js';
import { BuiltInOutput } from '../core/write/built-in-output.js';
import * as hidden from '../core/hidden.js';
import type { Input } from '../core/input.js';
import { makeInput, type InputOf } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import { makeOutput, type Output, type OutputOf } from '../core/output.js';
import { inPieces } from '../core/support/pieces.js';
import { UnchangedInput } from './unchanged.js';

/** Fails a read with TIMEOUT when the source makes no progress. Nothing is consumed, and the stream stays usable. */
export class TimedInput<C extends Chunk> extends UnchangedInput<C> {
  readonly #timeout: number;

  protected constructor(source: Input<C>, timeout: number) {
    super(source);
    this.#timeout = checkTimeout('timeout', timeout);
  }

  /** `timeout` is in milliseconds, and starts again with every chunk that arrives. */
  static make<C extends Chunk>(source: Input<C>, timeout: number): InputOf<C> {
    const body = new TimedInput(source, timeout);
    return makeInput(body[hidden.kind], body);
  }

  /** @internal */
  override pull(want: number): Awaitable<C | null> {
    const taking = this.take(want);
    const waiting = this[hidden.waiting];
    waiting?.whenSettled(startDeadline(this.#timeout, () => waiting.fail(this.#expired())));
    return taking;
  }

  #expired(): StreamError {
    const { position } = this.source;
    const message = `${this.source} delivered nothing for ${this.#timeout} ms, at offset ${position}`;
    return new StreamError('TIMEOUT', message, { position });
  }
}

/** Fails with TIMEOUT when the sink makes no progress. Nobody can tell how much arrived, so the stream is then broken. */
export class TimedOutput<C extends Chunk> extends BuiltInOutput<C> {
  readonly #timeout: number;

  protected constructor(sink: Output<C>, timeout: number) {
    super(sink);
    this.#timeout = checkTimeout('timeout', timeout);
  }

  /** `timeout` is in milliseconds. It holds for each piece of up to 64 Ki elements, for a flush, and for closing. */
  static make<C extends Chunk>(sink: Output<C>, timeout: number): OutputOf<C> {
    const body = new TimedOutput(sink, timeout);
    return makeOutput(body[hidden.kind], body);
  }

  /** @internal */
  override push(chunk: C): Awaitable<void> {
    const size = this[hidden.pieceSize](this.sink[hidden.ref].stream.limit);
    return inPieces(
      this[hidden.kind],
      chunk,
      () => size,
      (piece) => this.#inTime(this.give(piece)),
    );
  }

  /** @internal */
  override flush(): Awaitable<void> {
    return this.#inTime(this.sink.flush());
  }

  /** @internal */
  override close(): Awaitable<void> {
    return this.#inTime(this.sink.close());
  }

  /** @internal */
  override [hidden.timesSink](): boolean {
    return true;
  }

  #inTime(outcome: Awaitable<void>): Awaitable<void> {
    if (!isPending(outcome) || this.#timeout === Infinity) return outcome;
    return new Promise((resolve, reject) => {
      const expire = (): void =>
        reject(new StreamError('TIMEOUT', `${this.sink} took nothing for ${this.#timeout} ms`));
      outcome.finally(startDeadline(this.#timeout, expire)).then(resolve, reject);
    });
  }
}
