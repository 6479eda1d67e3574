import { allocate, decodeLatin1, decodeUtf8, encodeUtf8, isUint8Array } from '#platform';
import { wrongType } from '../core/support/arguments.js';
import { StreamError } from '../core/errors.js';

const BACKSLASH = 0x5c;
const QUOTE = 0x22;
const X = 0x78;
const HEX_DIGITS = encodeUtf8('0123456789ABCDEF');
/** The letters of the escapes other than `\xHH`, and in the same order the bytes that they stand for. */
const LETTERS = [...encodeUtf8('nrt\\"\'')];
const ESCAPED = [...encodeUtf8('\n\r\t\\"\'')];
const PLAIN = /^[ !#-[\]-~]*$/;

function bytesOf(data: string | Uint8Array): Uint8Array {
  if (typeof data !== 'string') return data;
  if (data.isWellFormed()) return encodeUtf8(data);
  const position = data.search(/\p{Surrogate}/u);
  throw new StreamError('ENCODING', `The lone surrogate at index ${position} has no UTF-8 form`, { position });
}

/** A loop, since `replace` with a function keeps some 150 bytes for each match. */
function escape(data: string | Uint8Array, escapesQuotes: boolean): string {
  if (typeof data === 'string' && PLAIN.test(data)) return data;
  const bytes = bytesOf(data);
  const spelled = allocate(bytes.length * 4);
  let length = 0;
  for (const byte of bytes) {
    if (byte >= 0x20 && byte < 0x7f && byte !== BACKSLASH && !(escapesQuotes && byte === QUOTE)) {
      spelled[length++] = byte;
      continue;
    }
    const index = ESCAPED.indexOf(byte);
    spelled[length++] = BACKSLASH;
    spelled[length++] = index < 0 ? X : LETTERS[index];
    if (index >= 0) continue;
    spelled[length++] = HEX_DIGITS[byte >> 4];
    spelled[length++] = HEX_DIGITS[byte & 0xf];
  }
  return decodeLatin1(spelled, 0, length);
}

/**
 * Spells bytes, or the UTF-8 of a string, in printable ASCII, with the escapes `\\`, `\n`, `\r`, `\t` and `\xHH`.
 * A lone surrogate is an ENCODING error.
 */
export function mask(data: string | Uint8Array): string {
  if (typeof data !== 'string' && !isUint8Array(data)) throw wrongType('data', 'a string or a Uint8Array', data);
  return escape(data, false);
}

/**
 * As `mask`, between double quotes, with `\"` for those inside. `unmask` takes what lies between the quotes.
 * @internal
 */
export function maskQuoted(data: string | Uint8Array): string {
  return `"${escape(data, true)}"`;
}

/** NaN for anything but a hexadecimal digit. */
function hexValue(byte: number): number {
  return parseInt(String.fromCharCode(byte), 16);
}

/**
 * The bytes that `mask` spelled. It also takes `\"` and `\'`, and any character outside an escape stands for its
 * UTF-8. An unknown escape is a FORMAT error whose `position` is the index of the backslash.
 */
export function unmask(text: string): Uint8Array {
  if (typeof text !== 'string') throw wrongType('text', 'a string', text);
  const spelled = bytesOf(text);
  const bytes = allocate(spelled.length);
  let length = 0;
  for (let at = 0; at < spelled.length; at++) {
    let byte = spelled[at];
    if (byte === BACKSLASH) {
      const isHex = spelled[at + 1] === X;
      byte = isHex
        ? hexValue(spelled[at + 2]) * 16 + hexValue(spelled[at + 3])
        : ESCAPED[LETTERS.indexOf(spelled[at + 1])];
      if (!(byte >= 0)) throw badEscape(text, decodeUtf8(spelled, 0, at).length);
      at += isHex ? 3 : 1;
    }
    bytes[length++] = byte;
  }
  return new Uint8Array(bytes.subarray(0, length));
}

function badEscape(text: string, position: number): StreamError {
  const found = text.slice(position, position + (text[position + 1] === 'x' ? 4 : 2));
  const message = `Bad escape ${found} at index ${position}: use \\\\, \\n, \\r, \\t, \\", \\' or \\x and two hex digits`;
  return new StreamError('FORMAT', message, { position });
}
