// Code pages are decoded by the runtime's own `TextDecoder`, which spares a page 90 kB of tables. Two mistakes of
// Chromium's are put right, in ways that change nothing where a decoder is correct.
import type { StandardDecoder } from '../types.js';
import { Iso2022JpDecoder } from './iso-2022-jp.js';
import { inPlainMemory } from './text.js';

/** The labels of the encodings that the standard refuses to read. `TextDecoder` does not take them. */
const REFUSED = /^(replacement|csiso2022kr|hz-gb-2312|iso-2022-(kr|cn|cn-ext))$/i;

export function codePageName(label: string): string | undefined {
  if (REFUSED.test(label)) return 'replacement';
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

export function makeStandardDecoder(encoding: string, isFatal: boolean): StandardDecoder {
  if (encoding === 'iso-2022-jp') return new Iso2022JpDecoder(isFatal);
  const native = new TextDecoder(encoding, { fatal: isFatal });
  const decoder: StandardDecoder = {
    decode: (bytes, options) => native.decode(bytes && inPlainMemory(bytes), options),
  };
  return encoding === 'big5' ? withAccents(decoder) : decoder;
}

/** Four codes of Big5 stand for Ê or ê and a combining accent. Chromium gives half a surrogate pair for the accent. */
function withAccents(decoder: StandardDecoder): StandardDecoder {
  const mend = (pair: string): string =>
    (pair[0] === '\x93' ? 'Ê' : 'ê') + (pair[1] === '\udf04' ? '\u0304' : '\u030c');
  return { decode: (bytes, options) => decoder.decode(bytes, options).replace(/[\x93\xb3][\udf04\udf0c]/g, mend) };
}
