import { checkFunction, wrongType, type CallOptions, type LimitOptions } from './arguments.js';
import type { InputBody } from './body.js';
import { WAIT } from './call.js';
import { Input } from './input.js';
import { BYTES, CHARS, type Chunk, type Kind } from './kind.js';
import { Link } from './link.js';
import { callRead } from './reading.js';
import { scanChar, scanWhile } from './scanning.js';
import { isHighSurrogate } from './surrogates.js';
import { consume } from './transfer.js';
import { Window } from './window.js';

/** A handle to a stream of bytes. The chunks that it returns are `Buffer`s. */
export class ByteInput extends Input<Uint8Array> {
  /** Makes a stream of a source or filter. */
  constructor(body: InputBody<Uint8Array>) {
    super(new Link(new Window(BYTES, body)));
  }

  /** One byte; null at the end. */
  readByte(options?: CallOptions): Promise<number | null> {
    const { link } = this;
    const window = link.stream;
    if (options === undefined && window.offset < window.end && link.isReady()) {
      return Promise.resolve(window.data[window.offset++]);
    }
    return callRead(link, () => () => (!window.fill(1) ? WAIT : window.size === 0 ? null : window.take(1)[0]), options);
  }

  /**
   * Fills `target`; returns the count, which is short only at the end. If it is cancelled or fails after the first
   * byte, it rejects with an `IncompleteError` that has the count so far and the `cause`.
   */
  async readInto(target: Uint8Array, options?: CallOptions): Promise<number> {
    if (BYTES.recognize(target) === undefined) throw wrongType('target', 'a Uint8Array', target);
    return consume(this.link, target.length, (chunk, done) => target.set(chunk, done), options);
  }
}

/** A handle to a stream of characters. */
export class CharInput extends Input<string> {
  /** Makes a stream of a source or filter. */
  constructor(body: InputBody<string>) {
    super(new Link(new Window(CHARS, body)));
  }

  /** One code point; null at the end. */
  readChar(options?: CallOptions): Promise<string | null> {
    const { link } = this;
    const window = link.stream;
    const { data, offset } = window;
    if (options === undefined && offset < window.end && !isHighSurrogate(data.charCodeAt(offset)) && link.isReady()) {
      return Promise.resolve(data[window.offset++]);
    }
    return callRead(link, () => scanChar(window), options);
  }

  /** The code points before the first one that fails `test`, or before the end. May be empty. */
  readWhile(test: (char: string) => boolean, options?: LimitOptions): Promise<string> {
    const window = this.link.stream;
    return callRead(
      this.link,
      () => {
        checkFunction('test', test);
        return scanWhile(window, test, window.limit(options));
      },
      options,
    );
  }
}

/** The input handle for chunks of type `C`. */
export type InputOf<C extends Chunk> = C extends string ? CharInput : ByteInput;

/** The handle that suits `kind`, for bodies that serve bytes and characters alike. */
export function makeInput<C extends Chunk>(kind: Kind<C>, body: InputBody<C>): InputOf<C> {
  const isText = kind.unit === 'characters';
  return (
    isText ? new CharInput(body as InputBody<string>) : new ByteInput(body as InputBody<Uint8Array>)
  ) as InputOf<C>;
}
