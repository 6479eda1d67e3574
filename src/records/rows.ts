// Finding where rows end, however the input is cut. Offsets count from the read buffer's position; nothing is consumed.
//
// `peek` waits for the row that it is asked for. `atHand` never waits: it gives the further rows that happen to have
// arrived, as evidence for a decision that the row itself leaves open.
import { incomplete, StreamError } from '../core/errors.js';
import { LineMarks } from '../core/read/line-marks.js';
import { LineScan } from '../core/read/line-scan.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { isWait, WAIT, type Wait } from '../core/schedule/call.js';
import { describeValue } from '../core/support/describe.js';
import { countSyncCall } from '../core/support/pause.js';
import type { Settings } from './input-options.js';
import { filledLength, NO_SEPARATOR, Splitter, WHITESPACE, type Dialect, type Fault } from './split.js';

/** Work that yields whenever it has to wait for input. */
export type Waiting<T> = Generator<Wait, T, void>;

export interface Row {
  /** Without its ending. */
  text: string;
  start: number;
  /** The offset after its ending. */
  end: number;
  /** It is a comment, or the Ctrl-Z that ends the input. */
  isComment?: boolean;
  /** Set by `atHand`, which leaves blank rows out. One with `""` does not count, as that may be a record. */
  isAfterBlank?: boolean;
  /** What breaks the row, which then ends with the line where that started. `at` is that line's offset. */
  fault?: Fault;
}

interface Line {
  text: string;
  ending: string;
  end: number;
}

/** Gives the line at `start`; null at the end. It belongs to the row at `rowStart`, and goes on after `open`, if given. */
type LineSource = (start: number, rowStart: number, open?: Fault) => Waiting<Line | null>;

/** How far `atHand` looks, in rows and in characters. */
const MOST_ROWS_AT_HAND = 40;
const MOST_LENGTH_AT_HAND = 64 * 1024;
/** Enough to know a file by. */
const START_LENGTH = 4;

export const BYTE_ORDER_MARK = '\ufeff';
/** DOS programs end a file with this. */
export const CTRL_Z = '\x1a';

/**
 * How to find the faults in the lines of a row. While the separator is unknown, a quoted cell may follow any delimiter;
 * and a space too, if the first line has no delimiter outside quotes.
 */
function faultFinder(
  firstLine: string,
  separator: string | undefined,
  dialect: Dialect,
): (line: string) => Fault | undefined {
  // No line holds a CR, so that can stand for all of the delimiters.
  const splitter = new Splitter(separator ?? '\r', dialect);
  if (separator !== undefined) return (line) => splitter.split(line).fault;
  const { fault } = dialect.split(firstLine, WHITESPACE);
  const mayBeWords = fault?.kind !== 'stray' && dialect.delimitedSplits(firstLine.slice(0, fault?.at)).length === 0;
  const unify = (found: string): string => (found === dialect.quote ? found : '\r');
  return (line) => splitter.split(line.replace(mayBeWords ? /[\t;|, ]/g : /[\t;|,]/g, unify)).fault;
}

/** Looks ahead in a read buffer, row by row, and names places in it. */
export class Rows {
  readonly #comment: string | undefined;
  readonly #dialect: Dialect;

  constructor(
    readonly buffer: ReadBuffer<string>,
    readonly limit: number,
    settings: Settings,
  ) {
    this.#comment = settings.comment;
    this.#dialect = settings.dialect;
  }

  isComment(line: string): boolean {
    return this.#comment !== undefined && line.trimStart().startsWith(this.#comment);
  }

