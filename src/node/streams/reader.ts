// Reading a Node stream of any make. There are two ways: those that buffer as Node's own do are asked with `read`, and
// all others are listened to, and paused when enough has gathered. Either way `'end'` is believed only once the
// stream's kind has had its say, since several emit it after a cut.
import { nextTick } from '#platform';
import { ChunkConverter } from '../../adapters/foreign.js';
import { ignore } from '../../core/support/awaitable.js';
import { CHUNK_SIZE } from '../../core/body.js';
import { ChunkQueue } from '../../core/support/chunk-queue.js';
import { incomplete } from '../../core/errors.js';
import { BYTES } from '../../core/support/kind.js';
import { isServerRequest, watchBody, type BodyWatch } from './http.js';
import { intercept } from './intercept.js';
import { listen } from './listen.js';
import { errorOf, hidesDestruction, isDestroyed, isSocket, isStreamx, isTransform, type NodeStream } from './shapes.js';
import { hiddenReset, linger } from './socket-resets.js';
import { writerOf } from './writer.js';

type Outcome = 'ended' | 'cut' | { error: unknown };

/** Takes the chunks of a Node stream, and finds out how it ends. */
export class NodeReader {
  readonly #stream: NodeStream;
  readonly #leavesOpen: boolean;
  readonly #notify: () => void;
  /** Whether the stream is asked for its data. Otherwise it emits that. */
  readonly #isAsked: boolean;
  readonly #converter = new ChunkConverter();
  readonly #emitted = new ChunkQueue(BYTES);
  readonly #body: BodyWatch | undefined;
  readonly #stops: (() => void)[] = [];
  /** The first outcome wins. */
  #outcome: Outcome | undefined = undefined;
  #delivered = 0;
  /** Set while a stream that emits may be paused; some start that way. */
  #needsResume = true;

