// How messages show values, so that no user's data can garble a terminal.

/** Controls, and characters that show as nothing or turn the text around. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

function quote(text: string): string {
  return JSON.stringify(text).replace(UNPRINTABLE, (char) => {
    const digits = char.codePointAt(0)?.toString(16) ?? '';
    return digits.length > 4 ? `\\u{${digits}}` : `\\u${digits.padStart(4, '0')}`;
  });
}

/** Shows bytes in a message: printable ASCII as it is, and the rest as `\x89`. */
export function describeBytes(bytes: Uint8Array): string {
  const shown = Array.from(bytes.subarray(0, 40), (byte) => {
    const escaped = JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
    return byte < 0x7f && escaped.length <= 2 ? escaped : `\\x${byte.toString(16).padStart(2, '0')}`;
  });
  return `"${shown.join('')}${bytes.length > 40 ? '…' : ''}"`;
}

/** Names a wrong argument in a message. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return quote(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return `an instance of ${(value as { constructor?: { name?: string } }).constructor?.name ?? 'Object'}`;
}
