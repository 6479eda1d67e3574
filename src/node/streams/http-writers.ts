// The writers for HTTP messages. All of them emit `'finish'` also when their connection is lost.
import type { OutgoingMessage } from 'node:http';
import { incomplete, StreamError } from '../../core/errors.js';
import { ignore, type Awaitable } from '../../core/support/awaitable.js';
import { afterSocketCloses, type AnyHttp2Stream } from './http.js';
import { intercept } from './intercept.js';
import { listen } from './listen.js';
import type { NodeStream } from './shapes.js';
import { NodeWriter } from './writer.js';

/** What a message may have beyond a stream's members. */
interface Message {
  readonly headersSent?: boolean;
  getHeader?(name: string): unknown;
  /** Fixes the head, as the first write would. */
  _implicitHeader?(): void;
  flush?(): void;
}

/** A response may have been taken over by middleware that compresses it, drops callbacks, and adds a `flush`. */
abstract class HttpWriter<S extends NodeStream> extends NodeWriter<S & Message> {
  /** Whether the body has no bytes but ours. Undefined until our first write. */
  #isOnlyWriter: boolean | undefined = undefined;
  #isWriting = false;

  override flush(): Awaitable<void> {
    if (this.arrived < this.written) this.stream.flush?.();
    return super.flush();
  }

  /** The `content-length` that was sent, if any. */
  protected abstract declaredLength(): unknown;

  /** Whether its `content-length` counts the bytes of a body. It does not in answer to HEAD, for one. */
  protected abstract hasCountedBody(): boolean;

  /** Whether anyone may have written to the body. */
  protected abstract mayHaveBegun(): boolean;

  /** The peer would take a surplus for the next message, so a chunk that has one is not sent. */
  protected override write(chunk: Uint8Array): unknown {
    this.#isOnlyWriter ??= this.#watchForOthers();
    const length = this.#lengthIf((declared) => this.written > declared);
    if (length !== undefined)
      throw new StreamError('LIMIT', `The HTTP body is longer than its content-length of ${length}`, {
        position: this.arrived,
      });
    this.#isWriting = true;
    try {
      return super.write(chunk);
    } finally {
      this.#isWriting = false;
    }
  }

  protected override finish(): Awaitable<void> {
    this.refuseShortBody();
    return super.finish();
  }

