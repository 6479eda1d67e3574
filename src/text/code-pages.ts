// The legacy encodings of the WHATWG Encoding standard. Their tables are large, so they are loaded on first use.
import { Buffer } from 'node:buffer';
import { createRequire } from 'node:module';
import { asBuffer } from '../core/support/kind.js';
import type { Decoder, Fault } from './decoder.js';
import type { Encoder } from './encoders.js';

interface Modules {
  encoding: typeof import('@exodus/bytes/encoding.js');
  'single-byte': typeof import('@exodus/bytes/single-byte.js');
  'multi-byte': typeof import('@exodus/bytes/multi-byte.js');
}

/** Synchronous, because an unknown label has to fail in `make()`. */
function load<Name extends keyof Modules>(name: Name): Modules[Name] {
  return createRequire(import.meta.url)(`@exodus/bytes/${name}.js`) as Modules[Name];
}

const MULTI_BYTE = ['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'iso-2022-jp', 'shift_jis'];
/** More bytes than any decoder takes in without giving a character or an error. */
const LONGEST_SILENCE = 8;
const MORE = { stream: true };

/** The canonical name for a WHATWG label. */
export function whatwgName(label: string): string | undefined {
  return load('encoding').normalizeEncoding(label) ?? undefined;
}

type StandardDecoder = InstanceType<Modules['encoding']['TextDecoder']>;

/**
 * A standard decoder says that a piece is malformed, but not where. So in strict mode a scout goes first, and a piece
 * that it refuses is decoded a byte at a time.
 */
class CodePageDecoder implements Decoder {
  fault: Fault | undefined = undefined;
  readonly #decoder: StandardDecoder;
  readonly #scout: StandardDecoder | undefined;
  #fed = 0;
  /** The offset after the last character that came out. */
  #settled = 0;

  constructor(
    readonly encoding: string,
    isStrict: boolean,
  ) {
    const { TextDecoder } = load('encoding');
    this.#decoder = new TextDecoder(encoding, { fatal: isStrict });
    this.#scout = isStrict ? new TextDecoder(encoding, { fatal: true }) : undefined;
  }

  decode(bytes: Buffer, isLast: boolean): string {
    if (this.#scout === undefined) return this.#decoder.decode(bytes, { stream: !isLast });
    const bulk = succeeds(() => this.#scout?.decode(bytes, MORE)) ? Math.max(0, bytes.length - LONGEST_SILENCE) : 0;
    let text = this.#decoder.decode(bytes.subarray(0, bulk), MORE);
    const isSound = succeeds(() => {
      for (let index = bulk; index < bytes.length; index++) {
        const chars = this.#decoder.decode(bytes.subarray(index, index + 1), MORE);
        if (chars !== '') this.#settled = this.#fed + index + 1;
        text += chars;
      }
      if (isLast) text += this.#decoder.decode();
    });
    this.#fed += bytes.length;
    if (!isSound) this.fault = { offset: this.#settled };
    return text;
  }
}

/** What the standard gives for encodings that it refuses to read, such as ISO-2022-KR: one error for any input. */
class RefusingDecoder implements Decoder {
  readonly encoding = 'replacement';
  fault: Fault | undefined = undefined;
  #hasRefused = false;

  constructor(private readonly isStrict: boolean) {}

  decode(bytes: Buffer): string {
    if (bytes.length === 0 || this.#hasRefused) return '';
    this.#hasRefused = true;
    if (this.isStrict) this.fault = { offset: 0, problem: 'The Encoding standard has no decoder for this label' };
    return this.isStrict ? '' : '\ufffd';
  }
}

export function makeCodePageDecoder(encoding: string, isStrict: boolean): Decoder {
  return encoding === 'replacement' ? new RefusingDecoder(isStrict) : new CodePageDecoder(encoding, isStrict);
}

const ESCAPE = 0x1b;
const TO_ASCII = Buffer.from('\x1b(B');
/** For each escape sequence of ISO-2022-JP, a character that switches to its state, and the bytes that this takes. */
const PRIMERS: Record<string, [string, number] | undefined> = { $B: ['亜', 5], '(J': ['¥', 4] };

/** The library encodes whole texts, from and back to the ASCII state. This carries the state from piece to piece. */
function keepingState(encodeWhole: (text: string) => Uint8Array): Pick<Encoder, 'encode' | 'end'> {
  let primer: [string, number] | undefined;
  return {
    encode(text) {
      const whole = asBuffer(encodeWhole((primer?.[0] ?? '') + text));
      const skipped = primer?.[1] ?? 0;
      const returnsToAscii = whole.subarray(-TO_ASCII.length).equals(TO_ASCII);
      const bytes = returnsToAscii ? whole.subarray(0, -TO_ASCII.length) : whole;
      const lastEscape = bytes.lastIndexOf(ESCAPE);
      primer = returnsToAscii ? PRIMERS[bytes.toString('latin1', lastEscape + 1, lastEscape + 3)] : undefined;
      return bytes.subarray(skipped);
    },
    end: () => (primer === undefined ? Buffer.alloc(0) : Buffer.from(TO_ASCII)),
  };
}

export function makeCodePageEncoder(encoding: string): Encoder {
  if (encoding === 'replacement') throw new RangeError('The Encoding standard has no encoder for this label');
  const encode = MULTI_BYTE.includes(encoding)
    ? load('multi-byte').createMultibyteEncoder(encoding)
    : load('single-byte').createSinglebyteEncoder(encoding);
  return {
    substitute: '?',
    canEncode: (text) => succeeds(() => encode(text)),
    ...(encoding === 'iso-2022-jp' ? keepingState(encode) : { encode }),
  };
}

/** The library reports bad input by throwing. */
function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