  /** `notify` is told whenever `read` may have something to say, also before the constructor returns. */
  constructor(stream: NodeStream, leavesOpen: boolean, notify: () => void) {
    const state = stream._readableState;
    this.#stream = stream;
    this.#leavesOpen = leavesOpen;
    this.#notify = notify;
    this.#isAsked =
      typeof stream.read === 'function' && ('readableFlowing' in stream || state?.endEmitted !== undefined);
    this.#body = watchBody(stream, () => this.#cut());
    if (this.#body !== undefined) this.#stops.push(this.#body.stop);
    if (hidesDestruction(stream)) this.#stops.push(intercept(stream, 'destroy', (error) => this.#noteDestroy(error)));
    const hasEnded = stream.readableEnded ?? (isStreamx(stream) ? state?.ended : state?.endEmitted);
    // readable-stream 2 ends when it is destroyed, and only then is it ever marked as destroyed.
    if (hasEnded && !(stream.destroyed && state?.destroyed && state.emitClose === undefined)) this.#noteEnd();
    // Listening starts now: a child process discards the output that nobody listens to when it exits.
    this.#stops.push(
      listen(stream, {
        error: (error) => this.#settle(this.#hasWholeBody() ? 'ended' : { error }),
        end: () => this.#noteEnd(),
        close: () => (this.#hasWholeBody() ? this.#settle('ended') : this.#cut()),
        ...(this.#isAsked ? { readable: notify } : { data: (chunk) => this.#keep(chunk) }),
      }),
    );
    if (isDestroyed(stream) || errorOf(stream) !== undefined) this.#cut();
  }

  /** The next chunk if it is at hand, undefined if not, and null at the end. Throws after the last good chunk. */
  read(): Uint8Array | null | undefined {
    const chunk = this.#isAsked ? this.#ask() : this.#takeEmitted();
    if (chunk !== undefined) {
      this.#delivered += chunk.length;
      return chunk;
    }
    const outcome = this.#outcome;
    if (outcome === undefined) return undefined;
    // A stream that has been destroyed may refuse to give what it holds.
    if (outcome === 'ended' && this.available() === 0) return this.#converter.end();
    if (typeof outcome === 'object') throw outcome.error;
    const position = this.#delivered;
    throw incomplete(`The Node stream was closed after ${position} bytes, before its end`, position, { position });
  }

  /** How many bytes `read` has at hand. */
  available(): number {
    const state = this.#stream._readableState;
    return this.#emitted.size + (this.#isAsked && !state?.objectMode ? (state?.length ?? 0) : 0);
  }

  /** Returns bytes that were read and not used to a stream that is left open, if it can take them. */
  giveBack(unread: Uint8Array): void {
    const stream = this.#stream;
    if (!this.#leavesOpen || this.#outcome !== undefined || !(this.#isAsked || isStreamx(stream))) return;
    if (this.#emitted.size > 0) stream.unshift?.(this.#emitted.takeAll());
    if (unread.length === 0) return;
    const encoding = stream._readableState?.encoding;
    if (encoding) stream.unshift?.(unread.toString(), encoding);
    else stream.unshift?.(unread);
  }

  close(): void {
    const stream = this.#stream;
    for (const stop of this.#stops.splice(0)) stop();
    if (this.#leavesOpen) return this.#letGo();
    stream.on('error', ignore);
    if (this.#outcome === 'ended') return;
    // What is left is discarded where destroying the stream would cut its other direction short.
    if (isServerRequest(stream)) return nextTick(() => stream.resume?.());
    const writer = writerOf(stream);
    if (writer === undefined) return void stream.destroy?.();
    writer.afterWriting(() => this.#free());
    if (isTransform(stream)) writer.noteReaderGone();
    stream.resume?.();
  }

  #free(): void {
    const stream = this.#stream;
    if (isSocket(stream) && !stream.destroyed) linger(stream.unref());
    else stream.destroy?.();
  }

  #letGo(): void {
    const stream = this.#stream;
    // streamx would flow on with nobody listening, while an old-style stream's next listener expects it to flow.
    if (isStreamx(stream)) stream.pause?.();
    else if (!this.#isAsked && this.#needsResume && stream.emittedEnd === undefined) stream.resume?.();
    // Standard input keeps the process alive until it hears this. A real pause would outlast a later 'data' listener.
    if (stream.fd === 0) stream.emit('pause');
  }

  #ask(): Uint8Array | undefined {
    const state = this.#stream._readableState;
    // A read without a size that empties an ended stream makes it emit 'end', and then nothing can be given back.
    // A size above the high-water mark would raise that mark.
    const exact = state?.objectMode ? 1 : Math.max(state?.highWaterMark ?? 0, 1);
    const size = this.#leavesOpen ? Math.min(state?.length ?? 0, exact) : 0;
    const chunk = this.#stream.read?.(size > 0 ? size : undefined);
    return chunk === null ? undefined : this.#converter.next(chunk);
  }

  #takeEmitted(): Uint8Array | undefined {
    if (this.#emitted.size === 0 && this.#needsResume && this.#outcome === undefined) {
      this.#needsResume = false;
      this.#stream.resume?.();
    }
    return this.#emitted.size > 0 ? this.#emitted.takeAll() : undefined;
  }

  /** Copies, since old-style streams often reuse their buffer. */
  #keep(chunk: unknown): void {
    if (this.#outcome !== undefined) return;
    try {
      this.#emitted.add(this.#converter.next(chunk, true));
    } catch (error) {
      return this.#settle({ error });
    }
    if (this.#emitted.size >= CHUNK_SIZE) {
      this.#needsResume = true;
      this.#stream.pause?.();
    }
    this.#notify();
  }

  #noteEnd(): void {
    const stream = this.#stream;
    if (this.#body?.isWhole() === false) return this.#cut();
    // Only TCP has an address, and a terminal must not be read again.
    const error = isSocket(stream) && stream.localPort !== undefined ? hiddenReset(stream) : undefined;
    this.#settle(error === undefined ? 'ended' : { error });
  }

  /** A message that has all of its body in its buffer loses nothing when its connection or other direction fails. */
  #hasWholeBody(): boolean {
    return this.#stream._readableState?.ended === true && this.#body?.isWhole() === true;
  }

  #noteDestroy(error: unknown): void {
    const state = this.#stream._readableState;
    // streamx never emits what it holds by now.
    if (isStreamx(this.#stream)) while (state?.buffered && this.#outcome === undefined) this.#keep(state.shift?.());
    if (error) this.#settle({ error });
    else if (state?.ended) this.#settle('ended');
    else this.#cut();
  }

  #cut(): void {
    const error = errorOf(this.#stream);
    this.#settle(error === undefined ? 'cut' : { error });
  }

  #settle(outcome: Outcome): void {
    this.#outcome ??= outcome;
    this.#notify();
  }
}
