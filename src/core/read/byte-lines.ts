import { decodeLatin1, decodeUtf8, decodeValidUtf8, isAscii, isUtf8 } from '#platform';
import { WAIT, type Wait } from '../schedule/call.js';
import { LineMarks } from './line-marks.js';
import type { ReadBuffer } from './read-buffer.js';

const LF = 0x0a;
const CR = 0x0d;
/** Lines are decoded one by one until this many bytes of them have followed each other. */
const SHORTEST_BATCH = 512;
/** A longer string would go to the slower space that V8 has for large objects. */
const LONGEST_BATCH = 63 * 1024;

/** The next line, if the head has all of it up to an LF. One with U+FFFD may be malformed, and is left to a step. */
export function quickByteLine(buffer: ReadBuffer<Uint8Array>, limit: number): string | Wait {
  const { data, offset } = buffer;
  // The empty line after a header is common, and needs no native call.
  const lf = data[offset] === CR && data[offset + 1] === LF ? offset + 1 : data.indexOf(LF, offset);
  const stop = lf > offset && data[lf - 1] === CR ? lf - 1 : lf;
  if (lf < 0 || stop - offset > limit) return WAIT;
  const line = stop === offset ? '' : decodeUtf8(data, offset, stop);
  if (line.includes('\ufffd')) return WAIT;
  buffer.moveTo(lf + 1);
  return line;
}

/**
 * `quickByteLine` for loops. It decodes a batch of lines at once, which is far faster than each alone. A batch is no
 * longer than the run of lines before it, so little is wasted where other reads come between.
 */
export class ByteLines {
  /** The head that the batch was taken from, and where in that it starts and ends. */
  #data: Uint8Array | undefined = undefined;
  #start = 0;
  #end = 0;
  /** The batch with one character for each byte, which a string search is the fastest way through. */
  #raw = '';
  readonly #marks = new LineMarks();
  /** The batch as text, unless it is ASCII, and where the next line starts in that. */
  #text: string | undefined = undefined;
  #textOffset = 0;
  /** The positions at which the run of lines began, and at which it goes on. */
  #runStart = 0;
  #runEnd = 0;

  constructor(private readonly buffer: ReadBuffer<Uint8Array>) {}

  next(limit: number): string | Wait {
    const { buffer } = this;
    const { offset } = buffer;
    if (buffer.data !== this.#data || buffer.position !== this.#runEnd || offset >= this.#end)
      return this.#restart(limit);
    const start = offset - this.#start;
    const marks = this.#marks;
    const stop = marks.findStop(this.#raw, start, false);
    if (stop - start > limit) return WAIT;
    const { next } = marks;
    buffer.moveTo(this.#start + next);
    this.#runEnd += next - start;
    const text = this.#text;
    if (text === undefined) return this.#raw.slice(start, stop);
    const textStart = this.#textOffset;
    this.#textOffset = text.indexOf('\n', textStart) + 1;
    return text.slice(textStart, this.#textOffset - (next - stop));
  }

  /** Tells of a line from `start` up to the buffer's position that was read another way, so that the run goes on. */
  noteLine(start: number): void {
    if (start !== this.#runEnd) this.#runStart = start;
    this.#runEnd = this.buffer.position;
    this.#data = undefined;
  }

  #restart(limit: number): string | Wait {
    const { buffer } = this;
    const { position } = buffer;
    const run = position === this.#runEnd ? position - this.#runStart : 0;
    if (run >= SHORTEST_BATCH) {
      if (buffer.data.indexOf(LF, buffer.offset) < 0) buffer.topUp();
      if (this.#decode(run)) return this.next(limit);
    }
    const line = quickByteLine(buffer, limit);
    if (line !== WAIT) this.noteLine(position);
    return line;
  }

  /** Makes a batch of the whole lines among the next `size` bytes, if there are any and they are UTF-8. */
  #decode(size: number): boolean {
    const { data, offset, end } = this.buffer;
    const ahead = data.subarray(offset, Math.min(end, offset + Math.min(size, LONGEST_BATCH)));
    const bytes = ahead.subarray(0, ahead.lastIndexOf(LF) + 1);
    const isPlain = isAscii(bytes);
    if (bytes.length === 0 || (!isPlain && !isUtf8(bytes))) {
      this.#runStart = this.#runEnd;
      return false;
    }
    this.#raw = decodeLatin1(bytes);
    this.#text = isPlain ? undefined : decodeValidUtf8(bytes);
    this.#textOffset = 0;
    this.#marks.reset();
    this.#data = data;
    this.#start = offset;
    this.#end = offset + bytes.length;
    return true;
  }
}
