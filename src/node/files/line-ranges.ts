// Finds ranges of a file that begin at the start of a line, without reading the rest.
import { CHUNK_SIZE } from '../../core/body.js';
import { StreamError } from '../../core/errors.js';
import type { ByteInput } from '../../core/inputs.js';
import { detectEncoding } from '../../text/detection.js';
import type { Seekable } from '../../ends/seekable.js';

const LF = 0x0a;

type Range = { start: number; end: number };

/** Throws unless every LF byte of `file` ends a line. `action` and `remedy` are for the message. */
async function checkPlainText(file: ByteInput, action: string, remedy: string): Promise<void> {
  const detected = detectEncoding(await file.peek(4), true);
  if (detected === 'unmarked' || detected === 'utf-8') return;
  const reason =
    detected === 'gzip'
      ? 'it is gzip data, which can only be inflated from its start'
      : `it looks like ${detected?.toUpperCase()}, where the byte of a line feed can be part of another character`;
  throw new StreamError('FORMAT', `Cannot ${action} ${file}: ${reason}. ${remedy}`, { position: 0 });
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
export async function splitAtLines(file: ByteInput & Seekable, parts: number): Promise<Range[]> {
  const size = await file.size();
  await checkPlainText(file, 'split', 'Read it once, and share it through SharedInput');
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

/** The range of the last `count` lines of `file`. */
export async function findLastLines(file: ByteInput & Seekable, count: number): Promise<Range> {
  let end = await file.size();
  await checkPlainText(file, 'find the last lines of', 'Read it from its start');
  // Files that the system makes up as they are read claim a size of nothing, or of one page.
  if (end < CHUNK_SIZE) end = await file.skip(Number.MAX_SAFE_INTEGER);
  if (count === 0) return { start: end, end };
  let left = count;
  // An LF at the very end starts no line.
  for (let blockEnd = end - 1; blockEnd > 0; blockEnd -= CHUNK_SIZE) {
    const blockStart = await file.seek(Math.max(0, blockEnd - CHUNK_SIZE));
    const block = await file.peek(blockEnd - blockStart);
    for (let at = block.length; at > 0 && (at = block.lastIndexOf(LF, at - 1)) >= 0;) {
      if (--left === 0) return { start: blockStart + at + 1, end };
    }
  }
  return { start: 0, end };
}
