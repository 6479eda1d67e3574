import { checkFunction, wrongType, type CallOptions, type LimitOptions } from './support/arguments.js';
import type { InputBody } from './body.js';
import { WAIT } from './schedule/call.js';
import * as hidden from './hidden.js';
import { Input } from './input.js';
import { BYTES, CHARS, type Chunk, type Kind } from './support/kind.js';
import type { Wrapper } from './schedule/share.js';
import { StreamRef } from './schedule/stream-ref.js';
import { callRead } from './read/reading.js';
import { scanChar, scanWhile } from './read/scanning.js';
import { isHighSurrogate } from './support/surrogates.js';
import { consume } from './read/transfer.js';
import { ReadBuffer } from './read/read-buffer.js';

/** Makes a stream of `body`. If that is a filter, its sources learn how to get back what it holds. */
function open<C extends Chunk>(kind: Kind<C>, body: InputBody<C>): StreamRef<ReadBuffer<C>> {
  const buffer = new ReadBuffer(kind, body);
  const ref = new StreamRef(buffer);
  const wrapper: Wrapper = {
    release(error) {
      void ref.share.releaseWrappers(() => error);
      buffer.release(error);
    },
    isHolding: () => buffer.size > 0 || buffer.isWaiting() || ref.share.wrappers.length > 0,
  };
  if (buffer.isOnLoan) for (const { share } of buffer.inner) share.addWrapper(wrapper);
  return ref;
}

/** A handle to a stream of bytes. On Node, the chunks that it returns are `Buffer`s. */
export class ByteInput extends Input<Uint8Array> {
  /** Makes a stream of a source or filter. */
  constructor(body: InputBody<Uint8Array>) {
    super(open(BYTES, body));
  }

  /** One byte; null at the end. */
  readByte(options?: CallOptions): Promise<number | null> {
    const ref = this[hidden.ref];
    const buffer = ref.stream;
    if (options === undefined && buffer.offset < buffer.end && ref.isReady()) {
      return ref.resolved(buffer.data[buffer.offset++]);
    }
    return callRead(
      ref,
      () => () => (!buffer.fill(1) ? WAIT : buffer.size === 0 ? null : buffer.takeView(1)[0]),
      options,
    );
  }

  /**
   * Fills `target`; returns the count, which is short only at the end. If it is cancelled or fails after the first
   * byte, it rejects with an `IncompleteError` that has the count so far and the `cause`.
   */
  readInto(target: Uint8Array, options?: CallOptions): Promise<number> {
    const ref = this[hidden.ref];
    return ref.answer(() => {
      if (BYTES.recognize(target) === undefined) throw wrongType('target', 'a Uint8Array', target);
      return consume(ref, target.length, (chunk, done) => target.set(chunk, done), options);
    });
  }
}

/** A handle to a stream of characters. */
export class CharInput extends Input<string> {
  /** Makes a stream of a source or filter. */
  constructor(body: InputBody<string>) {
    super(open(CHARS, body));
  }

  /** One code point; null at the end. */
  readChar(options?: CallOptions): Promise<string | null> {
    const ref = this[hidden.ref];
    const buffer = ref.stream;
    const { data, offset } = buffer;
    if (options === undefined && offset < buffer.end && !isHighSurrogate(data.charCodeAt(offset)) && ref.isReady()) {
      return ref.resolved(data[buffer.offset++]);
    }
    return callRead(ref, () => scanChar(buffer), options);
  }

  /** The code points before the first one that fails `test`, or before the end. May be empty. */
  readWhile(test: (char: string) => boolean, options?: LimitOptions): Promise<string> {
    const buffer = this[hidden.ref].stream;
    return callRead(
      this[hidden.ref],
      () => {
        checkFunction('test', test);
        return scanWhile(buffer, test, buffer.limit(options));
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
