import { concatBytes } from '../core/support/bytes.js';
import { checkChoice } from '../core/support/arguments.js';
import { describeValue } from '../core/support/describe.js';
import { CHUNK_SIZE } from '../core/body.js';
import { StreamError } from '../core/errors.js';
import { CHARS } from '../core/support/kind.js';
import { PairKeeper } from '../core/support/surrogates.js';
import type { Conversion } from './conversion.js';
import { isStrict } from './decoding.js';
import { markedEncoding } from './detection.js';
import type { Encoder } from './encoder.js';
import { makeEncoder } from './encoders.js';
import { encodingName, isUnicode } from './labels.js';

/** Options of the filters that turn characters into bytes. */
export interface EncodeOptions {
  /** Default `'utf-8'`. The same labels as for decoding. */
  encoding?: string;
  /** Default `'strict'`, which fails with ENCODING. `'replace'` writes `?`, or U+FFFD for half a surrogate pair. */
  errors?: 'strict' | 'replace';
  /** Begin with a byte order mark. For UTF-8, UTF-16 and UTF-32 only. */
  bom?: boolean;
  /** `'crlf'` puts a CR before each LF that has none. The default, `'lf'`, changes nothing. */
  newline?: 'lf' | 'crlf';
}

export const ENCODE_OPTIONS = ['encoding', 'errors', 'bom', 'newline'] as const;

/** How much of a file that is appended to is looked at. */
const START_SIZE = 16;

/** The byte order of UTF-16 that has no mark, if it shows one beyond doubt: several characters, and all of them ASCII. */
function asciiByteOrder(start: Uint8Array): string | undefined {
  const isAsciiAt = (low: number): boolean =>
    start.every((byte, at) => (at % 2 === low ? byte > 0 && byte < 0x80 : byte === 0));
  return start.length < 4 ? undefined : isAsciiAt(0) ? 'utf-16le' : isAsciiAt(1) ? 'utf-16be' : undefined;
}

/** Characters to bytes: an encoder, the byte order mark, line endings, and characters that the encoding lacks. */
export class Encoding implements Conversion<string, Uint8Array> {
  readonly from = CHARS;
  readonly pieceSize = CHUNK_SIZE;
  readonly #name: string;
  readonly #encoder: Encoder;
  readonly #isStrict: boolean;
  readonly #addsCr: boolean;
  readonly #pairs = new PairKeeper();
  #bom: string;
  #isAfterCr = false;
  #encoded = 0;
  #badChar: string | undefined = undefined;

  constructor(private readonly options: EncodeOptions) {
    this.#name = encodingName('encoding', options.encoding ?? 'utf-8');
    this.#encoder = makeEncoder(this.#name);
    this.#isStrict = isStrict(options);
    this.#addsCr = checkChoice('newline', options.newline ?? 'lf', ['lf', 'crlf']) === 'crlf';
    this.#bom = options.bom ? '\ufeff' : '';
    if (options.bom && !isUnicode(this.#name))
      throw new RangeError(`${this.#name} has no byte order mark. Leave bom out`);
  }

  copy(): Encoding {
    return new Encoding(this.options);
  }

  appendTo(stream: object, existingStart: (count: number, mark?: Uint8Array) => Uint8Array | undefined): void {
    const name = this.#name;
    if (!isUnicode(name)) return;
    const start = existingStart(START_SIZE, this.#bom === '' ? undefined : this.#encoder.encode(this.#bom));
    if (start === undefined || start.length === 0) return;
    this.#bom = '';
    const found = markedEncoding(start) ?? (name === 'utf-8' ? name : asciiByteOrder(start)) ?? name;
    if (found === name) return;
    const remedy = "Set the endian or encoding option to the file's own";
    const message = `Cannot append ${name.toUpperCase()} to ${stream}, which holds ${found.toUpperCase()}. ${remedy}`;
    throw new StreamError('ENCODING', message, { position: 0 });
  }

  convert(piece: string, isLast: boolean): Uint8Array {
    const text = this.#encodable(this.#pairs.next(piece) + (isLast ? this.#pairs.end() : ''));
    const bytes = this.#encoder.encode(this.#bom + (this.#addsCr ? this.#withCr(text) : text));
    this.#bom = '';
    return isLast && this.#encoder.end ? concatBytes([bytes, this.#encoder.end()]) : bytes;
  }

  failure(stream: object, start: number): StreamError | undefined {
    if (this.#badChar === undefined) return undefined;
    const position = start + this.#encoded;
    const point = `U+${this.#badChar.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
    const what = this.#badChar.isWellFormed()
      ? `${describeValue(this.#badChar)} (${point})`
      : `half a surrogate pair (${point})`;
    const remedy = "Choose an encoding that has it, or set errors: 'replace'";
    return new StreamError(
      'ENCODING',
      `Cannot encode ${what} as ${this.#name}, at character ${position} of ${stream}. ${remedy}`,
      { position },
    );
  }

  /** `text` with substitutes for what cannot be encoded or, in strict mode, up to the first such character. */
  #encodable(text: string): string {
    let result = text;
    if (!this.#encoder.canEncode(text)) {
      result = '';
      for (const char of text) {
        const isGood = this.#encoder.canEncode(char);
        if (!isGood && this.#isStrict) {
          this.#badChar = char;
          break;
        }
        result += isGood ? char : this.#encoder.substitute;
      }
    }
    this.#encoded += result.length;
    return result;
  }

  #withCr(text: string): string {
    const kept = this.#isAfterCr && text[0] === '\n' ? 1 : 0;
    if (text !== '') this.#isAfterCr = text.endsWith('\r');
    return text.slice(0, kept) + text.slice(kept).replace(/\r?\n/g, '\r\n');
  }
}
