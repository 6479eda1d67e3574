import { allocate, encodeLatin1, encodeUtf16le, encodeUtf8, swapBytes } from '#platform';
import { makeCodePageEncoder } from './code-page-encoders.js';
import type { Encoder } from './encoder.js';

function toUtf32(text: string, isLittle: boolean): Uint8Array {
  const bytes = allocate(text.length * 4);
  const view = new DataView(bytes.buffer);
  let length = 0;
  for (const char of text) {
    view.setUint32(length, char.codePointAt(0) ?? 0, isLittle);
    length += 4;
  }
  return bytes.subarray(0, length);
}

const UNICODE: Record<string, Encoder['encode'] | undefined> = {
  'utf-8': encodeUtf8,
  'utf-16le': encodeUtf16le,
  'utf-16be': (text) => swapBytes(encodeUtf16le(text), 2),
  'utf-32le': (text) => toUtf32(text, true),
  'utf-32be': (text) => toUtf32(text, false),
};

/** The encoder for a canonical name. */
export function makeEncoder(name: string): Encoder {
  const encode = UNICODE[name];
  if (encode !== undefined) return { substitute: '\ufffd', canEncode: (text) => text.isWellFormed(), encode };
  if (name !== 'latin1') return makeCodePageEncoder(name);
  return { substitute: '?', canEncode: (text) => !/[\u0100-\uffff]/.test(text), encode: encodeLatin1 };
}