  /** Whether the row has nothing but empty cells, under `separator` or any other. */
  isBlank(text: string, separator: string | undefined): boolean {
    if (separator !== NO_SEPARATOR && /^[\s,;|]*$/.test(text.replaceAll(this.#dialect.quote.repeat(2), '')))
      return true;
    const split = separator === undefined ? undefined : this.#dialect.split(text, separator);
    return split !== undefined && split.fault === undefined && filledLength(split.cells) === 0;
  }

  /** The row at `start`; null at the end. There is no `separator` while that is unknown. */
  peek(start: number, separator: string | undefined): Waiting<Row | null> {
    return this.#join(start, separator, (...place) => this.#scanLine(...place));
  }

  /** The first few characters of the first line. */
  *peekStart(): Waiting<string> {
    const scan = new LineScan(this.buffer, 0, true, START_LENGTH);
    let line;
    while (isWait((line = scan.next()))) yield WAIT;
    return this.buffer.view(line === 'long' ? START_LENGTH : (line?.length ?? 0));
  }

  /** The next few rows from `start` that are whole without waiting, but for blank ones and comments. */
  atHand(start: number, separator: string | undefined): Row[] {
    const rows: Row[] = [];
    const lines = this.#linesAtHand(start);
    for (let at = start, isAfterBlank = false; rows.length < MOST_ROWS_AT_HAND;) {
      const row = this.#join(at, separator, lines).next().value;
      if (row === null || isWait(row) || row.text.length > this.limit) break;
      at = row.end;
      if (row.isComment) continue;
      const isBlank = this.isBlank(row.text, separator);
      if (!isBlank) rows.push({ ...row, isAfterBlank });
      isAfterBlank = isBlank && !row.text.includes('"');
    }
    return rows;
  }

  /** The FORMAT error for the row at `start`. `column` says where in it. */
  error(start: number, problem: string, column?: string, cause?: unknown): StreamError {
    const place = column === undefined ? this.#place(start) : `${this.#place(start)}, ${column},`;
    const position = this.buffer.position + start;
    const options = cause === undefined ? { position } : { position, cause };
    return new StreamError('FORMAT', `Cannot read ${place} of ${this.buffer}. ${problem}`, options);
  }

  /** The error for a row's `fault`. */
  faultError({ kind, at, stray }: Fault): StreamError {
    if (kind === 'stray') {
      const problem = `A quote opens there, and ${describeValue(stray)} follows the one that closes it`;
      const other = this.#dialect.hasBackslashes ? '' : `escape: 'backslash' if it is written \\", or `;
      const remedy = `A quote inside a quoted cell is written twice. Set ${other}quote: false if quotes are ordinary text`;
      return this.error(at, `${problem}. ${remedy}`);
    }
    const inQuote = 'with a quote open. Set quote: false if quotes are ordinary text, or close the quote that opens';
    const where = kind === 'open' ? inQuote : 'right after a backslash';
    const message = `${this.buffer} ended ${where} on ${this.#place(at)}`;
    return incomplete(message, 0, { position: this.buffer.position + at });
  }

  #place(offset: number): string {
    const line = this.buffer.lineAt(offset);
    return line === undefined ? `the line at offset ${this.buffer.position + offset}` : `line ${line}`;
  }

  /** Joins the lines of the row at `start`. */
  *#join(start: number, separator: string | undefined, lineAt: LineSource): Waiting<Row | null> {
    let line = yield* lineAt(start, start);
    if (line === null) return null;
    const hasMark = this.buffer.position + start === 0 && line.text.startsWith(BYTE_ORDER_MARK);
    const first = { text: line.text.slice(Number(hasMark)), start, end: line.end };
    if (this.isComment(first.text) || (line.text === '' && line.ending === '')) return { ...first, isComment: true };

    const faultIn = faultFinder(first.text, separator, this.#dialect);
    const parts = [first.text];
    const opening = { at: start, end: first.end };
    let fault = faultIn(first.text);
    while (fault !== undefined && fault.kind !== 'stray') {
      const { end: at, ending }: Line = line;
      if ((line = yield* lineAt(at, start, { ...fault, at: opening.at })) === null) break;
      parts.push(ending, line.text);
      // The line goes on inside a cell, just as if that started here.
      fault = faultIn((fault.kind === 'open' ? this.#dialect.quote : 'x') + line.text);
      if (fault !== undefined && fault.at > 0) Object.assign(opening, { at, end: line.end });
    }
    if (fault === undefined) return { text: parts.join(''), start, end: line?.end ?? first.end };
    return { ...first, end: opening.end, fault: { ...fault, at: opening.at } };
  }

  *#scanLine(start: number, rowStart: number, open?: Fault): Waiting<Line | null> {
    const scan = new LineScan(this.buffer, start, true, this.limit - (start - rowStart));
    let line;
    while (isWait((line = scan.next()))) yield WAIT;
    if (line === 'long') throw this.#tooLong(rowStart, open);
    return line && lineOf(this.#textAt(start, line.length), line.ending, start);
  }

  /** Characters that the buffer has. `view` would recut its chunks, and so slow down the rows that follow. */
  #textAt(start: number, length: number): string {
    let text = '';
    while (text.length < length)
      text += (this.buffer.pieceAfter(start + text.length) as string).slice(0, length - text.length);
    return text;
  }

  /** Its lines wait where the input would have to, or where it is too long to look at. */
  #linesAtHand(from: number): LineSource {
    const { buffer } = this;
    const most = from + MOST_LENGTH_AT_HAND;
    this.#fillWithoutWaiting(from, most);
    const text = buffer.view(Math.min(buffer.size, most));
    const hasEnded = buffer.hasEnded && text.length === buffer.size;
    const marks = new LineMarks();
    return function* (start) {
      const stop = marks.findStop(text, start, true);
      if (stop >= 0) return lineOf(text.slice(start, stop), text.slice(stop, marks.next), start);
      while (!hasEnded) yield WAIT;
      const ending = text.endsWith('\r') ? '\r' : '';
      return start === text.length ? null : lineOf(text.slice(start, text.length - ending.length), ending, start);
    };
  }

  #fillWithoutWaiting(from: number, most: number): void {
    const { buffer } = this;
    // A pause for timers would make what is at hand depend on the clock.
    countSyncCall(1);
    try {
      buffer.fill(Math.min(buffer.available(), most));
      // A last line without an ending is whole only if the input ends there, which takes one more pull to find out.
      const { size } = buffer;
      if (size > from && size < most && !buffer.view(size).endsWith('\n')) buffer.fill(size + 1);
    } catch (error) {
      // It belongs to the read that needs those characters. An attempt's limit is met there again.
      if ((error as StreamError).code !== 'LIMIT' || !buffer.isInAttempt()) buffer.rethrowLater(error);
    } finally {
      countSyncCall(-1);
    }
  }

  #tooLong(rowStart: number, open: Fault | undefined): StreamError {
    const problem = `The row on ${this.#place(rowStart)} of ${this.buffer} is longer than ${this.limit} characters`;
    const remedy = open?.kind === 'open' ? `Close the quote that opens on ${this.#place(open.at)}, or raise` : 'Raise';
    return new StreamError('LIMIT', `${problem}. ${remedy} the limit option`, {
      position: this.buffer.position + rowStart,
    });
  }
}

function lineOf(text: string, ending: string, start: number): Line {
  let { length } = text;
  while (ending === '' && text[length - 1] === CTRL_Z) length--;
  return { text: text.slice(0, length), ending, end: start + text.length + ending.length };
}
