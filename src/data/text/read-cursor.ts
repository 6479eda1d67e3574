import { isHighSurrogate, isLowSurrogate } from '../../core/support/surrogates.js';
import { ReadCursor } from '../codec/read-cursor.js';

const SPACE = /\s*/y;
const UNESCAPED = /[^"\\]*/y;

/** The cursor of the text format. The functions below scan with it; each waits for one more character at a time. */
export class TextReadCursor extends ReadCursor<string> {
  /** How many braces are open. */
  braces = 0;
  /** The position of what `peek` found. */
  tokenStart = 0;

  readIsAtEnd(): unknown {
    return this.after(skipSpace(this), () => this.at === this.end);
  }

  /** Moves on by `count` characters, or fails and returns false. */
  advance(count: number): boolean {
    if (!this.allows(count)) return false;
    this.at += count;
    return true;
  }

  /** How many of the next characters the sticky `pattern` matches. */
  measure(pattern: RegExp): number {
    pattern.lastIndex = this.at;
    pattern.test(this.data);
    return Math.min(pattern.lastIndex, this.end) - this.at;
  }

  protected override reset(): void {
    super.reset();
    this.braces = 0;
  }

  protected setEnd(): void {
    this.end = this.pieceEnd;
  }
}

function skipSpace(cursor: TextReadCursor): undefined {
  if (cursor.advance(cursor.measure(SPACE)) && cursor.at === cursor.end && !cursor.hasEnded) cursor.wait(1, skipSpace);
}

/** Passes over white space, and gives the code unit after it. */
export function peek(cursor: TextReadCursor): string | undefined {
  if (!cursor.advance(cursor.measure(SPACE))) return undefined;
  if (cursor.at === cursor.end) return cursor.wait(1, peek);
  cursor.tokenStart = cursor.position;
  return cursor.data[cursor.at];
}

/** Reads all that the sticky `pattern` matches. It has to see the character after that, or the end. */
export function readRun(cursor: TextReadCursor, pattern: RegExp, before = ''): string | undefined {
  const { at } = cursor;
  if (!cursor.advance(cursor.measure(pattern))) return undefined;
  const run = before + cursor.data.slice(at, cursor.at);
  return cursor.at < cursor.end || cursor.hasEnded ? run : cursor.wait(1, resumeRun, [pattern, run]);
}

function resumeRun(cursor: TextReadCursor, [pattern, before]: [RegExp, string]): unknown {
  return readRun(cursor, pattern, before);
}

/** Reads one code point. */
export function readCodePoint(cursor: TextReadCursor, half = ''): string | undefined {
  if (cursor.at === cursor.end) return cursor.wait(1, readCodePoint, half);
  const unit = cursor.data[cursor.at];
  if (half !== '' && !isLowSurrogate(unit.charCodeAt(0))) return half;
  if (!cursor.advance(1)) return undefined;
  return isHighSurrogate(unit.charCodeAt(0)) ? readCodePoint(cursor, unit) : half + unit;
}

/** Reads from just inside a quote to just after the closing one, and gives the text between, still escaped. */
export function readQuoted(cursor: TextReadCursor, [before, isInEscape] = ['', false]): string | undefined {
  const { data, at, end } = cursor;
  let isEscaped = isInEscape;
  while (cursor.advance(isEscaped ? 0 : cursor.measure(UNESCAPED))) {
    if (cursor.at === end) return cursor.wait(1, readQuoted, [before + data.slice(at, end), isEscaped]);
    const isClosing = !isEscaped && data[cursor.at] === '"';
    if (!cursor.advance(1)) break;
    if (isClosing) return before + data.slice(at, cursor.at - 1);
    isEscaped = !isEscaped;
  }
  return undefined;
}
