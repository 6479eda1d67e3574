// The values that are one word, or one quoted string, in the text format.
import { asBytes, decodeUtf8, encodeUtf8, isUtf8, utf8Length } from '#platform';
import { describeValue } from '../../core/support/describe.js';
import type { StreamError } from '../../core/errors.js';
import { transferable } from '../../core/support/bytes.js';
import { maskQuoted, unmask } from '../../format/mask.js';
import * as checks from '../types/checks.js';
import { describeNumber, numberTest } from '../types/numbers.js';
import { readCount } from '../codec/earlier.js';
import type { Codec } from '../codec/codec.js';
import type {
  BytesDescription,
  EnumDescription,
  Extent,
  NumberDescription,
  StringDescription,
} from '../types/description.js';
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

/** Returns true if `count` of `unit` fit `size`, and otherwise abandons the read. What is padded may be shorter. */
export function checkLength(
  cursor: TextReadCursor,
  size: Extent,
  count: number,
  unit: string,
  isPadded = false,
): true | undefined {
  const length = size.earlier === undefined ? size.length : readCount(cursor, size.earlier);
  if (cursor.isStopped) return undefined;
  const bound = { length: isPadded ? undefined : length, max: length ?? size.max, prefix: undefined };
  const problem =
    checks.sizeProblem(bound, count, unit) ?? checks.sizeProblem({ ...size, length: undefined }, count, unit);
  return problem === undefined || cursor.fail(problem, cursor.tokenStart);
}

export function stringCodec(type: StringDescription): TextCodec {
  const { size, terminator } = type;
  const textSize = checks.textExtent(type);
  const isPadded = terminator !== undefined;
  return {
    read: spelledReader((cursor, spelled) => {
      if (isPadded && bytesOf(spelled).includes(terminator))
        return cursor.fail('it holds its terminator', cursor.tokenStart);
      const length = typeof spelled === 'string' ? utf8Length(spelled) : spelled.length;
      return checkLength(cursor, size, length, 'bytes', isPadded) && asText(cursor, spelled);
    }),
    write(cursor, value) {
      const length = checks.measureString(cursor, value, textSize, terminator);
      if (length === undefined || (isPadded && checks.paddedLength(cursor, size, length) === undefined)) return;
      writeText(cursor, value as string);
    },
  };
}

export function bytesCodec({ size }: BytesDescription): TextCodec {
  return {
    read: spelledReader((cursor, spelled) => {
      const bytes = transferable(bytesOf(spelled));
      return checkLength(cursor, size, bytes.length, 'bytes') && bytes;
    }),
    write: (cursor, value) => checks.checkBytes(cursor, value, size) && cursor.word(maskQuoted(value)),
  };
}

/** A name. An open enum has its other numbers as digits, so a name that looks like a number hides that number. */
export function enumCodec(type: EnumDescription): TextCodec {
  const { numberOf, nameOf, isOpen } = type;
  const parseNumber = numberParser(type.range);
  const expected = `${checks.describeEnum(type)}${isOpen ? ', or a number' : ''}`;
  const named = (value: string | number): string | number => nameOf.get(value as number) ?? value;
  return {
    read: spelledReader((cursor, spelled) => {
      const text = asText(cursor, spelled);
      if (text === undefined || numberOf.has(text)) return text;
      const number = isOpen ? parseNumber(text) : undefined;
      return number === undefined ? unexpected(cursor, expected, text) : named(number as number);
    }),
    write(cursor, given) {
      if (!checks.checkEnum(cursor, given, type)) return;
      const value = named(given);
      if (typeof value === 'string' || !numberOf.has(String(value))) writeText(cursor, String(value));
      else cursor.fail(RangeError, `the number ${value} would be read back as the name "${value}"`);
    },
  };
}

export const CHAR_CODEC: TextCodec = {
  read: spelledReader((cursor, spelled) => {
    const text = asText(cursor, spelled);
    return text === undefined || checks.isChar(text) ? text : unexpected(cursor, 'one character', text);
  }, readCodePoint),
  write: (cursor, value) => checks.checkChar(cursor, value) && writeText(cursor, value),
};
