import { Buffer, isAscii, isUtf8, transcode } from 'node:buffer';
import { isHighSurrogate } from '../core/support/surrogates.js';
import { utf8PrefixLength, utf8SequenceLength, validUtf8Length } from '../core/support/utf8.js';
import { DECODE_SIZE, type Decoder, type Fault } from './decoder.js';

const REPLACEMENT = '\ufffd';
const LONGEST_CARRY = 3;
const NOTHING = Buffer.alloc(0);

/** Matches half a surrogate pair: under the `u` flag, a whole pair is one character that is not a surrogate. */
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Room to rearrange one piece in. Decoding is synchronous, so all decoders share it. */
let scratch: Buffer | undefined;

function inScratch(first: Buffer, second: Buffer): Buffer {
  scratch ??= Buffer.allocUnsafeSlow(LONGEST_CARRY + DECODE_SIZE);
  scratch.set(first);
  scratch.set(second, first.length);
  return scratch.subarray(0, first.length + second.length);
}

/** A decoder whose only state is the start of a character that a cut has divided. */
abstract class CarryingDecoder implements Decoder {
  fault: Fault | undefined = undefined;
  #carry = NOTHING;
  #decoded = 0;

  constructor(
    readonly encoding: string,
    protected readonly isStrict: boolean,
  ) {}

  decode(piece: Buffer, isLast: boolean): string {
    const bytes = this.#carry.length === 0 ? piece : inScratch(this.#carry, piece);
    const whole = bytes.length - this.unfinishedLength(bytes);
    this.#carry = whole === bytes.length ? NOTHING : Buffer.from(bytes.subarray(whole));
    const text = this.convert(whole === bytes.length ? bytes : bytes.subarray(0, whole));
    this.#decoded += whole;
    if (!isLast || this.#carry.length === 0 || this.fault !== undefined) return text;
    if (!this.isStrict) return text + REPLACEMENT;
    this.fault = { offset: this.#decoded, isCut: true };
    return text;
  }

  /** How many bytes at the end are the start of a character. */
  protected abstract unfinishedLength(bytes: Buffer): number;

  /** Decodes whole characters. In strict mode it calls `stopAt`, and returns the text before that. */
  protected abstract convert(bytes: Buffer): string;

  protected stopAt(index: number): void {
    this.fault = { offset: this.#decoded + index };
  }
}

export class Utf8Decoder extends CarryingDecoder {
  protected unfinishedLength(bytes: Buffer): number {
    for (let count = 1; count <= Math.min(LONGEST_CARRY, bytes.length); count++) {
      const start = bytes.length - count;
      if (utf8SequenceLength(bytes[start]) > count && utf8PrefixLength(bytes, start) === count) return count;
    }
    return 0;
  }

  protected convert(bytes: Buffer): string {
    // Both of these routes use vector instructions, and beat `toString('utf8')`.
    if (isAscii(bytes)) return bytes.toString('latin1');
    if (isUtf8(bytes)) return transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
    if (!this.isStrict) return bytes.toString('utf8');
    const valid = validUtf8Length(bytes);
    this.stopAt(valid);
    return bytes.toString('utf8', 0, valid);
  }
}

export class Utf16Decoder extends CarryingDecoder {
  readonly #isBig = this.encoding === 'utf-16be';

  protected unfinishedLength(bytes: Buffer): number {
    const odd = bytes.length % 2;
    const last = bytes.length - odd - 2;
    return last >= 0 && isHighSurrogate(bytes[this.#isBig ? last : last + 1] << 8) ? odd + 2 : odd;
  }

  protected convert(bytes: Buffer): string {
    const text = (this.#isBig ? inScratch(NOTHING, bytes).swap16() : bytes).toString('utf16le');
    if (text.isWellFormed()) return text;
    if (!this.isStrict) return text.toWellFormed();
    const valid = text.search(LONE_SURROGATE);
    this.stopAt(valid * 2);
    return text.slice(0, valid);
  }
}

export class Utf32Decoder extends CarryingDecoder {
  protected unfinishedLength(bytes: Buffer): number {
    return bytes.length % 4;
  }

  protected convert(bytes: Buffer): string {
    const isBig = this.encoding === 'utf-32be';
    const points: number[] = [];
    for (let at = 0; at < bytes.length; at += 4) {
      const point = isBig ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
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

  protected convert(bytes: Buffer): string {
    return bytes.toString('latin1');
  }
}
