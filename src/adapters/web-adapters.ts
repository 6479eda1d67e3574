import { checkChoice, checkInstance } from '../core/support/arguments.js';
import { DONE, quietly } from '../core/support/awaitable.js';
import { CHUNK_SIZE } from '../core/body.js';
import * as hidden from '../core/hidden.js';
import { Input } from '../core/input.js';
import { BYTES, type Chunk } from '../core/support/kind.js';
import { checkOptions } from '../core/support/options.js';
import { Output } from '../core/output.js';
import { PairKeeper } from '../core/support/surrogates.js';
import { ChunkConverter } from './foreign.js';
import { lazyClass } from './lazy-class.js';
import type { AnyReadableStream } from './web-types.js';

/** The controller of either kind of ReadableStream. Only that of a byte stream has requests. */
interface ReadController {
  readonly byobRequest?: { view: ArrayBufferView | null; respond(count: number): void } | null;
  enqueue(chunk: Chunk): void;
  close(): void;
}

interface WriteController {
  readonly signal?: AbortSignal;
  error(error: unknown): void;
}

function sourceOver(input: Input<Chunk>, options: { type?: 'bytes' }): object {
  checkInstance('input', input, Input);
  const { type } = checkOptions('WebReadableAdapter', options, ['type']);
  if (type !== undefined) checkChoice('type', type, ['bytes']);
  const keepsText = type === undefined && input[hidden.ref].stream.kind !== BYTES;
  const converter: { next(chunk: Chunk): Chunk; end(): Chunk | null } = keepsText
    ? new PairKeeper()
    : new ChunkConverter();
  let isCancelled = false;

  /** The next chunk that is not empty; null at the end. */
  async function next(max: number): Promise<Chunk | null> {
    const chunk = await input.read(max);
    if (chunk === null) return converter.end() || input.close().then(() => null);
    const converted = converter.next(chunk);
    return converted.length > 0 ? converted : next(max);
  }

  return {
    type,
    async pull(controller: ReadController) {
      const chunk = await next(controller.byobRequest?.view?.byteLength ?? CHUNK_SIZE).catch(async (error: unknown) => {
        await quietly(() => input.close());
        throw error;
      });
      if (isCancelled) return;
      // Bytes get a buffer of their own: a byte stream transfers it, and any consumer may.
      if (chunk !== null) return controller.enqueue(typeof chunk === 'string' ? chunk : new Uint8Array(chunk));
      controller.close();
      controller.byobRequest?.respond(0);
    },
    cancel() {
      isCancelled = true;
      return input.close();
    },
  };
}

const WebReadableStream = /* @__PURE__ */ lazyClass(() => ReadableStream) as unknown as Omit<
  typeof ReadableStream,
  'prototype'
> &
  (new <C>(source: object, strategy: { highWaterMark: number }) => AnyReadableStream<C>);

/**
 * An input as a Web ReadableStream. It reads nothing ahead, so the input's failure comes after all the data before it.
 * Its end, failure or cancellation closes the input.
 */
export class WebReadableAdapter<C extends Chunk> extends WebReadableStream<C> {
  /** Takes over `input`. With `type: 'bytes'` it is a byte stream, which can have a BYOB reader. */
  constructor(input: Input<C>, options: { type?: C extends string ? never : 'bytes' } = {}) {
    super(sourceOver(input, options), { highWaterMark: 0 });
  }
}

function sinkOver(output: Output<Chunk>): object {
  checkInstance('output', output, Output);
  const { stream } = output[hidden.ref];
  const converter = stream.kind === BYTES ? new ChunkConverter() : undefined;
  let stopWatching: (() => void) | undefined;

  function abort(reason: unknown): Promise<void> {
    stopWatching?.();
    return output.abort(reason);
  }

  return {
    start(controller: WriteController) {
      // `abort` is called only after the write that is under way, which may be stalled. The signal fires at once.
      const { signal } = controller;
      signal?.addEventListener('abort', () => void abort(signal.reason));
      stopWatching = stream.watch((error) => {
        // The output is in the middle of failing, and must not be called yet.
        void DONE.then(() => void abort(error).then(() => controller.error(error)));
      });
    },
    async write(chunk: Chunk) {
      try {
        await output.write(converter?.next(chunk) ?? chunk);
      } catch (error) {
        await abort(error);
        throw error;
      }
    },
    async close() {
      stopWatching?.();
      const rest = converter?.end();
      await Promise.all([rest && output.write(rest), output.close()]);
    },
    abort,
  };
}

const WebWritableStream: typeof WritableStream = /* @__PURE__ */ lazyClass(() => WritableStream);

/**
 * An output as a Web WritableStream. Closing it closes the output; aborting it, or a failed write, aborts the output.
 * It fails when the output does, also between writes.
 */
export class WebWritableAdapter<C extends Chunk> extends WebWritableStream<C> {
  /** Takes over `output`. */
  constructor(output: Output<C>) {
    super(sinkOver(output));
  }
}
