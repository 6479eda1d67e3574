import {
  allocate,
  decodeLatin1,
  decodeUtf16le,
  decodeUtf8,
  decodeValidUtf8,
  isAscii,
  isUtf8,
  swapBytes,
} from '#platform';
import { copyBytes } from '../core/support/bytes.js';
import { BYTES } from '../core/support/kind.js';
import { isHighSurrogate } from '../core/support/surrogates.js';
import { utf8PrefixLength, utf8SequenceLength, validUtf8Length } from '../core/support/utf8.js';
import { DECODE_SIZE, type Decoder, type Fault } from './decoder.js';

const REPLACEMENT = '\ufffd';
const LONGEST_CARRY = 3;

/** Matches half a surrogate pair: under the `u` flag, a whole pair is one character that is not a surrogate. */
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Room to rearrange one piece in. Decoding is synchronous, so all decoders share it. */
let scratch: Uint8Array | undefined;

function inScratch(first: Uint8Array, second: Uint8Array): Uint8Array {
  scratch ??= allocate(LONGEST_CARRY + DECODE_SIZE);
  scratch.set(first);
  scratch.set(second, first.length);
  return scratch.subarray(0, first.length + second.length);
}

/** A decoder whose only state is the start of a character that a cut has divided. */
abstract class CarryingDecoder implements Decoder {
  fault: Fault | undefined = undefined;
  #carry = BYTES.empty;
  #decoded = 0;

  constructor(
    readonly encoding: string,
    protected readonly isStrict: boolean,
  ) {}

  decode(piece: Uint8Array, isLast: boolean): string {
    const bytes = this.#carry.length === 0 ? piece : inScratch(this.#carry, piece);
    const whole = bytes.length - this.unfinishedLength(bytes);
    this.#carry = whole === bytes.length ? BYTES.empty : copyBytes(bytes, whole);
    const text = this.convert(whole === bytes.length ? bytes : bytes.subarray(0, whole));
    this.#decoded += whole;
    if (!isLast || this.#carry.length === 0 || this.fault !== undefined) return text;
    if (!this.isStrict) return text + REPLACEMENT;
    this.fault = { offset: this.#decoded, isCut: true };
    return text;
  }

  /** How many bytes at the end are the start of a character. */
  protected abstract unfinishedLength(bytes: Uint8Array): number;

  /** Decodes whole characters. In strict mode it calls `stopAt`, and returns the text before that. */
  protected abstract convert(bytes: Uint8Array): string;

  protected stopAt(index: number): void {
    this.fault = { offset: this.#decoded + index };
  }
}

export class Utf8Decoder extends CarryingDecoder {
  protected unfinishedLength(bytes: Uint8Array): number {
    for (let count = 1; count <= Math.min(LONGEST_CARRY, bytes.length); count++) {
      const start = bytes.length - count;
      if (utf8SequenceLength(bytes[start]) > count && utf8PrefixLength(bytes, start) === count) return count;
    }
    return 0;
  }

  protected convert(bytes: Uint8Array): string {
    if (isAscii(bytes)) return decodeLatin1(bytes);
    if (isUtf8(bytes)) return decodeValidUtf8(bytes);
    if (!this.isStrict) return decodeUtf8(bytes);
    const valid = validUtf8Length(bytes);
    this.stopAt(valid);
    return decodeUtf8(bytes, 0, valid);
  }
}

export class Utf16Decoder extends CarryingDecoder {
  readonly #isBig = this.encoding === 'utf-16be';

  protected unfinishedLength(bytes: Uint8Array): number {
    const odd = bytes.length % 2;
    const last = bytes.length - odd - 2;
    return last >= 0 && isHighSurrogate(bytes[this.#isBig ? last : last + 1] << 8) ? odd + 2 : odd;
  }

  protected convert(bytes: Uint8Array): string {
    const text = decodeUtf16le(this.#isBig ? swapBytes(inScratch(BYTES.empty, bytes), 2) : bytes);
    if (text.isWellFormed()) return text;
    if (!this.isStrict) return text.toWellFormed();
    const valid = text.search(LONE_SURROGATE);
    this.stopAt(valid * 2);
    return text.slice(0, valid);
  }
}

export class Utf32Decoder extends CarryingDecoder {
  protected unfinishedLength(bytes: Uint8Array): number {
    return bytes.length % 4;
  }

  protected convert(bytes: Uint8Array): string {
    const isLittle = this.encoding === 'utf-32le';
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const points: number[] = [];
    for (let at = 0; at < bytes.length; at += 4) {
      const point = view.getUint32(at, isLittle);
      const isValid = point < 0xd800 || (point > 0xdfff && point <= 0x10ffff);
      if (!isValid && this.isStrict) {
        this.stopAt(at);
        break;
      }
      points.push(isValid ? point : 0xfffd);
    }
    return String.fromCodePoint(...points);
  }
}

/** One byte, one character. */
export class Latin1Decoder extends CarryingDecoder {
  protected unfinishedLength(): number {
    return 0;
  }

  protected convert(bytes: Uint8Array): string {
    return decodeLatin1(bytes);
  }
}
