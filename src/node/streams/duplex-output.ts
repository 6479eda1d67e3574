import type { Duplex } from 'node:stream';
import type { Zlib } from 'node:zlib';
import { checkInstance } from '../../core/support/arguments.js';
import { ignore, isPromise, quietly, type Awaitable } from '../../core/support/awaitable.js';
import { BuiltInOutput } from '../../core/write/built-in-output.js';
import * as hidden from '../../core/hidden.js';
import { ByteOutput } from '../../core/output.js';
import { Wakeup } from '../../core/support/wakeup.js';
import { ReadableSource } from './readable-source.js';
import { WritableSink } from './writable-sink.js';
import { checkDuplex } from './pump.js';

/** Told by its shape, so that `node:zlib` need not be loaded. A `flush` alone could mean anything. */
function isZlib(transform: Duplex): transform is Duplex & Zlib {
  return 'flush' in transform && 'reset' in transform && 'bytesWritten' in transform;
}

/** An output filter that writes to a Node Duplex, and forwards what that makes of it. */
export abstract class DuplexOutput extends BuiltInOutput<Uint8Array> {
  readonly #transform: Duplex;
  readonly #writer: WritableSink;
  /** Ends when the transform's output does. */
  readonly #forwarding: Promise<void>;
  readonly #news = new Wakeup();
  /** All the output that the transform has made so far has gone to the sink. */
  #isCaughtUp = false;
  #failure: { error: unknown } | undefined = undefined;

  protected constructor(sink: ByteOutput, transform: Duplex) {
    super(sink);
    checkInstance('sink', sink, ByteOutput);
    this.#transform = checkDuplex(transform);
    this.#writer = WritableSink.bodyFor(transform);
    this.#forwarding = this.#forward(ReadableSource.bodyFor(transform));
  }

  /** @internal */
  override push(chunk: Uint8Array): Promise<void> {
    return this.#drive(() => this.#writer.push(chunk));
  }

  /** @internal */
  override async flush(): Promise<void> {
    const transform = this.#transform;
    await this.#drive(() => this.#writer.flush());
    if (isZlib(transform)) {
      transform.flush(ignore);
      // Confirmed only after the flush before it, and fails with the stream, as the flush's callback may not.
      await this.push(this[hidden.kind].empty);
      await this.#drive(() => this.#writer.flush());
    }
    while (this.#failure === undefined && !(this.#isCaughtUp && !transform.readableLength)) await this.#news.wait();
    await this.#drive(ignore);
    await this.sink.flush();
  }

  /** @internal */
  override async close(): Promise<void> {
    await this.#drive(() => this.#writer.close());
    await this.#forwarding;
    await this.#drive(ignore);
    await this.sink.close();
  }

  /** @internal */
  override abort(reason: unknown): Awaitable<void> {
    this.#writer.abort(reason);
    return super.abort(reason);
  }

  /** Runs a call on the transform. If that has failed, its good output goes to the sink before the error is thrown. */
  async #drive(call: () => Awaitable<void>): Promise<void> {
    try {
      if (this.#failure === undefined) await call();
    } catch (error) {
      this.#writer.abort(error);
      await this.#forwarding;
      this.#failure ??= { error };
    }
    if (this.#failure !== undefined) throw this.#failure.error;
  }

  async #forward(output: ReadableSource): Promise<void> {
    try {
      for (;;) {
        const pulling = output.pull();
        this.#isCaughtUp = pulling === null || isPromise(pulling);
        if (this.#isCaughtUp) this.#news.notify();
        if (pulling === null) return;
        await (isPromise(pulling) ? pulling : this.give(pulling));
      }
    } catch (error) {
      await quietly(() => this.sink.flush());
      this.#failure = { error };
      this.#writer.abort(error);
      this.#news.notify();
    }
  }
}
