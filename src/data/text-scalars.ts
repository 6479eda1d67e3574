// The values that are one word, or one quoted string, in the text format.
import { Buffer, isUtf8 } from 'node:buffer';
import { describeValue } from '../core/arguments.js';
import type { StreamError } from '../core/errors.js';
import { asBuffer } from '../core/kind.js';
import { maskQuoted, unmask } from '../format/mask.js';
import * as checks from './checks.js';
import type { Codec } from './codec.js';
import type { BytesDescription, EnumDescription, NumberDescription, StringDescription } from './description.js';
import type { TextPen } from './pen.js';
import { peek, readCodePoint, readQuoted, readRun, type TextCursor } from './text-cursor.js';
import { numberParser, parseDate, showNumber } from './text-values.js';

export type TextCodec = Codec<TextCursor, TextPen>;

/** A number ends at any punctuation that no number has, so `3,4` and `12:30` can be taken apart. */
const NUMBER = /[\w.+-]*/y;
const DATE = /[\w.:+-]*/y;
const WORD = /\S*/y;
const WORD_IN_BRACES = /[^\s,}]*/y;
const NEEDS_QUOTES = /^$|[^!-~]|["\\{},]/;
const BOOLS = new Map(Object.entries({ true: true, false: false, 1: true, 0: false }));

/** Abandons the read, since the token that `peek` found is `found`. */
export function unexpected(cursor: TextCursor, expected: string, found: string): undefined {
  return cursor.fail(`expected ${expected}, but found ${describeValue(found)}`, cursor.tokenStart);
}

/** Reads the run that `pattern` matches, and gives what `parse` makes of it. */
function tokenReader(pattern: RegExp, expected: string, parse: (word: string) => unknown): TextCodec['read'] {
  const finish = (cursor: TextCursor, word = ''): unknown =>
    parse(word) ?? unexpected(cursor, expected, word || cursor.data[cursor.at]);
  const scan = (cursor: TextCursor): unknown => cursor.after(readRun(cursor, pattern), finish);
  return (cursor) => cursor.after(peek(cursor), scan);
}

export function numberCodec(type: NumberDescription): TextCodec {
  const fits = checks.numberTest(type);
  return {
    read: tokenReader(NUMBER, checks.describeNumber(type), numberParser(type)),
    write: (pen, value) =>
      fits(value) ? pen.word(showNumber(type, value as number)) : checks.refuseNumber(pen, value, type),
  };
}

export const BOOL_CODEC: TextCodec = {
  read: tokenReader(NUMBER, 'true, false, 1 or 0', (word) => BOOLS.get(word.toLowerCase())),
  write: (pen, value) => checks.checkBool(pen, value) && pen.word(String(value)),
};

export const DATE_CODEC: TextCodec = {
  read: tokenReader(DATE, 'a date such as 2025-03-04 or 2025-03-04T12:30:00Z', parseDate),
  write: (pen, value) => checks.checkDate(pen, value) && pen.word(value.toISOString()),
};

/** What is spelled as text: a string, or the bytes of one that had escapes. */
type Spelled = string | Buffer;

function unescape(cursor: TextCursor, text = ''): Spelled | undefined {
  if (!text.includes('\\') || !text.isWellFormed()) return text;
  try {
    return asBuffer(unmask(text));
  } catch (error) {
    const position = cursor.tokenStart + 1 + (error as StreamError).position!;
    return cursor.fail('the escape is none of \\\\, \\n, \\r, \\t, \\", \\\' and \\x with two hex digits', position);
  }
}

function readWord(cursor: TextCursor): unknown {
  return readRun(cursor, cursor.braces > 0 ? WORD_IN_BRACES : WORD);
}

/** Reads a quoted string, or else with `readBare`, and gives what `finish` makes of it. */
function spelledReader(
  finish: (cursor: TextCursor, spelled: Spelled) => unknown,
  readBare: (cursor: TextCursor) => unknown = readWord,
): TextCodec['read'] {
  const check = (cursor: TextCursor, spelled: unknown): unknown =>
    typeof spelled === 'string' && !spelled.isWellFormed()
      ? cursor.fail('it holds a lone surrogate', cursor.tokenStart, 'ENCODING')
      : finish(cursor, spelled as Spelled);
  const scan = (cursor: TextCursor, first = ''): unknown => {
    if (first === '"') return cursor.advance(1) && cursor.after(readQuoted(cursor), unescape);
    return cursor.braces > 0 && ',{}'.includes(first) ? unexpected(cursor, 'a word', first) : readBare(cursor);
  };
  return (cursor) => cursor.after(cursor.after(peek(cursor), scan), check);
}

function asText(cursor: TextCursor, spelled: Spelled): string | undefined {
  if (typeof spelled === 'string') return spelled;
  if (isUtf8(spelled)) return spelled.toString();
  return cursor.fail(
    'its escapes do not spell UTF-8. Read other encodings with t.bytes',
    cursor.tokenStart,
    'ENCODING',
  );
}

function writeText(pen: TextPen, text: string): void {
  pen.word(NEEDS_QUOTES.test(text) ? maskQuoted(text) : text);
}

export function stringCodec(type: StringDescription): TextCodec {
  const size = checks.textExtent(type);
  const { terminator } = type;
  return {
    read: spelledReader((cursor, spelled) => {
      const isCut = terminator !== undefined && Buffer.from(spelled).includes(terminator);
      const problem = isCut ? 'it holds its terminator' : checks.sizeProblem(size, Buffer.byteLength(spelled), 'bytes');
      return problem === undefined ? asText(cursor, spelled) : cursor.fail(problem, cursor.tokenStart);
    }),
    write: (pen, value) =>
      checks.measureString(pen, value, size, terminator) !== undefined && writeText(pen, value as string),
  };
}

export function bytesCodec({ size }: BytesDescription): TextCodec {
  return {
    read: spelledReader((cursor, spelled) => {
      const bytes = typeof spelled === 'string' ? Buffer.from(spelled) : spelled;
      const problem = checks.sizeProblem(size, bytes.length, 'bytes');
      return problem === undefined ? bytes : cursor.fail(problem, cursor.tokenStart);
    }),
    write: (pen, value) => checks.checkBytes(pen, value, size) && pen.word(maskQuoted(value)),
  };
}

/** Gives the text if it passes `test`. */
function textIf(expected: string, test: (text: string) => boolean): (cursor: TextCursor, spelled: Spelled) => unknown {
  return (cursor, spelled) => {
    const text = asText(cursor, spelled);
    return text === undefined || test(text) ? text : unexpected(cursor, expected, text);
  };
}

export function enumCodec(type: EnumDescription): TextCodec {
  return {
    read: spelledReader(textIf(checks.describeEnum(type), (name) => type.numberOf.has(name))),
    write: (pen, value) => checks.checkEnum(pen, value, type) && writeText(pen, value),
  };
}

export const CHAR_CODEC: TextCodec = {
  read: spelledReader(textIf('one character', checks.isChar), readCodePoint),
  write: (pen, value) => checks.checkChar(pen, value) && writeText(pen, value),
};
