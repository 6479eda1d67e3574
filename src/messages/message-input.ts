import { MAX_STRING_LENGTH } from '#platform';
import { checkFunction, checkInstance, limitOf, type CallOptions } from '../core/support/arguments.js';
import type { Awaitable } from '../core/support/awaitable.js';
import { Handle } from '../core/handle.js';
import * as hidden from '../core/hidden.js';
import { Input } from '../core/input.js';
import type { ByteInput, CharInput } from '../core/inputs.js';
import type { Chunk } from '../core/support/kind.js';
import { checkOptions } from '../core/support/options.js';
import type { ReadBuffer } from '../core/read/read-buffer.js';
import { readNext, type AnyReading } from '../core/read/reading.js';
import { ReadingIterator, visitAll } from '../core/read/loops.js';
import { ParserReading } from './parser-reading.js';

/**
 * Reads whole messages. A read that is cancelled or times out consumes no message.
 *
 * It takes from its source only the messages that it has dealt with, so calls on the two can be mixed.
 */
export class MessageInput<T> extends Handle implements AsyncIterable<T> {
  /** @internal */
  protected readonly [hidden.reader]: AnyReading<T>;

  /** @internal `label` is what errors call the handle. */
  constructor(label: string, source: ByteInput | CharInput, reading: AnyReading<T>) {
    super(source[hidden.ref].wrap(label));
    this[hidden.reader] = reading;
  }

  /**
   * A protocol of your own. `parse` reads one message from the turn that it is given. It runs as an attempt, so if it
   * throws, nothing is consumed; and only when the input has not ended. `limit` is the most elements in a message;
   * default 64 Mi.
   */
  static make<H extends ByteInput | CharInput, T>(
    source: H,
    parse: (turn: H) => Awaitable<T>,
    options?: { limit?: number },
  ): MessageInput<T> {
    const buffer = bufferOf(source);
    checkFunction('parse', parse);
    const limit = buffer.limit(checkOptions('MessageInput.make', options, ['limit']));
    return new MessageInput('Messages', source, new ParserReading<H & Handle, T>(source as H & Handle, parse, limit));
  }

  /** The next message; undefined at a clean end. */
  read(options?: CallOptions): Promise<T | undefined> {
    return readNext(this[hidden.ref], this[hidden.reader], undefined, options);
  }

  /** The fast loop: it waits only for more input, or for a promise that `visit` returns. Closes the handle, however it ends. */
  forEach(visit: (message: T) => unknown, options?: CallOptions): Promise<void> {
    return visitAll(this, () => this[hidden.reader], visit, options);
  }

  /** The remaining messages. Closes the handle, however the loop ends. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return new ReadingIterator(this, this[hidden.reader]);
  }
}

/** The read buffer of the `source` of a `make()`, once that has been checked. */
export function bufferOf(source: ByteInput | CharInput): ReadBuffer<Chunk> {
  checkInstance('source', source, Input);
  return source[hidden.ref].stream as ReadBuffer<Chunk>;
}

/** The `limit` option, checked, for messages that have to fit in a string. */
export function textLimit(options: { limit?: number } | undefined): number {
  return Math.min(limitOf(options), MAX_STRING_LENGTH - 1);
}
