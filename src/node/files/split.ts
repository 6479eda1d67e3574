import { StreamError } from '../../core/errors.js';
import type { ByteInput } from '../../core/inputs.js';
import { detectEncoding } from '../../text/detection.js';
import type { Seekable } from '../../ends/seekable.js';

const LF = 0x0a;

async function refuseUnsplittable(file: ByteInput): Promise<void> {
  const detected = detectEncoding(await file.peek(4), true);
  if (detected === 'unmarked' || detected === 'utf-8') return;
  const reason =
    detected === 'gzip'
      ? 'it is gzip data, which can only be inflated from its start'
      : `it looks like ${detected?.toUpperCase()}, where the byte of a line feed can be part of another character`;
  const remedy = 'Read it once, and share it through SharedInput';
  throw new StreamError('FORMAT', `Cannot split ${file}: ${reason}. ${remedy}`, { position: 0 });
}

/** The first start of a line at or after `offset`, or the end of the file. */
async function lineStartFrom(file: ByteInput & Seekable, offset: number): Promise<number> {
  await file.seek(offset - 1);
  for (let chunk; (chunk = await file.read()) !== null;) {
    const lf = chunk.indexOf(LF);
    if (lf >= 0) return file.position - chunk.length + lf + 1;
  }
  return file.position;
}

/** At most `parts` ranges of about equal size that cover `file`, each beginning at the start of a line. */
export async function splitAtLines(
  file: ByteInput & Seekable,
  parts: number,
): Promise<{ start: number; end: number }[]> {
  const size = await file.size();
  await refuseUnsplittable(file);
  // Files that the system makes up as they are read claim to be empty.
  if (size === 0 && file.available() > 0) return [{ start: 0, end: Infinity }];
  const ranges = [];
  for (let start = 0; start < size;) {
    const share = Math.ceil((size - start) / (parts - ranges.length));
    const end = start + share >= size ? size : Math.min(await lineStartFrom(file, start + share), size);
    ranges.push({ start, end });
    start = end;
  }
  return ranges;
}
