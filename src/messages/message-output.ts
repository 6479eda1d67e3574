import { checkFunction, checkInstance, wrongType, type CallOptions } from '../core/support/arguments.js';
import { ignore, isPromise } from '../core/support/awaitable.js';
import { copyBytes } from '../core/support/bytes.js';
import * as hidden from '../core/hidden.js';
import { CHARS, type Chunk } from '../core/support/kind.js';
import type { StreamRef } from '../core/schedule/stream-ref.js';
import type { Pusher } from '../core/write/pusher.js';
import { Output, type ByteOutput, type CharOutput } from '../core/output.js';
import { callWriteAll } from '../core/write/write-all.js';
import type { WriteBuffer } from '../core/write/write-buffer.js';
import { answerWrite, callWrite, canWriteNow, finishWrite } from '../core/write/writing.js';
import { WritingHandle } from '../core/write/writing-handle.js';

type OutputRef = StreamRef<Pusher<Chunk>>;
type Render<T> = (message: T) => Chunk | Chunk[];

const renderer: unique symbol = Symbol('renderer');

/**
 * Writes whole messages. Each is one write, so those of several tasks or threads never mix.
 *
 * It holds nothing back from its sink, so calls on the two can be mixed.
 */
export class MessageOutput<T> extends WritingHandle {
  /** @internal */
  private readonly [renderer]: Render<T>;

  /** @internal `label` is what errors call the handle. */
  constructor(label: string, sink: ByteOutput | CharOutput, render: Render<T>) {
    checkInstance('sink', sink, Output);
    checkFunction('render', render);
    super((sink[hidden.ref] as OutputRef).wrap(label));
    this[renderer] = render;
  }

  /** A protocol of your own. `render` gives a message's chunk, or its chunks in order. Text goes to bytes as UTF-8. */
  static make<T>(sink: ByteOutput | CharOutput, render: (message: T) => Chunk | Chunk[]): MessageOutput<T> {
    return new MessageOutput('Messages', sink, render);
  }

  /**
   * Writes the whole message or, if it cannot be rendered or the call is cancelled while it waits, none of it. The
   * message is rendered at once, so it may be changed as soon as this returns.
   */
  write(message: T, options?: CallOptions): Promise<void> {
    const ref = this[hidden.ref];
    let chunks: Chunk[];
    try {
      chunks = chunksOf(ref, this[renderer], message);
    } catch (error) {
      return answerWrite(ref, () => rethrow(error), options);
    }
    if (canWriteNow(ref, options)) {
      addAll(ref.stream.buffer, chunks);
      return finishWrite(ref);
    }
    // While this write waits, `render` may use the same array for the next message.
    const copies = chunks.map((chunk) => (typeof chunk === 'string' ? chunk : copyBytes(chunk)));
    return callWrite(ref, () => ref.stream.writeStep((buffer) => addAll(buffer, copies)), options);
  }

  /**
   * Writes each message as `write` does, and leaves the handle open. If it fails or is cancelled, the messages so far
   * stay written. No other call comes between the messages, unless they are asynchronous.
   */
  writeAll(messages: Iterable<T> | AsyncIterable<T>, options?: CallOptions): Promise<void> {
    const ref = this[hidden.ref];
    const put = (message: T): void => addAll(ref.stream.buffer, chunksOf(ref, this[renderer], message));
    return callWriteAll(ref, 'messages', messages, () => put, options);
  }
}

/** All of a message's chunks are checked before the first is written. */
function chunksOf<T>({ stream: { kind } }: OutputRef, render: Render<T>, message: T): Chunk[] {
  const rendered = render(message);
  if (typeof rendered === 'string') return [rendered];
  return Array.from(Array.isArray(rendered) ? rendered : [rendered], (value) => {
    const chunk = typeof value === 'string' ? value : kind.recognize(value);
    if (chunk !== undefined) return chunk;
    // The caller gets a TypeError, so the promise's own failure has nothing to add.
    if (isPromise<unknown>(value)) value.then(ignore, ignore);
    const expected = kind === CHARS ? 'strings, since this stream holds characters' : 'Uint8Arrays or strings';
    throw wrongType('The result of render', `one or more ${expected}`, value);
  });
}

function addAll(buffer: WriteBuffer<Chunk>, chunks: Chunk[]): void {
  for (const chunk of chunks) buffer.add(chunk);
}

function rethrow(error: unknown): never {
  throw error;
}
