// The steps that look for something in a read buffer. Each remembers how far it got, and consumes only when it succeeds.
import { WAIT, type Step } from '../schedule/call.js';
import type { Chunk, Kind } from '../support/kind.js';
import { isHighSurrogate, isLowSurrogate } from '../support/surrogates.js';
import type { ReadBuffer } from './read-buffer.js';

/** Finds a delimiter in input that comes in pieces, looking at each element once (Knuth, Morris and Pratt). */
export class DelimiterSearch<C extends Chunk> {
  readonly #kind: Kind<C>;
  readonly #delimiter: C;
  /** How much of the delimiter is still matched when a match of index + 1 elements breaks. */
  readonly #fallback = [0];
  #matched = 0;

  constructor(kind: Kind<C>, delimiter: C) {
    this.#kind = kind;
    this.#delimiter = delimiter;
    for (let index = 1; index < delimiter.length; index++) {
      this.#fallback.push(this.#extend(this.#fallback[index - 1], kind.at(delimiter, index)));
    }
  }

  /** How much of the delimiter the input so far ends with. */
  get matched(): number {
    return this.#matched;
  }

  /** Starts afresh. */
  reset(): void {
    this.#matched = 0;
  }

  /** The index in `piece` just after the delimiter, or -1. */
  findEnd(piece: C): number {
    const kind = this.#kind;
    const { length } = this.#delimiter;
    const first = kind.at(this.#delimiter, 0);
    let matched = this.#matched;
    for (let index = 0; index < piece.length; index++) {
      if (matched === 0 && (index = kind.indexOf(piece, first, index)) < 0) break;
      matched = this.#extend(matched, kind.at(piece, index));
      if (matched === length) return index + 1;
    }
    this.#matched = matched;
    return -1;
  }

  #extend(matched: number, element: number): number {
    for (let length = matched; ; length = this.#fallback[length - 1]) {
      if (this.#kind.at(this.#delimiter, length) === element) return length + 1;
      if (length === 0) return 0;
    }
  }
}

/**
 * The step of `readUntil`. With `cuts`, a run past the limit is returned in parts. A part never ends inside the
 * delimiter, where the next call could not find that: it ends before it, unless the delimiter alone is past the limit.
 */
export function scanUntil<C extends Chunk>(
  buffer: ReadBuffer<C>,
  delimiter: C,
  limit: number,
  cuts: boolean,
): Step<C | null> {
  const search = new DelimiterSearch(buffer.kind, delimiter);
  let scanned = 0;
  return () => {
    for (;;) {
      const start = scanned - search.matched;
      if (cuts && start >= limit) return buffer.take(limit);
      // A part that has reached the limit is good even if the source fails right after it.
      const piece = cuts && scanned >= limit ? buffer.pieceOrFailureAfter(scanned) : buffer.pieceAfter(scanned);
      if (piece === WAIT) return WAIT;
      if (piece === null) return scanned === 0 ? null : buffer.take(Math.min(scanned, limit));
      if (!cuts && scanned === limit) throw buffer.tooLong('The run up to the delimiter', limit);
      // Beyond the limit, it looks only as far as it takes to tell whether a delimiter lies across it.
      const allowed = buffer.kind.slice(piece, 0, Math.min(piece.length, Math.max(limit - scanned, 1)));
      const end = search.findEnd(allowed);
      if (end >= 0) {
        const length = scanned + end;
        return buffer.take(length <= limit || length === delimiter.length ? length : length - delimiter.length);
      }
      scanned += allowed.length;
    }
  };
}

/** The step of `accept`. It answers at the first element that differs, without waiting for more. */
export function scanLiteral<C extends Chunk>(buffer: ReadBuffer<C>, literal: C): Step<boolean> {
  const { kind } = buffer;
  let matched = 0;
  return () => {
    while (matched < literal.length) {
      const piece = buffer.pieceAfter(matched);
      if (piece === WAIT) return WAIT;
      if (piece === null) return false;
      for (let index = 0; index < piece.length && matched < literal.length; index++, matched++) {
        if (kind.at(piece, index) !== kind.at(literal, matched)) return false;
      }
    }
    buffer.drop(matched);
    return true;
  };
}

/** The step of `readChar`. Half a surrogate pair is returned alone. */
export function scanChar(buffer: ReadBuffer<string>): Step<string | null> {
  return () => {
    const piece = buffer.pieceAfter(0);
    if (piece === WAIT || piece === null) return piece;
    if (!isHighSurrogate(piece.charCodeAt(0))) return buffer.take(1);
    const rest = buffer.pieceAfter(1);
    if (rest === WAIT) return WAIT;
    return buffer.take(rest !== null && isLowSurrogate(rest.charCodeAt(0)) ? 2 : 1);
  };
}

/** The step of `readWhile`. `test` sees each code point once. */
export function scanWhile(buffer: ReadBuffer<string>, test: (char: string) => boolean, limit: number): Step<string> {
  let accepted = 0;
  /** A first half at the end of a piece, which is tested with the next piece. */
  let half = '';
  return () => {
    for (;;) {
      const piece = buffer.pieceAfter(accepted + half.length);
      if (piece === WAIT) return WAIT;
      const text = half + (piece ?? '');
      const isCutInPair = piece !== null && isHighSurrogate(text.charCodeAt(text.length - 1));
      half = isCutInPair ? text.slice(-1) : '';
      for (const char of isCutInPair ? text.slice(0, -1) : text) {
        if (!test(char)) return buffer.take(accepted);
        accepted += char.length;
        if (accepted > limit) throw buffer.tooLong('The run of characters', limit);
      }
      if (piece === null) return buffer.take(accepted);
    }
  };
}
