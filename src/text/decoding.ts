import { checkChoice } from '../core/support/arguments.js';
import { StreamError } from '../core/errors.js';
import { BYTES } from '../core/support/kind.js';
import { LineCounter } from '../core/read/line-counter.js';
import type { ChunkReader } from '../core/body.js';
import type { Conversion } from './conversion.js';
import { DECODE_SIZE, type Decoder } from './decoder.js';
import { DetectingDecoder } from './detecting-decoder.js';
import { detectByteOrderMark, detectEncoding, detectUtf8MarkOr, type Detect } from './detection.js';
import { encodingName, isUnicode, makeDecoder } from './labels.js';

/** Options of the filters that turn bytes into characters. */
export interface DecodeOptions {
  /** Default `'auto'`. Any WHATWG label, `'utf-32le'`, `'utf-32be'`, or `'latin1'` (one byte, one character). */
  encoding?: string;
  /** Under `'auto'`: what to decode with if the first bytes outside ASCII are not UTF-8. */
  fallback?: string;
  /** Default `'strict'`, which fails with ENCODING. `'replace'` gives U+FFFD, as the WHATWG Encoding standard says. */
  errors?: 'strict' | 'replace';
  /** Deliver a byte order mark as U+FEFF. By default one is dropped, at the start only. */
  keepBom?: boolean;
}

export const DECODE_OPTIONS = ['encoding', 'fallback', 'errors', 'keepBom'] as const;

/** The `errors` option, checked. */
export function isStrict({ errors = 'strict' }: { errors?: 'strict' | 'replace' }): boolean {
  return checkChoice('errors', errors, ['strict', 'replace']) === 'strict';
}

function decoderFor(options: DecodeOptions, detect: Detect | undefined): Decoder {
  const { encoding = 'auto' } = options;
  const fallback = options.fallback === undefined ? undefined : encodingName('fallback', options.fallback);
  if (encoding === 'auto') return new DetectingDecoder(detect ?? detectEncoding, isStrict(options), fallback);
  const name = encodingName('encoding', encoding);
  if (/^\s*utf-?16\s*$/i.test(encoding)) return new DetectingDecoder(detectByteOrderMark, isStrict(options));
  if (isUnicode(name) || name === 'latin1') return makeDecoder(name, isStrict(options));
  return Object.assign(new DetectingDecoder(detectUtf8MarkOr(name), isStrict(options)), { encoding: name });
}

/** Bytes to characters: a decoder, the byte order mark, and an error that says where and what to do. */
export class Decoding implements Conversion<Uint8Array, string> {
  readonly from = BYTES;
  pieceSize = DECODE_SIZE / 2;
  /** The read buffer that the text goes to, if any. It counts lines already. */
  reader: ChunkReader | undefined = undefined;
  readonly #decoder: Decoder;
  readonly #lines = new LineCounter();
  /** The line at which the decoder stopped. */
  #faultLine: number | undefined = undefined;
  readonly #remedy: string;
  readonly #keepsBom: boolean;
  #mayDropBom: boolean;

  /** `detect` replaces the rules of `'auto'`. */
  constructor(options: DecodeOptions, detect?: Detect) {
    this.#decoder = decoderFor(options, detect);
    this.#keepsBom = options.keepBom === true;
    this.#mayDropBom = !this.#keepsBom;
    this.#remedy = detect
      ? "Set the endian option if the byte order is wrong, or errors: 'replace'"
      : "Name its encoding with the encoding or fallback option, such as 'windows-1252', or set errors: 'replace'";
  }

  get encoding(): string | undefined {
    return this.#decoder.encoding;
  }

  convert(piece: Uint8Array, isLast: boolean): string {
    let text = this.#decoder.decode(piece, isLast);
    // Any other text may take two bytes of memory for each byte read.
    const isCompact = text.length === piece.length ? this.encoding === 'utf-8' : text.length * 2 <= piece.length + 2;
    this.pieceSize = isCompact ? DECODE_SIZE : DECODE_SIZE / 2;
    if (this.#mayDropBom && text !== '') {
      this.#mayDropBom = false;
      if (text[0] === '\ufeff' && isUnicode(this.encoding)) text = text.slice(1);
    }
    if (this.reader === undefined) this.#lines.add(text);
    if (this.#decoder.fault !== undefined) this.#faultLine = this.reader?.lineAfter(text) ?? this.#lines.line;
    return text;
  }

  copy(isMidway: boolean): Decoding | undefined {
    const { encoding } = this;
    if (encoding === undefined || encoding === 'replacement') return undefined;
    return new Decoding({ encoding, errors: 'replace', keepBom: this.#keepsBom || isMidway });
  }

  /** Bytes that were waiting for detection are text, unless they are the start of a character. */
  salvage(): string {
    if (this.#decoder instanceof DetectingDecoder) this.#decoder.dropFallback();
    const text = this.convert(BYTES.empty, true);
    return text.endsWith('\ufffd') ? text.slice(0, -1) : text;
  }

  failure(stream: object, start: number): StreamError | undefined {
    const { fault } = this.#decoder;
    if (fault === undefined) return undefined;
    const position = start + fault.offset;
    const name = this.encoding?.toUpperCase();
    const malformed = fault.isCut ? `It ends inside a ${name} character` : `It is not valid ${name}`;
    const problem = fault.problem ?? `${malformed}. ${this.#remedy}`;
    const place = `byte ${position}, line ${this.#faultLine}`;
    return new StreamError('ENCODING', `Cannot decode ${stream} at ${place}. ${problem}`, { position });
  }
}
