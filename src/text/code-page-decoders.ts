// Reads the legacy encodings of the WHATWG Encoding standard.
import { makeStandardDecoder, type StandardDecoder } from '#platform';
import type { Decoder, Fault } from './decoder.js';
import { succeeds } from './succeeds.js';

/** More bytes than any decoder takes in without giving a character or an error. */
const LONGEST_SILENCE = 8;
const MORE = { stream: true };

/**
 * A standard decoder says that a piece is malformed, but not where. So in strict mode a second decoder tries each piece first, and a piece
 * that it refuses is decoded a byte at a time.
 */
class CodePageDecoder implements Decoder {
  fault: Fault | undefined = undefined;
  readonly #decoder: StandardDecoder;
  readonly #trial: StandardDecoder | undefined;
  #fed = 0;
  /** The offset after the last character that came out. */
  #settled = 0;

  constructor(
    readonly encoding: string,
    isStrict: boolean,
  ) {
    this.#decoder = makeStandardDecoder(encoding, isStrict);
    this.#trial = isStrict ? makeStandardDecoder(encoding, true) : undefined;
  }

  decode(bytes: Uint8Array, isLast: boolean): string {
    if (this.#trial === undefined) return this.#decoder.decode(bytes, { stream: !isLast });
    const bulk = succeeds(() => this.#trial?.decode(bytes, MORE)) ? Math.max(0, bytes.length - LONGEST_SILENCE) : 0;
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

  decode(bytes: Uint8Array): string {
    if (bytes.length === 0 || this.#hasRefused) return '';
    this.#hasRefused = true;
    if (this.isStrict) this.fault = { offset: 0, problem: 'The Encoding standard has no decoder for this label' };
    return this.isStrict ? '' : '\ufffd';
  }
}

export function makeCodePageDecoder(encoding: string, isStrict: boolean): Decoder {
  return encoding === 'replacement' ? new RefusingDecoder(isStrict) : new CodePageDecoder(encoding, isStrict);
}