  /** The peer would wait for the rest. Node does not count what others have written, so such a body is let through. */
  protected refuseShortBody(): void {
    if (this.stream.writableEnded || !(this.#isOnlyWriter ?? !this.mayHaveBegun())) return;
    const position = this.written;
    const length = this.#lengthIf((declared) => position < declared);
    if (length === undefined) return;
    throw incomplete(`The HTTP body ends after ${position} bytes, but its content-length is ${length}`, position, {
      position,
    });
  }

  /** A peer that was told the length may hang up as soon as it has that much. */
  protected override needsNoEnd(): boolean {
    return this.arrived > 0 && this.arrived === Number(this.declaredLength());
  }

  protected override hasBacklog(): boolean {
    // Express's `compression` puts these listeners on its compressor, and so gives that away.
    const compressor: NodeStream = this.stream.on('drain', ignore) ?? this.stream;
    compressor.removeListener('drain', ignore);
    const isCompressing = compressor._writableState?.writing || compressor._readableState?.length;
    return Boolean(isCompressing) || super.hasBacklog();
  }

  /** The length that the body has to have, or NaN. */
  #dueLength(): number {
    const { stream } = this;
    const declared = stream.headersSent
      ? this.declaredLength()
      : (stream.getHeader?.('content-length') ?? this.declaredLength());
    return this.hasCountedBody() ? Number(declared ?? NaN) : NaN;
  }

  /** The due length, if it `isContradicted`. Fixing the head may lift it, through the status or a compressor. */
  #lengthIf(isContradicted: (declared: number) => boolean): number | undefined {
    if (!isContradicted(this.#dueLength())) return undefined;
    if (!this.stream.headersSent) this.stream._implicitHeader?.();
    const length = this.#dueLength();
    return isContradicted(length) ? length : undefined;
  }

  /** Returns whether a body of a declared length is ours alone so far, and sees that we learn when it ceases to be. */
  #watchForOthers(): boolean {
    if (this.leavesOpen || Number.isNaN(this.#dueLength()) || this.mayHaveBegun()) return false;
    intercept(this.stream, 'write', () => (this.#isOnlyWriter &&= this.#isWriting));
    return true;
  }
}

type Http1Message = NodeStream &
  OutgoingMessage & { _contentLength?: number | null; _hasBody?: boolean; _headerSent?: boolean };

/** For a server's response or a client's request of HTTP/1. */
export class Http1Writer extends HttpWriter<Http1Message> {
  /** A response lets go of its socket as it finishes, and has none while it waits behind another. */
  #socket: NodeStream | null | undefined = this.stream.socket ?? this.stream.req?.socket;

  override attach(): void {
    super.attach();
    this.stops.push(afterSocketCloses(this.#socket, () => this.noteClose()));
  }

  protected override isBroken(): boolean {
    return (this.#socket ??= this.stream.socket)?.destroyed === true;
  }

  /** With the connection gone, this would only discard a reply that has yet to be read. */
  protected override destroy(error: Error): void {
    if (!this.isBroken()) super.destroy(error);
  }

  protected declaredLength(): unknown {
    return this.stream._contentLength;
  }

  protected hasCountedBody(): boolean {
    return this.stream._hasBody !== false && !this.stream.chunkedEncoding;
  }

  protected mayHaveBegun(): boolean {
    return this.stream._headerSent !== false;
  }

  protected override noteFinish(): void {
    if (this.isBroken()) this.noteClose();
    else super.noteFinish();
  }
}

/** The statuses whose responses have no body. */
const WITHOUT_BODY = [204, 205, 304];

/** For an HTTP/2 stream, or a server's response on one. Only that stream knows how things stand. */
export class Http2Writer extends HttpWriter<NodeStream & { statusCode?: number }> {
  readonly #inner: AnyHttp2Stream;

  constructor(stream: NodeStream, leavesOpen: boolean, inner: AnyHttp2Stream) {
    super(stream, leavesOpen);
    this.#inner = inner;
  }

  override attach(): void {
    const inner = this.#inner;
    super.attach();
    this.stops.push(
      listen(inner, {
        // Node ends the stream itself right after this, so what finishes then is not our message.
        aborted: () => this.noteClose(),
        error: (error) => this.fail(error),
        finish: () => this.noteFinish(),
        close: () => this.noteClose(),
      }),
    );
    if (inner.closed) this.noteClose();
  }

  protected override hasFinished(): boolean {
    const inner = this.#inner;
    return inner.writableFinished === true && !inner.aborted && inner.headersSent !== false;
  }

  protected override write(chunk: Uint8Array): unknown {
    if (!this.#hasNoBody()) return super.write(chunk);
    // Dropped, as HTTP/1 does. Node would break the stream.
    this.arrived = this.written;
    return true;
  }

  /** A reset shows as `'aborted'` only until the stream is ended, so that waits for the last write. */
  protected override async finish(): Promise<void> {
    const inner = this.#inner;
    await this.whenConfirmed();
    this.refuseShortBody();
    if (inner === this.stream && inner.headersSent === false) inner.respond?.();
    this.stream.end?.();
    if (this.#hasNoBody()) this.noteFinish();
    await this.until(() => this.isFinished);
    // The last frame leaves a little later, unless it is the trailers that the caller has yet to send.
    const awaitsTrailers = inner === this.stream && inner.listenerCount('wantTrailers') > 0;
    if (!awaitsTrailers) await this.poll(() => inner.closed || inner.state.localClose === 1);
  }

  protected override isBroken(): boolean {
    return this.#inner.closed && !this.isFinished;
  }

  /** A peer may send its whole message and then refuse the rest of ours. Its message is still to be read. */
  protected override destroy(error: Error): void {
    const inner = this.#inner;
    if (inner.closed && inner.readable) inner.once('end', () => inner.destroy?.());
    else super.destroy(error);
  }

  protected declaredLength(): unknown {
    const headers = this.#inner.sentHeaders;
    for (const name in headers) if (name.toLowerCase() === 'content-length') return headers[name];
    return undefined;
  }

  protected hasCountedBody(): boolean {
    return !this.#hasNoBody();
  }

  protected mayHaveBegun(): boolean {
    const state = this.#inner._writableState;
    return state?.sync !== true || state.length !== 0;
  }

  protected override noteFinish(): void {
    const inner = this.#inner;
    if (inner.aborted || (inner.closed && (inner.rstCode || inner.headersSent === false))) this.noteClose();
    else if (inner.headersSent !== false) super.noteFinish();
  }

  #hasNoBody(): boolean {
    const inner = this.#inner;
    const status = Number(inner.sentHeaders?.[':status'] ?? this.stream.statusCode);
    return inner.headRequest === true || WITHOUT_BODY.includes(status);
  }
}
