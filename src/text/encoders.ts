import { Buffer } from 'node:buffer';

/** Turns text into bytes. No piece is cut inside a surrogate pair. */
export interface Encoder {
  /** What stands for a character that cannot be encoded, under `errors: 'replace'`. */
  readonly substitute: string;
  canEncode(text: string): boolean;
  /** Encodes text that `canEncode` has passed. */
  encode(text: string): Uint8Array;
  /** The bytes that close the text, in an encoding with states. */
  end?(): Uint8Array;
}

function unicode(encode: (text: string) => Uint8Array): Encoder {
  return { substitute: '\ufffd', canEncode: (text) => text.isWellFormed(), encode };
}

function toUtf32le(text: string): Buffer {
  const bytes = Buffer.allocUnsafe(text.length * 4);
  let length = 0;
  for (const char of text) length = bytes.writeUInt32LE(char.codePointAt(0) ?? 0, length);
  return bytes.subarray(0, length);
}

/** The encoders that need no tables, by canonical name. */
export const NATIVE_ENCODERS: ReadonlyMap<string, Encoder> = new Map([
  ['utf-8', unicode((text) => Buffer.from(text))],
  ['utf-16le', unicode((text) => Buffer.from(text, 'utf16le'))],
  ['utf-16be', unicode((text) => Buffer.from(text, 'utf16le').swap16())],
  ['utf-32le', unicode(toUtf32le)],
  ['utf-32be', unicode((text) => toUtf32le(text).swap32())],
  [
    'latin1',
    {
      substitute: '?',
      canEncode: (text) => !/[\u0100-\uffff]/.test(text),
      encode: (text) => Buffer.from(text, 'latin1'),
    },
  ],
]);
