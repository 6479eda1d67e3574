// Between bytes and text, with `TextDecoder` and `TextEncoder` where they do the right thing.
import { succeeds } from './type-tests.js';

let encoder: TextEncoder | undefined;
let decoder: TextDecoder | undefined;

/** How many arguments one call takes without risk to the stack. */
const MOST_ARGUMENTS = 8192;

/** `bytes`, or a copy if its memory is shared or resizable, which browsers' decoders and encoders refuse. */
export function inPlainMemory(bytes: Uint8Array): Uint8Array {
  const { buffer } = bytes;
  return buffer instanceof ArrayBuffer && !(buffer as { resizable?: boolean }).resizable ? bytes : bytes.slice();
}

function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let at = 0; at < units.length; at += MOST_ARGUMENTS)
    text += Reflect.apply(String.fromCharCode, undefined, units.subarray(at, at + MOST_ARGUMENTS));
  return text;
}

export function isAscii(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at] > 0x7f) return false;
  return true;
}

/** The decoder is a new one each time, so that nothing rests on its state after an error. */
export function isUtf8(bytes: Uint8Array): boolean {
  return isAscii(bytes) || succeeds(() => new TextDecoder('utf-8', { fatal: true }).decode(inPlainMemory(bytes)));
}

export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  decoder ??= new TextDecoder('utf-8', { ignoreBOM: true });
  return decoder.decode(inPlainMemory(bytes.subarray(start, end)));
}

export function decodeValidUtf8(bytes: Uint8Array): string {
  return decodeUtf8(bytes);
}

/** To `TextDecoder`, 'latin1' means windows-1252. */
export function decodeLatin1(bytes: Uint8Array, start = 0, end = bytes.length): string {
  const part = bytes.subarray(start, end);
  return part.length > 64 && isAscii(part) ? decodeUtf8(part) : fromCodeUnits(part);
}

/** `TextDecoder` would replace half a surrogate pair. */
export function decodeUtf16le(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes.length >> 1);
  for (let at = 0; at < units.length; at++) units[at] = bytes[2 * at] | (bytes[2 * at + 1] << 8);
  return fromCodeUnits(units);
}

export function encodeUtf8(text: string): Uint8Array {
  return (encoder ??= new TextEncoder()).encode(text);
}

export function utf8Length(text: string): number {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const point = text.codePointAt(at) as number;
    length += point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    if (point > 0xffff) at++;
  }
  return length;
}

export function encodeUtf8Into(target: Uint8Array, text: string, at: number): number {
  const room = target.subarray(at, at + 3 * text.length);
  const plain = inPlainMemory(room);
  const { written } = (encoder ??= new TextEncoder()).encodeInto(text, plain);
  if (plain !== room) room.set(plain.subarray(0, written));
  return written;
}

export function encodeLatin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export function encodeUtf16le(text: string): Uint8Array {
  const bytes = new Uint8Array(2 * text.length);
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    bytes[2 * at] = unit;
    bytes[2 * at + 1] = unit >> 8;
  }
  return bytes;
}
