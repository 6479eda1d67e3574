import { Buffer } from 'node:buffer';
import { isUint8Array } from 'node:util/types';
import { wrongType } from '../core/arguments.js';
import { StreamError } from '../core/errors.js';

/** What each escape other than `\xHH` stands for, by the character after the backslash. */
const ESCAPED = new Map(Object.entries({ n: '\n', r: '\r', t: '\t', '\\': '\\', '"': '"', "'": "'" }));
const ESCAPE_OF = new Map([...ESCAPED].map(([letter, character]) => [character, `\\${letter}`]));

const UNSAFE_BARE = /[^ -~]|\\/g;
const UNSAFE_IN_QUOTES = /[^ -~]|[\\"]/g;
const NOT_ASCII = /[\u0080-\uffff]/;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|(.?))/gs;

/** One character for each byte of `data`; for a string, of its UTF-8. */
function spellBytes(data: string | Uint8Array): string {
  if (typeof data !== 'string') return Buffer.from(data.buffer, data.byteOffset, data.length).toString('latin1');
  if (!NOT_ASCII.test(data)) return data;
  if (data.isWellFormed()) return Buffer.from(data).toString('latin1');
  const position = data.search(/\p{Surrogate}/u);
  throw new StreamError('ENCODING', `The lone surrogate at index ${position} has no UTF-8 form`, { position });
}

function escapeByte(byte: string): string {
  return ESCAPE_OF.get(byte) ?? `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

/**
 * Spells bytes, or the UTF-8 of a string, in printable ASCII, with the escapes `\\`, `\n`, `\r`, `\t` and `\xHH`.
 * A lone surrogate is an ENCODING error.
 */
export function mask(data: string | Uint8Array): string {
  if (typeof data !== 'string' && !isUint8Array(data)) throw wrongType('data', 'a string or a Uint8Array', data);
  return spellBytes(data).replace(UNSAFE_BARE, escapeByte);
}

/**
 * As `mask`, between double quotes, with `\"` for those inside. `unmask` takes what lies between the quotes.
 * @internal
 */
export function maskQuoted(data: string | Uint8Array): string {
  return `"${spellBytes(data).replace(UNSAFE_IN_QUOTES, escapeByte)}"`;
}

/**
 * The bytes that `mask` spelled. It also takes `\"` and `\'`, and any character outside an escape stands for its
 * UTF-8. An unknown escape is a FORMAT error whose `position` is the index of the backslash.
 */
export function unmask(text: string): Uint8Array {
  if (typeof text !== 'string') throw wrongType('text', 'a string', text);
  const spelled = spellBytes(text);
  const bytes = spelled.replace(ESCAPE, (_, hex: string | undefined, letter: string, offset: number) => {
    const byte = hex === undefined ? ESCAPED.get(letter) : String.fromCharCode(parseInt(hex, 16));
    if (byte !== undefined) return byte;
    throw badEscape(text, Buffer.from(spelled.slice(0, offset), 'latin1').toString().length);
  });
  return new Uint8Array(Buffer.from(bytes, 'latin1'));
}

function badEscape(text: string, position: number): StreamError {
  const found = text.slice(position, position + (text[position + 1] === 'x' ? 4 : 2));
  const message = `Bad escape ${found} at index ${position}: use \\\\, \\n, \\r, \\t, \\", \\' or \\x and two hex digits`;
  return new StreamError('FORMAT', message, { position });
}
