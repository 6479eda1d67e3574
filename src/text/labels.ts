// From the label that a user gives to a canonical name, and to its decoder.
import { codePageName } from '#platform';
import { wrongType } from '../core/support/arguments.js';
import { describeValue } from '../core/support/describe.js';
import { makeCodePageDecoder } from './code-page-decoders.js';
import type { Decoder } from './decoder.js';
import { Latin1Decoder, Utf16Decoder, Utf32Decoder, Utf8Decoder } from './unicode-decoders.js';

const NEEDS_NO_TABLES = /^(utf-8|utf-(16|32)[lb]e|latin1)$/;

/** The canonical name for `label`. Node's spellings without the hyphen count too. Throws a `RangeError` if it is unknown. */
export function encodingName(option: string, label: string): string {
  if (typeof label !== 'string') throw wrongType(option, 'a string', label);
  const plain = label
    .trim()
    .toLowerCase()
    .replace(/^utf(?=\d)/, 'utf-');
  const name = NEEDS_NO_TABLES.test(plain) ? plain : plain === 'utf-16' ? 'utf-16le' : codePageName(plain);
  if (name !== undefined) return name;
  const known = "a WHATWG label such as 'utf-8', 'utf-16le' or 'windows-1252', or 'utf-32le', 'utf-32be' or 'latin1'";
  throw new RangeError(`Unknown encoding ${describeValue(label)}: ${option} must be ${known}`);
}

/** Whether the encoding has a byte order mark. */
export function isUnicode(name: string | undefined): boolean {
  return name?.startsWith('utf-') === true;
}

export function makeDecoder(name: string, isStrict: boolean): Decoder {
  if (name === 'utf-8') return new Utf8Decoder(name, isStrict);
  if (name.startsWith('utf-16')) return new Utf16Decoder(name, isStrict);
  if (name.startsWith('utf-32')) return new Utf32Decoder(name, isStrict);
  return name === 'latin1' ? new Latin1Decoder(name, isStrict) : makeCodePageDecoder(name, isStrict);
}
