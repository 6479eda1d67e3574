/** How many bytes a sequence that starts with `lead` has; 0 if no sequence starts so. */
export function utf8SequenceLength(lead: number): number {
  return lead < 0x80 ? 1 : lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
}

/** How many bytes of the sequence at `start` are there and right, by table 3-7 of the Unicode standard. */
export function utf8PrefixLength(bytes: Uint8Array, start: number): number {
  const lead = bytes[start];
  const length = utf8SequenceLength(lead);
  let least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  let count = Math.min(length, 1);
  while (count < length && bytes[start + count] >= least && bytes[start + count] <= most) {
    count++;
    least = 0x80;
    most = 0xbf;
  }
  return count;
}

/** The length of the longest start of `bytes` that is whole, well-formed UTF-8. Slow: for use once `isUtf8` said no. */
export function validUtf8Length(bytes: Uint8Array): number {
  let at = 0;
  while (at < bytes.length) {
    const length = utf8SequenceLength(bytes[at]);
    if (length === 0 || utf8PrefixLength(bytes, at) < length) break;
    at += length;
  }
  return at;
}
