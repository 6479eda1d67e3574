import { constants, isUtf8, type Buffer } from 'node:buffer';
import { checkChoice, DEFAULT_LIMIT, limitOf, type LimitOptions } from '../support/arguments.js';
import { isWait, WAIT, type Step, type Wait } from '../schedule/call.js';
import { StreamError } from '../errors.js';
import { CHARS, type Chunk } from '../support/kind.js';
import { END, type End, type Reading } from './reading.js';
import { validUtf8Length } from '../support/utf8.js';
import type { ReadBuffer } from './read-buffer.js';

/** Options of the calls that read lines. A line's `limit` does not count its ending. */
export interface LineOptions extends LimitOptions {
  /** `'any'` (default on characters): LF, CRLF or a lone CR. `'lf'` (default on bytes): LF or CRLF. */
  newline?: 'any' | 'lf';
  /** Copy each line, so that keeping it does not keep its whole chunk alive. */
  detach?: boolean;
}

const LF = 0x0a;
const CR = 0x0d;
const NEWLINES = ['any', 'lf'] as const;

/** The next line, if the head has all of it. Each of LF and CR is searched for once, so a file that lacks one stays linear. */
function quickTextLine(buffer: ReadBuffer<string>, endsAtCr: boolean, limit: number): string | Wait {
  const { data, offset, end, lineMarks: marks } = buffer;
  let { lf, cr } = marks;
  if (lf < offset && (lf = data.indexOf('\n', offset)) < 0) lf = marks.lf = end;
  if (cr < offset) {
    cr = data.indexOf('\r', offset);
    marks.cr = cr = cr < 0 ? end : cr;
  }
  let stop = lf;
  let next = lf + 1;
  if (cr < lf) {
    marks.lf = lf;
    if (cr === lf - 1 || (!endsAtCr && lf < end && data.charCodeAt(lf - 1) === CR)) stop = lf - 1;
    else if (endsAtCr) next = (stop = cr) + 1;
  }
  if (next > end || stop - offset > limit) return WAIT;
  if (endsAtCr) marks.addLine(offset, next);
  buffer.offset = next;
  return data.slice(offset, stop);
}

/** As `quickTextLine`, for lines that end at LF. One with U+FFFD may be malformed, and is left to the full check. */
function quickByteLine(buffer: ReadBuffer<Uint8Array>, limit: number): string | Wait {
  const { offset } = buffer;
  const data = buffer.data as Buffer;
  const lf = data.indexOf(LF, offset);
  const stop = lf > offset && data[lf - 1] === CR ? lf - 1 : lf;
  if (lf < 0 || stop - offset > limit) return WAIT;
  const line = data.toString(undefined, offset, stop);
  if (line.includes('\ufffd')) return WAIT;
  buffer.offset = lf + 1;
  return line;
}

/** The fast path of `readLine()` without options. */
export function quickLine(buffer: ReadBuffer<Chunk>): string | Wait {
  return buffer.kind === CHARS
    ? quickTextLine(buffer as ReadBuffer<string>, true, DEFAULT_LIMIT)
    : quickByteLine(buffer as ReadBuffer<Uint8Array>, DEFAULT_LIMIT);
}

/** Reads lines. A line that ends in CR waits for the next element, so that positions do not depend on timing. */
export class LineReading implements Reading<string> {
  readonly #buffer: ReadBuffer<Chunk>;
  readonly #isText: boolean;
  readonly #endsAtCr: boolean;
  readonly #limit: number;
  readonly #detaches: boolean;

  constructor(buffer: ReadBuffer<Chunk>, options: LineOptions | undefined) {
    this.#buffer = buffer;
    this.#isText = buffer.kind === CHARS;
    this.#endsAtCr = checkChoice('newline', options?.newline ?? (this.#isText ? 'any' : 'lf'), NEWLINES) === 'any';
    this.#limit = Math.min(limitOf(options), constants.MAX_STRING_LENGTH);
    this.#detaches = this.#isText && options?.detach === true;
  }

  quick(): string | Wait {
    if (!this.#isText)
      return this.#endsAtCr ? WAIT : quickByteLine(this.#buffer as ReadBuffer<Uint8Array>, this.#limit);
    const line = quickTextLine(this.#buffer as ReadBuffer<string>, this.#endsAtCr, this.#limit);
    return this.#detaches && line !== WAIT ? detached(line) : line;
  }

  begin(): Step<string | End> {
    const buffer = this.#buffer;
    let scanned = 0;
    let isAfterCr = false;
    return () => {
      const line = scanned === 0 ? this.quick() : WAIT;
      if (line !== WAIT) return line;
      for (;;) {
        const hasLine = isAfterCr && this.#endsAtCr;
        const piece = hasLine ? this.#pieceAfterCr(scanned) : buffer.pieceAfter(scanned);
        if (piece === WAIT) return WAIT;
        if (isAfterCr && piece !== null && buffer.kind.at(piece, 0) === LF) return this.#take(scanned - 1, 2);
        if (hasLine) return this.#take(scanned - 1, 1);
        if (piece === null) return scanned === 0 ? END : this.#take(scanned, 0);

        const stop = this.#findEnding(piece);
        const count = stop < 0 ? piece.length : stop + 1;
        const last = buffer.kind.at(piece, count - 1);
        scanned += count;
        if (last === LF) {
          const ending = stop > 0 && buffer.kind.at(piece, stop - 1) === CR ? 2 : 1;
          return this.#take(scanned - ending, ending);
        }
        isAfterCr = last === CR;
        if (scanned - Number(isAfterCr) > this.#limit) throw buffer.tooLong('The line', this.#limit);
      }
    };
  }

  /** The step of `readLines`. */
  beginMany(max: number): Step<string[] | null> {
    const readFirst = this.begin();
    return () => {
      const first = readFirst();
      if (first === WAIT) return WAIT;
      if (first === END) return null;
      const lines = [first];
      for (let line; lines.length < max && !isWait((line = this.quick()));) lines.push(line);
      return lines;
    };
  }

  /** The line before a CR is whole, so it is delivered even if the source fails right after it. */
  #pieceAfterCr(scanned: number): Chunk | null | Wait {
    try {
      return this.#buffer.pieceAfter(scanned);
    } catch (error) {
      if (error === this.#buffer.failure) return null;
      throw error;
    }
  }

  #findEnding(piece: Chunk): number {
    const { kind } = this.#buffer;
    if (!this.#endsAtCr) return kind.indexOf(piece, LF, 0);
    // A native search for either one alone could run far past the other, for every line.
    if (typeof piece === 'string') return piece.search(/[\n\r]/);
    return piece.findIndex((byte) => byte === LF || byte === CR);
  }

  #take(length: number, ending: number): string {
    const buffer = this.#buffer;
    if (length > this.#limit) throw buffer.tooLong('The line', this.#limit);
    const line = buffer.take(length);
    if (typeof line !== 'string' && !isUtf8(line)) {
      buffer.unread(line);
      const position = buffer.position + validUtf8Length(line);
      const remedy = 'Read it through a DecodingInput with the right encoding, or as bytes with readUntil';
      throw new StreamError('ENCODING', `${buffer} is not UTF-8 at byte ${position}. ${remedy}`, { position });
    }
    buffer.drop(ending);
    return typeof line !== 'string' ? line.toString() : this.#detaches ? detached(line) : line;
  }
}

/** A slice points into its chunk. Slicing a concatenation makes V8 copy it first, and the result points into the copy. */
function detached(line: string): string {
  return ` ${line}`.slice(1);
}
