// All that portable code takes from its runtime, as Node provides it. It is imported as `#platform`, and `web.ts` has
// the same names for other runtimes.
//
// Inside the library an array of bytes is always a `Bytes`, which here is a `Buffer`. Functions that read or fill an
// array take only those; `asBytes` makes one of any `Uint8Array`.
import lazy from './node-lazy.cjs';
import type { InspectOptions, StandardDecoder, StandardEncoder } from './types.js';

export type { InspectOptions, StandardDecoder, StandardEncoder };

// An ES import of a built-in module costs milliseconds, as it loads all that the module otherwise loads on demand.
const { Buffer, constants, transcode, isAscii, isUtf8 } = process.getBuiltinModule('node:buffer');
const types = process.getBuiltinModule('node:util/types');

/** The class of the library's own arrays of bytes, for `instanceof`. */
export const Bytes: { [Symbol.hasInstance](value: unknown): value is Uint8Array } = Buffer as never;

/** The longest array of bytes, and the longest string, that the engine can hold. */
export const MAX_BYTES_LENGTH: number = constants.MAX_LENGTH;
export const MAX_STRING_LENGTH: number = constants.MAX_STRING_LENGTH;

// ─── Type tests. They also know values from another realm, such as a test runner's sandbox. ───

export const isUint8Array: (value: unknown) => value is Uint8Array = types.isUint8Array;
export const isTypedArray: (value: unknown) => value is ArrayBufferView & { [Symbol.toStringTag]: string } =
  types.isTypedArray;
/** True for a `SharedArrayBuffer` too. */
export const isArrayBuffer: (value: unknown) => value is ArrayBufferLike = types.isAnyArrayBuffer;
export const isDate: (value: unknown) => value is Date = types.isDate;

// ─── Arrays of bytes ───

/** V8 keeps an array up to this length inside its own heap, where it is quick to make. */
const SMALL_ARRAY = 64;

/** A new array whose `buffer` holds nothing else. Its contents are arbitrary. */
export function allocate(length: number): Uint8Array {
  return length <= SMALL_ARRAY ? Buffer.alloc(length) : Buffer.allocUnsafeSlow(length);
}

/** Beyond this length, the cost of an array's own memory is small beside that of its contents. */
const LARGEST_POOLED = 4095;

/**
 * As `allocate`, but several times faster for a short array, which may lie in Node's pool. Node itself sees to it that
 * transferring such an array harms no other: it copies the pool, or refuses.
 */
export function allocatePooled(length: number): Uint8Array {
  return length > SMALL_ARRAY && length <= LARGEST_POOLED ? Buffer.allocUnsafe(length) : allocate(length);
}

/** The quickest array that can always be transferred. Only Node 20 copies its pool, rather than refuse. */
export const allocateTransferable: typeof allocate = parseInt(process.versions.node) <= 20 ? allocatePooled : allocate;

/** Fills `target` with what `source` has from `start` on. */
export function copyInto(target: Uint8Array, source: Uint8Array, start: number): void {
  Buffer.prototype.copy.call(source, target, 0, start, start + target.length);
}

