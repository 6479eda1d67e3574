// The values that are one word, or one quoted string, in the text format.
import { asBytes, decodeUtf8, encodeUtf8, isUtf8, utf8Length } from '#platform';
import { describeValue } from '../../core/support/arguments.js';
import type { StreamError } from '../../core/errors.js';
import { transferable } from '../../core/support/bytes.js';
import { maskQuoted, unmask } from '../../format/mask.js';
import * as checks from '../types/checks.js';
import { describeNumber, numberTest } from '../types/numbers.js';
import type { Codec } from '../codec/codec.js';
import type { BytesDescription, EnumDescription, NumberDescription, StringDescription } from '../types/description.js';
import type { TextWriteCursor } from './write-cursor.js';
import { peek, readCodePoint, readQuoted, readRun, type TextReadCursor } from './read-cursor.js';
import { numberParser, parseDate, showNumber } from './values.js';

export type TextCodec = Codec<TextReadCursor, TextWriteCursor>;

/** A number ends at any punctuation that no number has, so `3,4` and `12:30` can be taken apart. */
const NUMBER = /[\w.+-]*/y;
const DATE = /[\w.:+-]*/y;
const WORD = /\S*/y;
const WORD_IN_BRACES = /[^\s,}]*/y;
const NEEDS_QUOTES = /^$|[^!-~]|["\\{},]/;
const BOOLS = new Map(Object.entries({ true: true, false: false, 1: true, 0: false }));

/** Abandons the read, since the token that `peek` found is `found`. */
export function unexpected(cursor: TextReadCursor, expected: string, found: string): undefined {
  return cursor.fail(`expected ${expected}, but found ${describeValue(found)}`, cursor.tokenStart);
}

/** Reads the run that `pattern` matches, and gives what `parse` makes of it. */
function tokenReader(pattern: RegExp, expected: string, parse: (word: string) => unknown): TextCodec['read'] {
  const finish = (cursor: TextReadCursor, word = ''): unknown =>
    parse(word) ?? unexpected(cursor, expected, word || cursor.data[cursor.at]);
  const scan = (cursor: TextReadCursor): unknown => cursor.after(readRun(cursor, pattern), finish);
  return (cursor) => cursor.after(peek(cursor), scan);
}

export function numberCodec(type: NumberDescription): TextCodec {
  const fits = numberTest(type);
  return {
    read: tokenReader(NUMBER, describeNumber(type), numberParser(type)),
    write: (cursor, value) =>
      fits(value) ? cursor.word(showNumber(type, value as number)) : checks.refuseNumber(cursor, value, type),
  };
}

export const BOOL_CODEC: TextCodec = {
  read: tokenReader(NUMBER, 'true, false, 1 or 0', (word) => BOOLS.get(word.toLowerCase())),
  write: (cursor, value) => checks.checkBool(cursor, value) && cursor.word(String(value)),
};

export const DATE_CODEC: TextCodec = {
  read: tokenReader(DATE, 'a date such as 2025-03-04 or 2025-03-04T12:30:00Z', parseDate),
  write: (cursor, value) => checks.checkDate(cursor, value) && cursor.word(value.toISOString()),
};

/** What is spelled as text: a string, or the bytes of one that had escapes. */
type Spelled = string | Uint8Array;

function bytesOf(spelled: Spelled): Uint8Array {
  return typeof spelled === 'string' ? encodeUtf8(spelled) : spelled;
}

function unescape(cursor: TextReadCursor, text = ''): Spelled | undefined {
  if (!text.includes('\\') || !text.isWellFormed()) return text;
  try {
    return asBytes(unmask(text));
  } catch (error) {
    const position = cursor.tokenStart + 1 + (error as StreamError).position!;
    return cursor.fail('the escape is none of \\\\, \\n, \\r, \\t, \\", \\\' and \\x with two hex digits', position);
  }
}

function readWord(cursor: TextReadCursor): unknown {
  return readRun(cursor, cursor.braces > 0 ? WORD_IN_BRACES : WORD);
}

/** Reads a quoted string, or else with `readBare`, and gives what `finish` makes of it. */
function spelledReader(
  finish: (cursor: TextReadCursor, spelled: Spelled) => unknown,
  readBare: (cursor: TextReadCursor) => unknown = readWord,
): TextCodec['read'] {
  const check = (cursor: TextReadCursor, spelled: unknown): unknown =>
    typeof spelled === 'string' && !spelled.isWellFormed()
      ? cursor.fail('it holds a lone surrogate', cursor.tokenStart, 'ENCODING')
      : finish(cursor, spelled as Spelled);
  const scan = (cursor: TextReadCursor, first = ''): unknown => {
    if (first === '"') return cursor.advance(1) && cursor.after(readQuoted(cursor), unescape);
    return cursor.braces > 0 && ',{}'.includes(first) ? unexpected(cursor, 'a word', first) : readBare(cursor);
  };
  return (cursor) => cursor.after(cursor.after(peek(cursor), scan), check);
}

function asText(cursor: TextReadCursor, spelled: Spelled): string | undefined {
  if (typeof spelled === 'string') return spelled;
  if (isUtf8(spelled)) return decodeUtf8(spelled);
  return cursor.fail(
    'its escapes do not spell UTF-8. Read other encodings with t.bytes',
    cursor.tokenStart,
    'ENCODING',
  );
}

function writeText(cursor: TextWriteCursor, text: string): void {
  cursor.word(NEEDS_QUOTES.test(text) ? maskQuoted(text) : text);
}

export function stringCodec(type: StringDescription): TextCodec {
  const size = checks.textExtent(type);
  const { terminator } = type;
  return {
    read: spelledReader((cursor, spelled) => {
      const isCut = terminator !== undefined && bytesOf(spelled).includes(terminator);
      const length = typeof spelled === 'string' ? utf8Length(spelled) : spelled.length;
      const problem = isCut ? 'it holds its terminator' : checks.sizeProblem(size, length, 'bytes');
      return problem === undefined ? asText(cursor, spelled) : cursor.fail(problem, cursor.tokenStart);
    }),
    write: (cursor, value) =>
      checks.measureString(cursor, value, size, terminator) !== undefined && writeText(cursor, value as string),
  };
}

export function bytesCodec({ size }: BytesDescription): TextCodec {
  return {
    read: spelledReader((cursor, spelled) => {
      const bytes = transferable(bytesOf(spelled));
      const problem = checks.sizeProblem(size, bytes.length, 'bytes');
      return problem === undefined ? bytes : cursor.fail(problem, cursor.tokenStart);
    }),
    write: (cursor, value) => checks.checkBytes(cursor, value, size) && cursor.word(maskQuoted(value)),
  };
}

/** Gives the text if it passes `test`. */
function textIf(
  expected: string,
  test: (text: string) => boolean,
): (cursor: TextReadCursor, spelled: Spelled) => unknown {
  return (cursor, spelled) => {
    const text = asText(cursor, spelled);
    return text === undefined || test(text) ? text : unexpected(cursor, expected, text);
  };
}

export function enumCodec(type: EnumDescription): TextCodec {
  return {
    read: spelledReader(textIf(checks.describeEnum(type), (name) => type.numberOf.has(name))),
    write: (cursor, value) => checks.checkEnum(cursor, value, type) && writeText(cursor, value),
  };
}

export const CHAR_CODEC: TextCodec = {
  read: spelledReader(textIf('one character', checks.isChar), readCodePoint),
  write: (cursor, value) => checks.checkChar(cursor, value) && writeText(cursor, value),
};
