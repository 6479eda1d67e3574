// Writes the legacy encodings of the WHATWG Encoding standard.
import { asBytes, decodeLatin1, encodeLatin1, makeStandardEncoder, type StandardEncoder } from '#platform';
import type { Encoder } from './encoder.js';
import { succeeds } from './succeeds.js';

const ESCAPE = 0x1b;
const TO_ASCII = '\x1b(B';
/** For each escape sequence of ISO-2022-JP, a character that switches to its state, and the bytes that this takes. */
const PRIMERS: Record<string, [string, number] | undefined> = { $B: ['亜', 5], '(J': ['¥', 4] };

/** A standard encoder takes whole texts, from and back to the ASCII state. This carries the state from piece to piece. */
function keepingState(encodeWhole: StandardEncoder): Pick<Encoder, 'encode' | 'end'> {
  let primer: [string, number] | undefined;
  return {
    encode(text) {
      const whole = asBytes(encodeWhole((primer?.[0] ?? '') + text));
      const skipped = primer?.[1] ?? 0;
      const returnsToAscii = decodeLatin1(whole.subarray(-TO_ASCII.length)) === TO_ASCII;
      const bytes = returnsToAscii ? whole.subarray(0, -TO_ASCII.length) : whole;
      const lastEscape = bytes.lastIndexOf(ESCAPE);
      primer = returnsToAscii ? PRIMERS[decodeLatin1(bytes, lastEscape + 1, lastEscape + 3)] : undefined;
      return bytes.subarray(skipped);
    },
    end: () => encodeLatin1(primer === undefined ? '' : TO_ASCII),
  };
}

export function makeCodePageEncoder(encoding: string): Encoder {
  if (encoding === 'replacement') throw new RangeError('The Encoding standard has no encoder for this label');
  const encode = makeStandardEncoder(encoding);
  return {
    substitute: '?',
    canEncode: (text) => succeeds(() => encode(text)),
    ...(encoding === 'iso-2022-jp' ? keepingState(encode) : { encode }),
  };
}
