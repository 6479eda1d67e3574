// ISO-2022-JP as the Encoding standard reads it. Chromium's decoder loses bytes after a broken escape sequence.
import type { StandardDecoder } from '../types.js';

type Mode = 'ascii' | 'roman' | 'katakana' | 'pairs';

const ESCAPE = 0x1b;
const ERROR = '\ufffd';
/** By what follows the escape byte. */
const MODES: Record<string, Mode | undefined> = {
  '(B': 'ascii',
  '(J': 'roman',
  '(I': 'katakana',
  '$@': 'pairs',
  $B: 'pairs',
};

const isOfPair = (byte: number): boolean => byte >= 0x21 && byte <= 0x7e;

function decodeSingle(byte: number, mode: Mode): string {
  if (mode === 'katakana') return byte >= 0x21 && byte <= 0x5f ? String.fromCharCode(0xff40 + byte) : ERROR;
  if (mode === 'pairs' || byte > 0x7f || byte === 0x0e || byte === 0x0f) return ERROR;
  if (mode === 'roman' && byte === 0x5c) return '¥';
  return mode === 'roman' && byte === 0x7e ? '‾' : String.fromCharCode(byte);
}

export class Iso2022JpDecoder implements StandardDecoder {
  readonly #isFatal: boolean;
  /** EUC-JP has the same pairs, with the high bits set. */
  readonly #eucJp = new TextDecoder('euc-jp');
  readonly #pairs: string[] = [];
  #mode: Mode = 'ascii';
  /** Two escape sequences in a row are an error. */
  #isAfterEscape = false;
  /** The start of a pair or an escape sequence, whose rest has yet to come. */
  #unfinished: number[] = [];

  constructor(isFatal: boolean) {
    this.#isFatal = isFatal;
  }

  decode(piece: Uint8Array = new Uint8Array(), { stream = false } = {}): string {
    const bytes = [...this.#unfinished, ...piece];
    let [text, at] = ['', 0];
    while (at < bytes.length) {
      const [first, second, third] = [bytes[at], bytes[at + 1], bytes[at + 2]];
      const isLead = this.#mode === 'pairs' && isOfPair(first);
      const length = first !== ESCAPE ? (isLead ? 2 : 1) : second === 0x24 || second === 0x28 ? 3 : 2;
      if (stream && at + length > bytes.length) break;
      const mode = first === ESCAPE ? MODES[String.fromCharCode(second, third)] : undefined;
      if (mode !== undefined) {
        if (this.#isAfterEscape) text += ERROR;
        this.#mode = mode;
        at += 3;
      } else if (isLead && second !== ESCAPE) {
        text += isOfPair(second) ? this.#decodePair(first, second) : ERROR;
        at += 2;
      } else {
        text += first === ESCAPE ? ERROR : decodeSingle(first, this.#mode);
        at++;
      }
      this.#isAfterEscape = mode !== undefined;
    }
    this.#unfinished = bytes.slice(at);
    if (this.#isFatal && text.includes(ERROR)) throw new TypeError('The data is not valid ISO-2022-JP');
    return text;
  }

  #decodePair(lead: number, trail: number): string {
    return (this.#pairs[lead * 0x80 + trail] ??= this.#eucJp.decode(Uint8Array.of(lead | 0x80, trail | 0x80)));
  }
}
