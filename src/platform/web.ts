// All that portable code takes from its runtime, as browsers and edge runtimes provide it. `node.ts` has the same
// names, and says what each one promises. Here a `Bytes` is a plain `Uint8Array`.
//
// Nothing runs when these files load, so that a page's bundler can drop whatever the page does not use.
import { sha256 as digest } from '@noble/hashes/sha2.js';
import { encodeUtf8 } from './web/text.js';

export type { InspectOptions, StandardDecoder, StandardEncoder } from './types.js';
export { makeStandardEncoder } from './standard-encoder.js';
export { codePageName, makeStandardDecoder } from './web/code-pages.js';
export { inspect } from './web/inspect.js';
export { decodeLatin1, decodeUtf16le, decodeUtf8, decodeValidUtf8, isAscii, isUtf8 } from './web/text.js';
export { encodeLatin1, encodeUtf16le, encodeUtf8, encodeUtf8Into, utf8Length } from './web/text.js';
export { isArrayBuffer, isDate, isTypedArray, isUint8Array } from './web/type-tests.js';

export const Bytes: { [Symbol.hasInstance](value: unknown): value is Uint8Array } = Uint8Array as never;

/** No browser tells its limits. These are V8's, which are the lowest. */
export const MAX_BYTES_LENGTH = 0x7fe0_0000;
export const MAX_STRING_LENGTH = 0x1fff_ffe8;

// ─── Arrays of bytes ───

export function allocate(length: number): Uint8Array {
  return new Uint8Array(length);
}

export { allocate as allocateTransferable, allocate as allocatePooled };

export function copyInto(target: Uint8Array, source: Uint8Array, start: number): void {
  target.set(source.subarray(start, start + target.length));
}

export function viewBytes(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array {
  return new Uint8Array(buffer, offset, length);
}

/** A subclass, such as a page's own `Buffer`, may have other ideas of `slice` and `indexOf`. */
export function asBytes(bytes: Uint8Array): Uint8Array {
  return bytes.constructor === Uint8Array ? bytes : viewBytes(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function swapBytes(bytes: Uint8Array, width: 2 | 4 | 8): Uint8Array {
  for (let group = 0; group < bytes.length; group += width) {
    for (let low = group, high = group + width - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
  return bytes;
}

// ─── The event loop ───

export function realTime(): number {
  return performance.now();
}

/** A message, since a page in the background gets a timer only once a second, or once a minute. */
export function nextTurn(job: () => void): void {
  if (typeof MessageChannel === 'undefined') return void setTimeout(job);
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    job();
  };
  port2.postMessage(0);
}

/** The web has no moment between the promise jobs and the next turn. */
export { nextTurn as afterPromiseJobs };

/** A page never runs dry. */
export const whenIdle: (job: () => boolean) => void = () => {};

// ─── The rest ───

export function warn(message: string): void {
  console.warn(`MillraceWarning: ${message}`);
}

/** `crypto.subtle` answers only with a promise, and only on secure origins, while a fingerprint is needed at once. */
export function sha256(text: string): Uint8Array {
  return digest(encodeUtf8(text));
}
