// What the ends that wrap other people's streams have in common, in every runtime.
import { encodeUtf8, isArrayBuffer, viewBytes } from '#platform';
import { wrongType } from '../core/support/arguments.js';
import { concatBytes } from '../core/support/bytes.js';
import { BYTES } from '../core/support/kind.js';
import { checkOptions } from '../core/support/options.js';
import { PairKeeper } from '../core/support/surrogates.js';

/** Options of the ends that wrap a Node or Web stream. */
export interface ForeignOptions {
  /** With this, `close()` leaves the stream running, and gives unread data back to a Readable. */
  leaveOpen?: boolean;
}

/** The options of the function called `maker`, checked. */
export function foreignOptions(maker: string, options: ForeignOptions | undefined): ForeignOptions {
  return checkOptions(maker, options, ['leaveOpen']);
}

/** The bytes of a `Uint8Array`, an `ArrayBuffer` or a `DataView`. Those of a wider array depend on the machine. */
function bytesOf(chunk: unknown): Uint8Array {
  const bytes = BYTES.recognize(chunk);
  if (bytes !== undefined) return bytes;
  if (isArrayBuffer(chunk)) return viewBytes(chunk, 0, chunk.byteLength);
  if (ArrayBuffer.isView(chunk) && !('length' in chunk))
    return viewBytes(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  throw wrongType('Each chunk', 'a Uint8Array or a string', chunk);
}

/** Turns a mixed run of strings and bytes into bytes. Strings become UTF-8, also when cut inside a surrogate pair. */
export class ChunkConverter {
  readonly #pairs = new PairKeeper();

  /** Throws a `TypeError` for a chunk that is neither. With `copies`, the result never shares the chunk's memory. */
  next(chunk: unknown, copies = false): Uint8Array {
    if (typeof chunk === 'string') return encodeUtf8(this.#pairs.next(chunk));
    const bytes = bytesOf(chunk);
    const held = this.end();
    return held === null && !copies ? bytes : concatBytes(held === null ? [bytes] : [held, bytes]);
  }

  /** The bytes still held back; null if there are none. */
  end(): Uint8Array | null {
    const held = this.#pairs.end();
    return held === '' ? null : encodeUtf8(held);
  }
}
