// The writers for streams that are not built on Node's own Writable, or that Node has altered.
import type { Zlib } from 'node:zlib';
import { decodeUtf8, isUtf8 } from '#platform';
import type { Awaitable } from '../../core/support/awaitable.js';
import { concatBytes, copyBytes } from '../../core/support/bytes.js';
import { StreamError } from '../../core/errors.js';
import { BYTES } from '../../core/support/kind.js';
import { utf8SequenceLength } from '../../core/support/utf8.js';
import { listen } from './listen.js';
import type { NodeStream } from './shapes.js';
import { NodeWriter } from './writer.js';

/** For a stream that has `write` and events, and is given no callback, which it might take for something else. */
export class OldStyleWriter<S extends NodeStream = NodeStream> extends NodeWriter<S> {
  protected override callsBack = false;

  protected override write(chunk: Uint8Array): unknown {
    if (this.isFinished) throw new Error('write after end');
    return this.stream.write?.(chunk);
  }

  /** Only a stream that keeps track of its state can be relied on to say anything more. */
  protected override finish(): Awaitable<void> {
    const { stream } = this;
    if (stream.end === undefined || !('destroyed' in stream || '_writableState' in stream)) {
      stream.end?.();
      return this.poll(() => true);
    }
    this.stops.push(listen(stream, { end: () => this.noteFinish() }));
    return super.finish();
  }

  /** Once it has been ended, the plainest kind closes in place of finishing. */
  protected override noteClose(): void {
    if (this.isLeaving && !('_writableState' in this.stream)) this.noteFinish();
    else super.noteClose();
  }
}

/** streamx never calls back, but its `'drain'` means that all writes are done. So every write is made to fill it. */
export class StreamxWriter extends NodeWriter {
  protected override callsBack = true;

  protected override hasFinished(): boolean {
    return this.stream._writableState?.ended === true;
  }

  protected override write(chunk: Uint8Array): unknown {
    const state = this.stream._writableState ?? {};
    const { highWaterMark } = state;
    if (state.ending || state.ended) throw new Error('write after end');
    state.highWaterMark = 0;
    try {
      return this.stream.write?.(chunk);
    } finally {
      state.highWaterMark = highWaterMark;
    }
  }

  protected override isFreeingResources(): boolean {
    return this.stream.destroying === true;
  }

  protected override noteDrain(): void {
    this.arrived = this.written;
    super.noteDrain();
  }
}

/** minipass calls back at once, and finishes when all that it holds has been read. */
export class MinipassWriter extends NodeWriter {
  protected override callsBack = true;

  protected override hasFinished(): boolean {
    return this.stream.emittedEnd === true;
  }

  protected override write(chunk: Uint8Array): unknown {
    // Its callback says nothing, and must not be taken to mean that there is room.
    const hasRoom = this.stream.write?.(chunk);
    this.arrived = this.written;
    return hasRoom;
  }
}

/** sonic-boom, and the `fs.Utf8Stream` that was made from it. */
export interface LogStream extends NodeStream {
  flush(done: (error?: unknown) => void): void;
  readonly contentMode?: string;
  readonly writing?: boolean;
  readonly _writing?: boolean;
}

/** How many bytes at the end of `bytes` are the start of a UTF-8 sequence. */
function unfinishedLength(bytes: Uint8Array): number {
  for (let count = 1; count <= Math.min(3, bytes.length); count++) {
    const length = utf8SequenceLength(bytes[bytes.length - count]);
    if (length > 0) return length > count ? count : 0;
  }
  return 0;
}

/**
 * sonic-boom confirms only through its `flush`. By default it also turns each chunk into a string, and has no public
 * way to tell that it will. So chunks are cut between characters, and refuse to become a string if that would change them.
 */
export class LogStreamWriter extends NodeWriter<LogStream> {
  protected override callsBack = true;
  #unfinished = BYTES.empty;
  #takesText = this.stream.contentMode === 'utf8';

  override attach(): void {
    super.attach();
    this.stops.push(listen(this.stream, { drop: () => this.fail(new Error('It dropped data beyond its maxLength')) }));
  }

  protected override write(chunk: Uint8Array): unknown {
    const bytes = this.#unfinished.length > 0 ? concatBytes([this.#unfinished, chunk]) : chunk;
    const end = bytes.length - unfinishedLength(bytes);
    this.#unfinished = copyBytes(bytes, end);
    return end === 0 || this.#send(bytes.subarray(0, end));
  }

  override async whenConfirmed(): Promise<void> {
    const { stream } = this;
    if (!this.#takesText || this.isLeaving) this.#sendUnfinished();
    await this.waitFor((done) => stream.flush(done));
    // Before version 5, that calls back at once unless there is a `minLength`.
    if (stream.writing ?? stream._writing) await this.poll(() => !(stream.writing ?? stream._writing));
    this.arrived = this.written - this.#unfinished.length;
  }

  protected override finish(): Awaitable<void> {
    this.#sendUnfinished();
    return super.finish();
  }

  #sendUnfinished(): void {
    if (this.#unfinished.length > 0) this.#send(this.#unfinished.subarray());
    this.#unfinished = BYTES.empty;
  }

  #send(bytes: Uint8Array): unknown {
    const toText = (): string => {
      this.#takesText = true;
      if (isUtf8(bytes)) return decodeUtf8(bytes);
      const message = "This stream takes only UTF-8 text. Give it contentMode: 'buffer' for other bytes";
      throw new StreamError('ENCODING', message, { position: this.arrived });
    };
    const chunk = this.#takesText ? toText() : Object.defineProperty(bytes, Symbol.toPrimitive, { value: toText });
    return this.stream.write?.(chunk as Uint8Array);
  }
}

/** The streams of `node:zlib` call back for bytes that they still hold. */
export class ZlibWriter extends NodeWriter<NodeStream & Zlib> {
  override flush(): Awaitable<void> {
    // Once it has been ended, its `flush` would wait for a reader.
    return this.stream.writableEnded ? super.flush() : this.waitFor((done) => this.stream.flush(done));
  }
}

/** Node closes a child's input when the child exits, which is no loss if it has taken all that there was. */
export class ChildInputWriter extends NodeWriter {
  protected override needsNoEnd(): boolean {
    return true;
  }
}

/** Standard output on a file makes one system call for each chunk, and does not look at how much that took. */
export class StandardFileWriter extends NodeWriter {
  protected override write(chunk: Uint8Array): unknown {
    const { stream } = this;
    // A test runner or a progress bar may have replaced `write`, and a corked stream holds earlier bytes.
    if (Object.hasOwn(stream, 'write') || stream.writableLength || stream.writableEnded) return super.write(chunk);
    const { writeSync } = process.getBuiltinModule('node:fs');
    const start = (this.arrived = this.written - chunk.length);
    while (this.arrived < this.written) this.arrived += writeSync(stream.fd as number, chunk, this.arrived - start);
    return true;
  }
}
