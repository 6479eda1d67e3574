import { ReadableStream, WritableStream, type UnderlyingSink, type UnderlyingSource } from 'node:stream/web';
import { checkInstance } from '../core/support/arguments.js';
import { quietly } from '../core/support/awaitable.js';
import { CHUNK_SIZE } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { Input } from '../core/input.js';
import { BYTES, type Chunk } from '../core/support/kind.js';
import { Output } from '../core/output.js';
import { PairKeeper } from '../core/support/surrogates.js';
import { ChunkConverter } from '../node/streams/foreign.js';

function sourceOver(input: Input<Chunk>): UnderlyingSource<Chunk> {
  checkInstance('input', input, Input);
  const pairs = new PairKeeper();
  let isCancelled = false;

  /** The next chunk that is not empty. Bytes get a buffer of their own, since a consumer may transfer it. */
  async function next(): Promise<Chunk | null> {
    const chunk = await input.read(CHUNK_SIZE);
    if (chunk === null) return pairs.end() || input.close().then(() => null);
    return typeof chunk === 'string' ? pairs.next(chunk) || next() : new Uint8Array(chunk);
  }

  return {
    async pull(controller) {
      const chunk = await next().catch(async (error: unknown) => {
        await quietly(() => input.close());
        throw error;
      });
      if (isCancelled) return;
      if (chunk === null) controller.close();
      else controller.enqueue(chunk);
    },
    cancel() {
      isCancelled = true;
      return input.close();
    },
  };
}

/**
 * An input as a Web ReadableStream. It reads nothing ahead, so the input's failure comes after all the data before it.
 * Its end, failure or cancellation closes the input.
 */
export class WebReadableAdapter<C extends Chunk> extends ReadableStream<C> {
  /** Takes over `input`. */
  constructor(input: Input<C>) {
    super(sourceOver(input) as UnderlyingSource<C>, { highWaterMark: 0 });
  }
}

function sinkOver(output: Output<Chunk>): UnderlyingSink<Chunk> {
  checkInstance('output', output, Output);
  const converter = output[hidden.ref].stream.kind === BYTES ? new ChunkConverter() : undefined;
  return {
    start(controller) {
      // `abort` is called only after the write that is under way, which may be stalled. The signal fires at once.
      const { signal } = controller as { signal?: AbortSignal };
      signal?.addEventListener('abort', () => void output.abort(signal.reason));
    },
    async write(chunk) {
      try {
        await output.write(converter?.next(chunk) ?? chunk);
      } catch (error) {
        await output.abort(error);
        throw error;
      }
    },
    async close() {
      const rest = converter?.end();
      await Promise.all([rest && output.write(rest), output.close()]);
    },
    abort: (reason) => output.abort(reason),
  };
}

/** An output as a Web WritableStream. Closing it closes the output; aborting it, or a failed write, aborts the output. */
export class WebWritableAdapter<C extends Chunk> extends WritableStream<C> {
  /** Takes over `output`. */
  constructor(output: Output<C>) {
    super(sinkOver(output));
  }
}
