import { nextTurn } from '#platform';
import { checkInstance } from '../core/support/arguments.js';
import { ignore, quietly, type Awaitable } from '../core/support/awaitable.js';
import { copyBytes } from '../core/support/bytes.js';
import { BuiltInOutput } from '../core/write/built-in-output.js';
import { ErrorLatch } from '../core/support/error-latch.js';
import * as hidden from '../core/hidden.js';
import { ByteOutput } from '../core/output.js';
import { Wakeup } from '../core/support/wakeup.js';
import type { Transformer } from './transformer.js';

/** An output filter that writes to someone else's transform, and forwards what that makes of it. */
export abstract class TransformingOutput extends BuiltInOutput<Uint8Array> {
  readonly #transformer: Transformer;
  /** Ends when the transform's output does. */
  readonly #forwarding: Promise<void>;
  readonly #caughtUp = new Wakeup();
  readonly #failed = new ErrorLatch();
  /** The sink is busy with output of the transform. */
  #isForwarding = false;
  #hasForwarded = false;
  #failure: { error: unknown } | undefined = undefined;
  #pushed = 0;
  #arrived = 0;
  #forwarded = 0;
  /** What `#pushed` was at the last flush that seemed to leave nothing in the transform. */
  #flushed = 0;

  /** @internal `open` is called once the sink has been checked. */
  protected constructor(sink: ByteOutput, open: () => Transformer) {
    super(sink);
    checkInstance('sink', sink, ByteOutput);
    this.#transformer = open();
    this.#forwarding = this.#forward();
  }

  /** @internal */
  override push(chunk: Uint8Array): Promise<void> {
    this.#pushed += chunk.length;
    return this.#drive(() => this.#transformer.write(chunk));
  }

  /** @internal */
  override async flush(): Promise<void> {
    await this.#drive(() => this.#transformer.flush());
    // Some transforms hand over their output in promise jobs, so all of it is here only after a turn without any.
    do {
      await this.#caughtUp.until(() => !this.#isForwarding);
      this.#hasForwarded = false;
      await new Promise<void>(nextTurn);
    } while (this.#hasForwarded);
    await this.#drive(ignore);
    await this.sink.flush();
    if (this.#transformer.flushesFully) this.#arrived = this.#pushed;
    // Of any other transform, this is a guess: a cipher that keeps a block, for one, has given less than it took.
    if (this.#transformer.flushesFully || this.#forwarded >= this.#pushed) this.#flushed = this.#pushed;
  }

  /** @internal */
  override async close(): Promise<void> {
    await this.#drive(() => this.#transformer.end());
    await this.#forwarding;
    await this.#drive(ignore);
    this.#transformer.close();
    await this.sink.close();
  }

  /** @internal */
  override abort(reason: unknown): Awaitable<void> {
    this.#transformer.abort(reason);
    this.#transformer.close();
    return super.abort(reason);
  }

  /** @internal */
  override [hidden.watch](listener: (error: unknown) => void): () => void {
    const stops = [this.#failed.watch(listener), super[hidden.watch](listener)];
    return () => stops.forEach((stop) => stop());
  }

  /** @internal The caller's mark is not passed on: a tee beneath would write it as it is, among the transform's output. */
  override [hidden.existingStart](count: number): Uint8Array | undefined {
    return super[hidden.existingStart](count);
  }

  /** @internal */
  override [hidden.isHolding](): boolean {
    return this.#flushed < this.#pushed;
  }

  /** @internal Nothing ties the sink's bytes to ours, except a flush after which the transform holds nothing back. */
  override [hidden.arrived](): number {
    return this.#arrived;
  }

  /** Runs a call on the transform. If that has failed, its good output goes to the sink before the error is thrown. */
  async #drive(call: () => Awaitable<void>): Promise<void> {
    try {
      if (this.#failure === undefined) await call();
    } catch (error) {
      this.#transformer.failOutput(error);
      await this.#forwarding;
      this.#failure ??= { error };
    }
    if (this.#failure !== undefined) throw this.#failure.error;
  }

  async #forward(): Promise<void> {
    const transformer = this.#transformer;
    const news = new Wakeup();
    transformer.onOutput = news.notify;
    try {
      for (let chunk = transformer.read(); chunk !== null; chunk = transformer.read()) {
        this.#setForwarding(chunk !== undefined);
        this.#forwarded += chunk?.length ?? 0;
        await (chunk === undefined ? news.wait() : this.give(transformer.givesOwnChunks ? chunk : copyBytes(chunk)));
      }
    } catch (error) {
      this.#setForwarding(true);
      await quietly(() => this.sink.flush());
      this.#failure = { error };
      transformer.abort(error);
      this.#failed.raise(error);
    }
    this.#setForwarding(false);
  }

  #setForwarding(isForwarding: boolean): void {
    this.#isForwarding = isForwarding;
    if (isForwarding) this.#hasForwarded = true;
    else this.#caughtUp.notify();
  }
}
