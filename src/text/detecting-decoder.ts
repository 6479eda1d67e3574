import { decodeLatin1, isAscii } from '#platform';
import { concatBytes, copyBytes } from '../core/support/bytes.js';
import { BYTES } from '../core/support/kind.js';
import { utf8PrefixLength, validUtf8Length } from '../core/support/utf8.js';
import { DECODE_SIZE, type Decoder, type Fault } from './decoder.js';
import { detectEncoding, type Detect } from './detection.js';
import { makeDecoder } from './labels.js';

/** A NUL this early means UTF-16 or binary data, not UTF-8 text. */
const NUL_ZONE = 1024;
/** How many bytes of the first run outside ASCII decide between UTF-8 and the fallback. */
const SAMPLE = 32;

const NOT_TEXT: Record<string, string> = {
  gzip: 'It is gzip data. Put a GzipInput before the decoder',
  zip: 'It is a zip file, such as an .xlsx or .ods workbook, and not text. Save the sheet as CSV, or unpack the file',
  office: 'It is an .xls workbook or another old Office file, and not text. Save it as CSV or as text',
};

/** Whether the run of bytes outside ASCII at the start of `bytes` is UTF-8; undefined if more are needed to tell. */
function startsAsUtf8(bytes: Uint8Array, isLast: boolean): boolean | undefined {
  const sample = bytes.subarray(0, SAMPLE);
  const runEnd = sample.findIndex((byte) => byte < 0x80);
  const run = runEnd < 0 ? sample : sample.subarray(0, runEnd);
  const valid = validUtf8Length(run);
  const mayGoOn = runEnd < 0 && (run.length === SAMPLE || !isLast);
  if (valid < run.length && !(mayGoOn && valid + utf8PrefixLength(run, valid) === run.length)) return false;
  return mayGoOn && run.length < SAMPLE ? undefined : true;
}

/** Holds bytes back until it knows their encoding, then hands them to that encoding's decoder. */
export class DetectingDecoder implements Decoder {
  encoding: string | undefined = undefined;
  fault: Fault | undefined = undefined;
  #decoder: Decoder | undefined = undefined;
  #held: Uint8Array = BYTES.empty;
  #isUnmarked = false;
  #fed = 0;
  /** The bytes that were delivered as ASCII before there was a decoder. */
  #asciiLength = 0;
  #hasDeliveredLf = false;

  constructor(
    private readonly detect: Detect,
    private readonly isStrict: boolean,
    private fallback?: string,
  ) {}

  decode(piece: Uint8Array, isLast: boolean): string {
    if (this.#decoder !== undefined && !(this.#isUnmarked && this.#fed < NUL_ZONE)) return this.#pass(piece, isLast);
    const bytes = this.#held.length === 0 ? piece : concatBytes([this.#held, piece]);
    this.#fed += piece.length;
    this.#held = BYTES.empty;
    if (this.#decoder !== undefined || this.#isUnmarked) return this.#decodeKnown(bytes, isLast);

    const detected = this.detect(bytes, isLast);
    if (detected === undefined) return this.#hold(bytes);
    if (detected in NOT_TEXT) this.fault = { offset: 0, problem: NOT_TEXT[detected] };
    else if (detected === 'unmarked') this.#isUnmarked = true;
    else this.#choose(detected);
    return this.fault ? '' : this.#decodeKnown(bytes, isLast).slice(Number(this.#hasDeliveredLf));
  }

  /** For input that has broken off: half a UTF-8 character is then no reason to turn to the fallback. */
  dropFallback(): void {
    this.fallback = undefined;
  }

  /** A first byte of LF is a line end in every encoding that it may turn out to be, so it need not wait. */
  #hold(bytes: Uint8Array): string {
    this.#held = copyBytes(bytes);
    if (this.detect !== detectEncoding || bytes[0] !== 0x0a || this.#hasDeliveredLf) return '';
    this.#hasDeliveredLf = true;
    return '\n';
  }

  #choose(encoding: string): void {
    this.encoding = encoding;
    this.#decoder = makeDecoder(encoding, this.isStrict);
  }

  #decodeKnown(bytes: Uint8Array, isLast: boolean): string {
    if (!this.#isUnmarked) return this.#pass(bytes, isLast);
    const start = this.#fed - bytes.length;
    const nul = bytes.subarray(0, Math.max(0, NUL_ZONE - start)).indexOf(0);
    if (nul < 0) return this.#decodeUnmarked(bytes, isLast);
    const text = this.#decodeUnmarked(bytes.subarray(0, nul), true);
    const problem =
      'It has a NUL, so it is UTF-16 without a byte order mark, text with a hole, or binary. If it is text, set the encoding option';
    this.fault ??= { offset: start + nul, problem };
    return text;
  }

  #decodeUnmarked(bytes: Uint8Array, isLast: boolean): string {
    if (this.#decoder === undefined && this.fallback === undefined) this.#choose('utf-8');
    if (this.#decoder !== undefined || this.fallback === undefined) return this.#pass(bytes, isLast);
    const asciiLength = isAscii(bytes) ? bytes.length : bytes.findIndex((byte) => byte >= 0x80);
    const ascii = decodeLatin1(bytes, 0, asciiLength);
    const rest = bytes.subarray(asciiLength);
    this.#asciiLength += asciiLength;
    const isUtf8 = startsAsUtf8(rest, isLast);
    if (isUtf8 === undefined) {
      this.#held = copyBytes(rest);
      return ascii;
    }
    this.#choose(isUtf8 ? 'utf-8' : this.fallback);
    return ascii + this.#pass(rest, isLast);
  }

  /** What was held back can make `bytes` longer than a decoder takes at once. */
  #pass(bytes: Uint8Array, isLast: boolean): string {
    if (bytes.length > DECODE_SIZE) {
      const text = this.#pass(bytes.subarray(0, DECODE_SIZE), false);
      return this.fault ? text : text + this.#pass(bytes.subarray(DECODE_SIZE), isLast);
    }
    const text = this.#decoder?.decode(bytes, isLast) ?? '';
    const fault = this.#decoder?.fault;
    if (fault !== undefined) this.fault = { ...fault, offset: this.#asciiLength + fault.offset };
    return text;
  }
}
