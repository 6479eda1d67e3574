// Finding where rows end, however the input is cut. Offsets count from the read buffer's position; nothing is consumed.
import { describeValue } from '../core/support/arguments.js';
import { isWait, WAIT, type Wait } from '../core/schedule/call.js';
import { incomplete, StreamError } from '../core/errors.js';
import { CHARS } from '../core/support/kind.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { delimitedSplits } from './separators.js';
import { Splitter, WHITESPACE, type QuoteFault } from './split.js';

/** Work that yields whenever it has to wait for input. */
export type Waiting<T> = Generator<Wait, T, void>;

/** A row, or one line of it. */
export interface Row {
  /** Without its ending. Empty for a comment. */
  text: string;
  /** The offset after its ending. */
  end: number;
  /** A quote that breaks the row, which then ends with the line where that opened. `at` is that line's offset. */
  fault?: QuoteFault;
}

const LINE_BREAK = /\r\n?|\n/g;

/**
 * How to find a bad or open quote in the lines of a row. While the separator is unknown, a quoted cell may follow any
 * delimiter; and a space too, if the first line has no delimiter outside quotes.
 */
function faultFinder(firstLine: string, splitter: Splitter | undefined): (line: string) => QuoteFault | undefined {
  if (splitter !== undefined) return (line) => splitter.split(line).fault;
  const { fault } = new Splitter(WHITESPACE).split(firstLine);
  const mayBeWords = fault?.stray === undefined && delimitedSplits(firstLine.slice(0, fault?.at)).length === 0;
  return (line) => new Splitter(',').split(line.replace(mayBeWords ? /[\t;| ]/g : /[\t;|]/g, ',')).fault;
}

/** Looks ahead in a read buffer, row by row, and names places in it. */
export class Rows {
  constructor(
    readonly buffer: ReadBuffer<string>,
    readonly limit: number,
    private readonly comment: string | undefined,
  ) {}

  isComment(line: string): boolean {
    return this.comment !== undefined && line.trimStart().startsWith(this.comment);
  }

  /** The row at `start`; null at the end. There is no `splitter` while the separator is unknown. */
  *peek(start: number, splitter: Splitter | undefined): Waiting<Row | null> {
    let line = yield* this.#peekLine(start, start, undefined);
    if (line === null) return null;
    const hasByteOrderMark = this.buffer.position + start === 0 && line.text.startsWith('\ufeff');
    const first = { ...line, text: line.text.slice(Number(hasByteOrderMark)) };
    if (this.isComment(first.text)) return { text: '', end: first.end };

    const faultIn = faultFinder(first.text, splitter);
    const parts = [first.text];
    const opening = { at: start, end: first.end };
    let fault = faultIn(first.text);
    while (fault !== undefined && fault.stray === undefined) {
      const { end: at, ending }: { end: number; ending: string } = line;
      if ((line = yield* this.#peekLine(at, start, opening.at)) === null) break;
      parts.push(ending, line.text);
      // The line goes on inside a quoted cell, just as if that opened here.
      fault = faultIn(`"${line.text}`);
      if (fault !== undefined && fault.at > 0) Object.assign(opening, { at, end: line.end });
    }
    if (fault === undefined && line !== null) return { text: parts.join(''), end: line.end };
    return { text: first.text, end: opening.end, fault: { at: opening.at, stray: fault?.stray } };
  }

  /** The FORMAT error for the row at `start`. `column` says where in it. */
  error(start: number, problem: string, column?: string, cause?: unknown): StreamError {
    const place = column === undefined ? this.#place(start) : `${this.#place(start)}, ${column},`;
    const position = this.buffer.position + start;
    const options = cause === undefined ? { position } : { position, cause };
    return new StreamError('FORMAT', `Cannot read ${place} of ${this.buffer}. ${problem}`, options);
  }

  /** The error for a row's `fault`. */
  quoteError({ at, stray }: QuoteFault): StreamError {
    const remedy = 'A quote inside a quoted cell is written twice';
    if (stray !== undefined) {
      return this.error(
        at,
        `A quote opens there, and ${describeValue(stray)} follows the one that closes it. ${remedy}`,
      );
    }
    const message = `${this.buffer} ended inside the quote that opens on ${this.#place(at)}`;
    return incomplete(message, 0, { position: this.buffer.position + at });
  }

  #place(offset: number): string {
    const { line, position } = this.buffer;
    if (line === undefined) return `the line at offset ${position + offset}`;
    return `line ${line + (this.buffer.view(offset).match(LINE_BREAK)?.length ?? 0)}`;
  }

  /** The line at `start`, in the row at `rowStart`, inside a quote if one opened on the line at `quoteLine`. */
  *#peekLine(start: number, rowStart: number, quoteLine?: number): Waiting<(Row & { ending: string }) | null> {
    const pieces = new ChunkQueue(CHARS);
    let ending = '';
    while (ending === '') {
      const piece = yield* this.#pieceAt(start + pieces.size);
      if (piece === null) break;
      const stop = piece.search(/[\n\r]/);
      pieces.add(stop < 0 ? piece : piece.slice(0, stop));
      if (stop >= 0) ending = piece[stop];
      if (start - rowStart + pieces.size > this.limit) throw this.#tooLong(rowStart, quoteLine);
    }
    const stop = start + pieces.size;
    if (ending === '\r' && (yield* this.#isLineFeedAt(stop + 1))) ending = '\r\n';
    return stop === start && ending === '' ? null : { text: pieces.takeAll(), ending, end: stop + ending.length };
  }

  /** The line before a CR is whole, so it is delivered even if the source fails right after it. */
  *#isLineFeedAt(offset: number): Waiting<boolean> {
    try {
      return (yield* this.#pieceAt(offset))?.[0] === '\n';
    } catch (error) {
      if (error === this.buffer.failure) return false;
      throw error;
    }
  }

  *#pieceAt(offset: number): Waiting<string | null> {
    for (;;) {
      const piece = this.buffer.pieceAfter(offset);
      if (!isWait(piece)) return piece;
      yield WAIT;
    }
  }

  #tooLong(rowStart: number, quoteLine: number | undefined): StreamError {
    const problem = `The row on ${this.#place(rowStart)} of ${this.buffer} is longer than ${this.limit} characters`;
    const remedy =
      quoteLine === undefined ? 'Raise' : `Close the quote that opens on ${this.#place(quoteLine)}, or raise`;
    return new StreamError('LIMIT', `${problem}. ${remedy} the limit option`, {
      position: this.buffer.position + rowStart,
    });
  }
}
