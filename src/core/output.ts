import { checkInteger, wrongType, type CallOptions } from './support/arguments.js';
import type { OutputBody } from './body.js';
import * as hidden from './hidden.js';
import { BYTES, CHARS, type Chunk, type Kind } from './support/kind.js';
import { StreamRef } from './schedule/stream-ref.js';
import type { ReadBuffer } from './read/read-buffer.js';
import type { Awaitable } from './support/awaitable.js';
import { drive } from './support/drive.js';
import { copyAll } from './write/copy.js';
import { ByteWriteBuffer, CharWriteBuffer } from './write/write-buffer.js';
import { Pusher } from './write/pusher.js';
import { answerWrite, callWrite, canWriteNow, finishWrite } from './write/writing.js';
import { takeOver, WritingHandle } from './write/writing-handle.js';

/**
 * A handle to a stream that takes bytes or characters.
 *
 * Overlapping writes run in the order made, awaited or not. A write is whole even when it is cancelled: none of it is
 * written if it was still waiting for its turn or for room, and otherwise all of it is.
 */
export abstract class Output<C extends Chunk> extends WritingHandle {
  /** @internal */
  declare readonly [hidden.ref]: StreamRef<Pusher<C>>;
  /** Exists only for the compiler, which could not otherwise tell an output of bytes from one of characters. */
  declare protected readonly chunkType: C;

  /** Elements written so far. `seek` moves it. */
  get position(): number {
    return this[hidden.ref].stream.position;
  }

  /** Resolves when there is room for more; an array may then be reused. A string written to bytes is UTF-8. */
  write(chunk: C | string, options?: CallOptions): Promise<void> {
    const ref = this[hidden.ref];
    const pusher = ref.stream;
    const checked = typeof chunk === 'string' ? chunk : pusher.kind.recognize(chunk);
    if (checked === undefined || !canWriteNow(ref, options)) return writeInTurn(ref, chunk, options);
    pusher.buffer.add(checked);
    return finishWrite(ref);
  }

  /** Writes `text` and an LF, as one write. */
  writeLine(text = '', options?: CallOptions): Promise<void> {
    if (typeof text === 'string') return this.write(`${text}\n`, options);
    return answerWrite(this[hidden.ref], () => {
      throw wrongType('text', 'a string', text);
    });
  }

  /** @internal The work of `pipeTo`. */
  [hidden.copyFrom](from: StreamRef<ReadBuffer<Chunk>>, signal: AbortSignal | undefined): Awaitable<number> {
    return drive(copyAll(from, from.alike(this), signal));
  }
}

function writeInTurn<C extends Chunk>(
  ref: StreamRef<Pusher<C>>,
  chunk: C | string,
  options?: CallOptions,
): Promise<void> {
  const pusher = ref.stream;
  return callWrite(
    ref,
    () => {
      const checked = typeof chunk === 'string' ? chunk : pusher.kind.from('chunk', chunk);
      return pusher.writeStep((buffer) => buffer.add(checked));
    },
    options,
  );
}

/** A handle to a stream that takes bytes. */
export class ByteOutput extends Output<Uint8Array> {
  /** @internal */
  declare readonly [hidden.ref]: StreamRef<Pusher<Uint8Array, ByteWriteBuffer>>;

  /** Makes a stream of a sink or filter. */
  constructor(body: OutputBody<Uint8Array>) {
    super(new StreamRef(new Pusher(BYTES, new ByteWriteBuffer(), body)));
    for (const sink of this[hidden.ref].stream.inner) takeOver(sink, this);
  }

  /** Writes one byte, from 0 to 255. */
  writeByte(value: number, options?: CallOptions): Promise<void> {
    const ref = this[hidden.ref];
    const put = (buffer: ByteWriteBuffer): void => {
      buffer.reserve(1);
      buffer.slab[buffer.end++] = value;
    };
    if (typeof value === 'number' && (value & 0xff) === value && canWriteNow(ref, options)) {
      put(ref.stream.buffer);
      return finishWrite(ref);
    }
    return callWrite(
      ref,
      () => {
        checkInteger('value', value, 0, 0xff);
        return ref.stream.writeStep(put);
      },
      options,
    );
  }
}

/** A handle to a stream that takes characters. */
export class CharOutput extends Output<string> {
  /** Makes a stream of a sink or filter. */
  constructor(body: OutputBody<string>) {
    super(new StreamRef(new Pusher(CHARS, new CharWriteBuffer(), body)));
    for (const sink of this[hidden.ref].stream.inner) takeOver(sink, this);
  }
}

/** The output handle for chunks of type `C`. */
export type OutputOf<C extends Chunk> = C extends string ? CharOutput : ByteOutput;

/** The handle that suits `kind`, for bodies that serve bytes and characters alike. */
export function makeOutput<C extends Chunk>(kind: Kind<C>, body: OutputBody<C>): OutputOf<C> {
  const isText = kind.unit === 'characters';
  return (
    isText ? new CharOutput(body as OutputBody<string>) : new ByteOutput(body as OutputBody<Uint8Array>)
  ) as OutputOf<C>;
}