/** A `Bytes` on a part of `buffer`. */
export function viewBytes(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array {
  return Buffer.from(buffer, offset, length);
}

/** A `Bytes` on the same memory as `bytes`. */
export function asBytes(bytes: Uint8Array): Uint8Array {
  return bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Reverses, in place, each group of `width` bytes. Returns `bytes`. */
export function swapBytes(bytes: Uint8Array, width: 2 | 4 | 8): Uint8Array {
  const buffer = bytes as Buffer;
  return width === 2 ? buffer.swap16() : width === 4 ? buffer.swap32() : buffer.swap64();
}

// ─── Bytes to text. None of these drops a byte order mark. ───

export { isAscii, isUtf8 };

/** What is malformed becomes U+FFFD. */
export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return (bytes as Buffer).toString(undefined, start, end);
}

/** From Node 24 on, `toString` uses vector instructions. Before that, only `transcode` does. */
const isTranscodingFaster = parseInt(process.versions.node) < 24 && transcode !== undefined;

/** The fastest way for a large piece that has passed `isUtf8`. */
export function decodeValidUtf8(bytes: Uint8Array): string {
  return isTranscodingFaster ? transcode(bytes, 'utf8', 'utf16le').toString('utf16le') : (bytes as Buffer).toString();
}

/** One byte, one character. */
export function decodeLatin1(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return (bytes as Buffer).toString('latin1', start, end);
}

/** Takes an even number of bytes. Half a surrogate pair stays as it is. */
export function decodeUtf16le(bytes: Uint8Array): string {
  return (bytes as Buffer).toString('utf16le');
}

// ─── Text to bytes. A short result may share its `buffer` with other arrays. ───

/** Half a surrogate pair becomes U+FFFD, here and in the next two. */
export function encodeUtf8(text: string): Uint8Array {
  return Buffer.from(text);
}

export function utf8Length(text: string): number {
  return Buffer.byteLength(text);
}

/** Puts `text` in `target`, which has room for it from `at` on. Returns the count of bytes. */
export function encodeUtf8Into(target: Uint8Array, text: string, at: number): number {
  return (target as Buffer).write(text, at);
}

/** The low byte of each code unit. */
export function encodeLatin1(text: string): Uint8Array {
  return Buffer.from(text, 'latin1');
}

/** Half a surrogate pair stays as it is. */
export function encodeUtf16le(text: string): Uint8Array {
  return Buffer.from(text, 'utf16le');
}

// ─── The event loop. A test runner's fake timers must hold up none of this. ───

// Jest fakes `process.nextTick` and `queueMicrotask` too, and others fake the exports of `node:timers`. So the real
// functions are taken now. If fakes are in place even now, they are known by the marks of Sinon and Jest.
const { setImmediate } = process.getBuiltinModule('node:timers');
const isFaked = 'clock' in process.nextTick || '_isMockFunction' in process.nextTick;

/** `process.nextTick`. Only Node's side has it. */
export const nextTick: <A extends unknown[]>(job: (...args: A) => void, ...args: A) => void = isFaked
  ? setImmediate
  : process.nextTick;

/** Milliseconds on a steady clock. Node's `performance` takes 3 ms to load. */
export function realTime(): number {
  return process.uptime() * 1000;
}

/** Runs `job` after the promise jobs that are waiting, and those that they start, but before any I/O. */
export function afterPromiseJobs(job: () => void): void {
  void Promise.resolve().then(() => nextTick(job));
}

/** Runs `job` once timers and I/O have had a turn. */
export function nextTurn(job: () => void): void {
  setImmediate(job);
}

/**
 * Has `job` run whenever the event loop has run dry, where the runtime tells. If it returns true, it has given the
 * program more to do, and the promise jobs are run before the program's own listeners take it to have ended.
 */
export function whenIdle(job: () => boolean): void {
  process.prependListener('beforeExit', () => {
    if (job()) (process as { _tickCallback?(): void })._tickCallback?.();
  });
}

// ─── The rest ───

/** Tells the programmer of a mistake that no call can report. */
export function warn(message: string): void {
  process.emitWarning(message, 'MillraceWarning');
}

/** A value as the console shows it. */
export function inspect(value: unknown, options: InspectOptions): string {
  return process.getBuiltinModule('node:util').inspect(value, options);
}

/** The SHA-256 digest of `text` in UTF-8. */
export function sha256(text: string): Uint8Array {
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(text).digest();
}

// ─── Code pages ───

/** The name that the Encoding standard has for a label; undefined if it has none. */
export function codePageName(label: string): string | undefined {
  return lazy.codePages().normalizeEncoding(label) ?? undefined;
}

/** With `isFatal`, the decoder throws on malformed input. */
export function makeStandardDecoder(encoding: string, isFatal: boolean): StandardDecoder {
  return new (lazy.codePages().TextDecoder)(encoding, { fatal: isFatal });
}

/** A page that can reach this function has to load the tables of all code pages. */
export function makeStandardEncoder(encoding: string): StandardEncoder {
  return lazy.codePages().makeStandardEncoder(encoding);
}
