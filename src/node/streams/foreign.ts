// What the ends that wrap other people's streams have in common.
import { Buffer } from 'node:buffer';
import { readSync } from 'node:fs';
import { wrongType } from '../../core/support/arguments.js';
import { BYTES } from '../../core/support/kind.js';
import { PairKeeper } from '../../core/support/surrogates.js';

/** Options of the ends that wrap a Node or Web stream. */
export interface ForeignOptions {
  /** With this, `close()` leaves the stream running, and gives unread data back to a Readable. */
  leaveOpen?: boolean;
}

/** Turns a mixed run of strings and byte arrays into bytes. Strings become UTF-8, also when cut inside a surrogate pair. */
export class ChunkConverter {
  readonly #pairs = new PairKeeper();

  /** Throws a `TypeError` for a chunk that is neither. With `copies`, the result never shares the chunk's memory. */
  next(chunk: unknown, copies = false): Uint8Array {
    if (typeof chunk === 'string') return Buffer.from(this.#pairs.next(chunk));
    const bytes = BYTES.recognize(chunk);
    if (bytes === undefined) throw wrongType('Each chunk', 'a Uint8Array or a string', chunk);
    const held = this.end();
    return held === null && !copies ? bytes : Buffer.concat([held ?? BYTES.empty, bytes]);
  }

  /** The bytes still held back; null if there are none. */
  end(): Uint8Array | null {
    const held = this.#pairs.end();
    return held === '' ? null : Buffer.from(held);
  }
}

/** Listeners on an emitter that can be removed together. */
export function listen(emitter: NodeJS.EventEmitter, listeners: Record<string, (value: unknown) => void>): () => void {
  const entries = Object.entries(listeners);
  for (const [event, listener] of entries) emitter.on(event, listener);
  return () => {
    for (const [event, listener] of entries) emitter.removeListener(event, listener);
  };
}

/**
 * The reset behind a socket's `'end'`, if there is one. When data and a reset arrive together, Node 20 delivers the
 * data and then reports an end without reading again, so the error is still waiting on the descriptor.
 */
export function hiddenReset(socket: object): Error | undefined {
  const fd = (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  try {
    if (fd >= 0) readSync(fd, Buffer.alloc(1));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNRESET') return error as Error;
  }
  return undefined;
}

/** The Node streams that a `WritableSink` is writing to. Closing a source on the same duplex must not cut that short. */
export const beingWritten = new WeakSet<object>();
