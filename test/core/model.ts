// What each read means, on a plain string. In a model of bytes, each character stands for one byte.

const endsInHalfPair = (text) => /[\ud800-\udbff]$/.test(text);

/** Each method returns the result of the call of its name, or throws the code of its error. */
export class Model {
  position = 0;

  /** If the source `fails`, it does so where it would otherwise end. */
  constructor(rest, fails, isText) {
    Object.assign(this, { rest, fails, isText });
  }

  /** The outcome of a call. `actual` is the real outcome, which settles what the rules leave open. */
  outcomeOf([name, ...args], actual) {
    try {
      return this[name](...args, actual);
    } catch (code) {
      if (code instanceof Error) throw code;
      return typeof code === 'string' ? { code } : code;
    }
  }

  /** Called when a call has to look past the last element. */
  reachEnd() {
    if (this.fails) throw 'IO';
  }

  take(count) {
    const taken = this.rest.slice(0, count);
    this.rest = this.rest.slice(count);
    this.position += taken.length;
    return taken;
  }

  /** The outcomes of `calls`. Unless it then `returns`, it consumes nothing. */
  attempt(calls, end, actual) {
    const { rest, position } = this;
    const outcomes = calls.map((call, index) => this.outcomeOf(call, actual?.outcomes?.[index]));
    if (end !== 'returns') Object.assign(this, { rest, position });
    return { end, outcomes };
  }

  cancelled() {
    return 'cancelled';
  }

  peek(count) {
    if (count > this.rest.length) this.reachEnd();
    return this.rest.slice(0, count);
  }

  /** Any length from 1 to `max` is right. */
  read(max, actual) {
    return this.peek(1) === '' ? null : this.take(Math.min(actual?.length || 1, max));
  }

  readExactly(count) {
    if (this.peek(count).length < count) throw 'INCOMPLETE';
    return this.take(count);
  }

  /** A string of fixed length, through a data handle. */
  readValue(length) {
    return this.readExactly(length);
  }

  /** In an attempt, through a filter that reads ahead. What that has left over must come back. */
  readThroughFilter(count) {
    return this.readExactly(count);
  }

  readByte() {
    return this.peek(1) === '' ? null : this.take(1).charCodeAt(0);
  }

  /** The next code point of `text`, which is the end of the input; '' if there is none. */
  firstChar(text) {
    if (text === '' || (text.length === 1 && endsInHalfPair(text))) this.reachEnd();
    return [...text.slice(0, 2)][0] ?? '';
  }

  readChar() {
    return this.take(this.firstChar(this.rest).length) || null;
  }

  readWhile(allowed, { limit }) {
    let length = 0;
    for (let char; allowed.includes((char = this.firstChar(this.rest.slice(length))));) {
      length += char.length;
      if (length > limit) throw 'LIMIT';
    }
    return this.take(length);
  }

  /** Gives the part of the target that was filled. */
  readInto(count) {
    const taken = this.take(count);
    if (taken.length === count || !this.fails) return taken;
    throw taken === '' ? 'IO' : { code: 'INCOMPLETE', consumed: taken.length };
  }

  skip(count) {
    return this.readInto(count).length;
  }

  accept(literal) {
    if (literal.length > this.rest.length && literal.startsWith(this.rest)) this.reachEnd();
    return this.rest.startsWith(literal) && this.take(literal.length) === literal;
  }

  unread(chunk) {
    this.rest = chunk + this.rest;
    this.position -= chunk.length;
  }

  /** A part never ends inside a delimiter: it ends before that, or is the delimiter alone. */
  readPart(delimiter, limit) {
    for (let at = 0; at < limit; at++) {
      const next = this.rest.slice(at, at + delimiter.length);
      if (next === delimiter) return this.take(at === 0 || at + next.length <= limit ? at + next.length : at);
      if (delimiter.startsWith(next) && this.rest.length < limit) this.reachEnd();
    }
    return this.take(limit) || null;
  }

  readUntil(delimiter, { limit, overflow }) {
    if (overflow === 'cut') return this.readPart(delimiter, limit);
    const at = this.rest.slice(0, limit).indexOf(delimiter);
    if (at >= 0) return this.take(at + delimiter.length);
    if (this.rest.length > limit) throw 'LIMIT';
    this.reachEnd();
    return this.take(limit) || null;
  }

  readLine(options) {
    const { limit = Infinity, newline = this.isText ? 'any' : 'lf' } = options ?? {};
    const needsEnding = options?.ending === 'required';
    const ending = (newline === 'any' ? /\r\n|\r|\n/ : /\r?\n/).exec(this.rest);
    if (ending === null) {
      if (this.rest.replace(/\r$/, '').length > limit) throw 'LIMIT';
      this.reachEnd();
    }
    const length = ending?.index ?? this.rest.length;
    if (length > limit) throw 'LIMIT';
    if (needsEnding && ending === null && length > 0) throw 'INCOMPLETE';
    return this.rest === '' ? null : this.take(length + (ending?.[0].length ?? 0)).slice(0, length);
  }
}
