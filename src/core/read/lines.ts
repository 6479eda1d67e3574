import { decodeUtf8, isUtf8, MAX_STRING_LENGTH } from '#platform';
import { incomplete, StreamError } from '../errors.js';
import { isWait, WAIT, type Step, type Wait } from '../schedule/call.js';
import type { StreamRef } from '../schedule/stream-ref.js';
import { isPending } from '../support/awaitable.js';
import { checkChoice, DEFAULT_LIMIT, limitOf, type LimitOptions } from '../support/arguments.js';
import { CHARS, type Chunk } from '../support/kind.js';
import { validUtf8Length } from '../support/utf8.js';
import { ByteLines, quickByteLine } from './byte-lines.js';
import { LineScan, type LineExtent } from './line-scan.js';
import type { ReadBuffer } from './read-buffer.js';
import { END, type End, type Reading } from './reading.js';

/** Options of the calls that read lines. A line's `limit` does not count its ending. */
export interface LineOptions extends LimitOptions {
  /** `'any'` (default on characters): LF, CRLF or a lone CR. `'lf'` (default on bytes): LF or CRLF. */
  newline?: 'any' | 'lf';
  /** Copy each line, so that keeping it does not keep its whole chunk alive. */
  detach?: boolean;
  /** `'required'`: a last line with no ending is INCOMPLETE, and stays unconsumed. Default `'optional'`. */
  ending?: 'optional' | 'required';
}

const NEWLINES = ['any', 'lf'] as const;
const ENDINGS = ['optional', 'required'] as const;

/** The next line, if the head has all of it. */
function quickTextLine(buffer: ReadBuffer<string>, endsAtCr: boolean, limit: number): string | Wait {
  const { data, offset, lineMarks: marks } = buffer;
  const stop = marks.findStop(data, offset, endsAtCr);
  if (stop < 0 || stop - offset > limit) return WAIT;
  if (endsAtCr) marks.addLines(offset, marks.next, 1);
  buffer.offset = marks.next;
  return data.slice(offset, stop);
}

/** Whether `options` make no difference to a line that has its ending. Protocols pass such options for every line. */
export function concernsOnlyLastLine(options: LineOptions): boolean {
  if (options?.ending !== 'required') return false;
  const { signal, limit, newline, detach } = options;
  return signal === undefined && limit === undefined && newline === undefined && detach === undefined;
}

/** The fast path of `readLine()` without options. */
export function quickLine(buffer: ReadBuffer<Chunk>): string | Wait {
  return buffer.kind === CHARS
    ? quickTextLine(buffer as ReadBuffer<string>, true, DEFAULT_LIMIT)
    : quickByteLine(buffer as ReadBuffer<Uint8Array>, DEFAULT_LIMIT);
}

/** Reads lines. */
export class LineReading implements Reading<string> {
  readonly #buffer: ReadBuffer<Chunk>;
  /** Only on bytes. */
  readonly #byteLines: ByteLines | undefined;
  readonly #endsAtCr: boolean;
  readonly #limit: number;
  readonly #detaches: boolean;
  readonly #needsEnding: boolean;

  constructor(buffer: ReadBuffer<Chunk>, options: LineOptions | undefined) {
    const isText = buffer.kind === CHARS;
    this.#buffer = buffer;
    this.#byteLines = isText ? undefined : new ByteLines(buffer as ReadBuffer<Uint8Array>);
    this.#endsAtCr = checkChoice('newline', options?.newline ?? (isText ? 'any' : 'lf'), NEWLINES) === 'any';
    this.#limit = Math.min(limitOf(options), MAX_STRING_LENGTH);
    this.#detaches = options?.detach === true;
    this.#needsEnding = checkChoice('ending', options?.ending ?? 'optional', ENDINGS) === 'required';
  }

  quick(): string | Wait {
    const byteLines = this.#byteLines;
    if (byteLines !== undefined && this.#endsAtCr) return WAIT;
    const line =
      byteLines === undefined
        ? quickTextLine(this.#buffer as ReadBuffer<string>, this.#endsAtCr, this.#limit)
        : byteLines.next(this.#limit);
    return this.#detaches && line !== WAIT ? detached(line) : line;
  }

  /** The loop that most programs spend their time in: lines of characters, where the head has no CR. */
  visitRun(ref: StreamRef, count: number, visit: (line: string) => unknown, signal: AbortSignal | undefined): unknown {
    const buffer = this.#buffer as ReadBuffer<string>;
    if (this.#byteLines !== undefined || this.#detaches || !buffer.mayBeExpress(ref, signal)) return WAIT;
    const { data, offset: first, lineMarks: marks } = buffer;
    if (marks.findCr(data, first) < data.length) return WAIT;
    const limit = this.#limit;
    let start = first;
    let visited = 0;
    let waiting: unknown;
    buffer.express = this;
    while (visited < count) {
      const lf = data.indexOf('\n', start);
      if (lf < 0 || lf - start > limit) break;
      const line = data.slice(start, lf);
      buffer.offset = start = lf + 1;
      visited++;
      const result = visit(line);
      if (result !== undefined && isPending(result)) waiting = result;
      // A visit may do anything with the stream.
      if (waiting !== undefined || buffer.express !== this || buffer.offset !== start || signal?.aborted) break;
    }
    if (visited === 0) return WAIT;
    if (buffer.data === data) marks.addLines(first, start, visited);
    return waiting;
  }

  begin(): Step<string | End> {
    let scan: LineScan | undefined;
    return () => {
      const quick = scan === undefined ? this.quick() : WAIT;
      if (!isWait(quick)) return quick;
      const line = (scan ??= new LineScan(this.#buffer, 0, this.#endsAtCr, this.#limit)).next();
      if (line === 'long') throw this.#buffer.tooLong('The line', this.#limit);
      return isWait(line) ? WAIT : line === null ? END : this.#take(line);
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

  #take({ length, ending }: LineExtent): string {
    const buffer = this.#buffer;
    const { position } = buffer;
    if (ending === '' && this.#needsEnding) {
      const message = `${buffer} ended ${length} ${buffer.kind.unit} into the line at offset ${position}, before its ending`;
      throw incomplete(message, length, { position });
    }
    const line = buffer.takeView(length);
    if (typeof line !== 'string' && !isUtf8(line)) throw this.#notUtf8(line);
    buffer.drop(ending.length);
    this.#byteLines?.noteLine(position);
    return typeof line !== 'string' ? decodeUtf8(line) : this.#detaches ? detached(line) : line;
  }

  /** Puts `line` back, and says where it is malformed. */
  #notUtf8(line: Uint8Array): StreamError {
    const buffer = this.#buffer;
    buffer.unread(line);
    const position = buffer.position + validUtf8Length(line);
    const remedy = 'Read it through a DecodingInput with the right encoding, or as bytes with readUntil';
    return new StreamError('ENCODING', `${buffer} is not UTF-8 at byte ${position}. ${remedy}`, { position });
  }
}

/** A slice points into its chunk. Slicing a concatenation makes V8 copy it first, and the result points into the copy. */
function detached(line: string): string {
  return ` ${line}`.slice(1);
}
