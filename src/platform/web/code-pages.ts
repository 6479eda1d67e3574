// Code pages are decoded by the runtime's own `TextDecoder`, which spares a page 90 kB of tables. Three mistakes of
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
  if (encoding === 'euc-jp' && !isFatal) return makeReplacingEucJpDecoder();
  const decoder = makeNativeDecoder(encoding, isFatal);
  return encoding === 'big5' ? withAccents(decoder) : decoder;
}

function makeNativeDecoder(encoding: string, isFatal: boolean): StandardDecoder {
  const native = new TextDecoder(encoding, { fatal: isFatal });
  return { decode: (bytes, options) => native.decode(bytes && inPlainMemory(bytes), options) };
}

/** Four codes of Big5 stand for Ê or ê and a combining accent. Chromium gives half a surrogate pair for the accent. */
function withAccents(decoder: StandardDecoder): StandardDecoder {
  const mend = (pair: string): string =>
    (pair[0] === '\x93' ? 'Ê' : 'ê') + (pair[1] === '\udf04' ? '\u0304' : '\u030c');
  return { decode: (bytes, options) => decoder.decode(bytes, options).replace(/[\x93\xb3][\udf04\udf0c]/g, mend) };
}

/** After a broken three-byte code, Chromium looks the next pair up in the wrong table. So a new decoder takes over. */
function makeReplacingEucJpDecoder(): StandardDecoder {
  let decoder = makeNativeDecoder('euc-jp', false);
  /** The bytes so far of a code that is unfinished, as one number. */
  let code = 0;
  return {
    decode(bytes = new Uint8Array(), options) {
      let [text, start] = ['', 0];
      bytes.forEach((byte, at) => {
        const isHigh = byte >= 0xa1 && byte <= 0xfe;
        if (code > 0xff && !isHigh) {
          text += decoder.decode(bytes.subarray(start, at + 1));
          start = at + 1;
          decoder = makeNativeDecoder('euc-jp', false);
        }
        const goesOn = code === 0 ? isHigh || byte === 0x8e || byte === 0x8f : code === 0x8f && isHigh;
        code = goesOn ? code * 0x100 + byte : 0;
      });
      return text + decoder.decode(bytes.subarray(start), options);
    },
  };
}
