// Writing to a Node stream. Three things have to be known: when there is room, when the bytes have arrived, and whether
// the stream has ended well. `NodeWriter` learns them as Node's own streams tell them: from `'drain'`, from the callback
// of `write`, and from `'finish'`. Each make that tells them otherwise, or falsely, has a subclass that overrides only
// that; `writer-for.ts` picks it.
import { nextTurn } from '#platform';
import { after, ignore, type Awaitable } from '../../core/support/awaitable.js';
import { ErrorLatch } from '../../core/support/error-latch.js';
import { incomplete } from '../../core/errors.js';
import { Wakeup } from '../../core/support/wakeup.js';
import { listen } from './listen.js';
import { intercept } from './intercept.js';
import { errorOf, hidesDestruction, isDestroyed, type NodeStream } from './shapes.js';

const writers = new WeakMap<NodeStream, NodeWriter>();

/** The writer that is going to end `stream`, if there is one. */
export function writerOf(stream: NodeStream): NodeWriter | undefined {
  return writers.get(stream);
}

/** A state that has no event is looked at after each of this many turns, and then at intervals that grow to a limit. */
const POLLING = { turns: 4, longestInterval: 50 };

/** The calls of an `OutputBody`, on a Node stream. Call `attach` first. */
export class NodeWriter<S extends NodeStream = NodeStream> {
  /** Raised as soon as a write would fail. */
  readonly failed = new ErrorLatch();
  /** Bytes that the stream has confirmed. */
  arrived = 0;
  protected written = 0;
  protected isFinished = false;
  /** `close` or `abort` has been called. */
  protected isLeaving = false;
  /** Whether `write` is known to call back. One that has been replaced, or has fewer parameters, may drop the callback. */
  protected callsBack: boolean;
  protected readonly stops: (() => void)[] = [];
  readonly #jobsAfterWriting: (() => void)[] = [];
  readonly #news = new Wakeup();
  #failure: { error: unknown } | undefined = undefined;
  /** What a write would fail with, on a stream that has gone and lost nothing. */
  #gone: unknown = undefined;
  #callbacksDue = 0;
  #isFull = false;
  #hasClosed = false;

  constructor(
    protected readonly stream: S,
    protected readonly leavesOpen: boolean,
  ) {
    this.callsBack = (stream.write?.length ?? 0) >= 3 && !Object.hasOwn(stream, 'write');
  }

  /** Starts to listen, and finds out what has happened to the stream before. */
  attach(): void {
    const { stream } = this;
    if (!this.leavesOpen) writers.set(stream, this);
    this.isFinished = this.hasFinished();
    this.#hasClosed = stream.destroyed === true && stream._writableState?.closeEmitted !== false;
    this.stops.push(
      listen(stream, {
        error: (error) => this.fail(error),
        drain: () => this.noteDrain(),
        finish: () => this.noteFinish(),
        close: () => {
          this.#hasClosed = true;
          this.noteClose();
        },
      }),
    );
    if (hidesDestruction(stream)) this.stops.push(intercept(stream, 'destroy', (error) => this.#noteDestroy(error)));
    const error = errorOf(stream);
    if (error !== undefined) this.fail(error);
    else if (stream._writableState?.errorEmitted) this.fail(new Error('The stream had already failed'));
    else if (isDestroyed(stream)) this.noteClose();
  }

  push(chunk: Uint8Array): Awaitable<void> {
    if (this.#gone !== undefined) this.fail(this.#gone);
    this.#throwIfFailed();
    // Set first, since a stream may drain before its write returns.
    this.#isFull = true;
    this.written += chunk.length;
    if (this.write(chunk) !== false) this.#isFull = false;
    return this.until(() => !this.#isFull);
  }

  /** As `whenConfirmed`, and has a stream that holds bytes back by design pass them on. */
  flush(): Awaitable<void> {
    return this.whenConfirmed();
  }

  close(): Awaitable<void> {
    this.isLeaving = true;
    this.#throwIfFailed();
    return after(this.leavesOpen ? this.flush() : this.finish(), () => this.detach());
  }

  abort(reason: unknown): void {
    this.isLeaving = true;
    this.fail(reason);
    if (this.leavesOpen) return this.#detachWhenQuiet();
    this.stream.on('error', ignore);
    try {
      this.destroy(reason instanceof Error ? reason : new Error(String(reason)));
    } finally {
      this.detach();
    }
  }

  /** Stops listening. The errors of a stream that is not left open have nowhere to go from now on. */
  detach(): void {
    const { stream } = this;
    if (this.stops.length === 0) return;
    for (const stop of this.stops.splice(0)) stop();
    if (this.leavesOpen) return;
    stream.on('error', ignore);
    writers.delete(stream);
    for (const job of this.#jobsAfterWriting.splice(0)) job();
  }

  /** Has `job` run when the stream has been ended or destroyed. */
  afterWriting(job: () => void): void {
    this.#jobsAfterWriting.push(job);
  }

  /** Nobody will read what the stream makes of its writes. As on a pipe, those that wait or follow fail; `close` need not. */
  noteReaderGone(): void {
    this.#gone ??= Object.assign(new Error('EPIPE: its reading end has been closed'), { code: 'EPIPE' });
    if (this.#isFull || this.hasBacklog()) this.fail(this.#gone);
    else this.failed.raise(this.#gone);
  }

  /** Whether it has failed with writes under way. A stream that never calls back, and closes when idle, is taken to have none. */
  hasLostData(): boolean {
    if (this.#failure === undefined || this.arrived === this.written) return false;
    return this.callsBack || this.#failure.error !== this.#gone || this.hasBacklog();
  }

  // ─── What the makes differ in ───

  /** Whether the stream had ended well before we came. */
  protected hasFinished(): boolean {
    const { stream } = this;
    return stream._writableState?.finished ?? (stream.writableEnded === true && stream.writableFinished === true);
  }

  /** Hands over a chunk, which `written` already counts. Returns false if the stream is full until `noteDrain`. */
  protected write(chunk: Uint8Array): unknown {
    const { written } = this;
    const result = this.stream.write?.(chunk, (error) => this.#noteCallback(written, error));
    this.#callbacksDue++;
    return result;
  }

  /** Waits until all that was written has arrived. */
  whenConfirmed(): Awaitable<void> {
    const isConfirmed = (): boolean => this.arrived === this.written;
    if (this.callsBack || isConfirmed()) return this.until(isConfirmed);
    return this.poll(() => {
      if (!this.callsBack && !this.hasBacklog()) this.arrived = this.written;
      return isConfirmed();
    });
  }

  /** Asked of a stream that has not called back: whether it says that it is still at work. */
  protected hasBacklog(): boolean {
    return (this.stream.writableLength ?? this.stream._writableState?.length ?? 0) > 0;
  }

  /** Ends the stream, and waits until that has gone well. */
  protected finish(): Awaitable<void> {
    if (!this.isFinished) this.stream.end?.();
    return this.until(() => this.isFinished && (this.#hasClosed || !this.isFreeingResources()));
  }

  /** Whether a stream that has finished is on its way to `'close'`. A file can yet fail there, as it is synced. */
  protected isFreeingResources(): boolean {
    const { _readableState: readable, _writableState: state } = this.stream;
    return !readable && state?.destroyed === true && state.emitClose === true;
  }

  /** Whether the stream is destroyed. A socket then calls back without an error for the writes that it has cancelled. */
  protected isBroken(): boolean {
    return this.stream.destroyed === true && !this.stream.writableFinished;
  }

  protected destroy(error: Error): void {
    this.stream.destroy?.(error);
  }

  /** Asked when the stream has closed with all writes confirmed: whether its peer has no need to hear of the end. */
  protected needsNoEnd(): boolean {
    return false;
  }

  protected noteDrain(): void {
    this.#isFull = false;
    this.#news.notify();
  }

  protected noteFinish(): void {
    this.isFinished = true;
    // Someone else may have ended it, and then no 'drain' comes.
    this.noteDrain();
  }

  /** The stream takes no more. That is a failure, unless it has finished. */
  protected noteClose(): void {
    if (this.isFinished) return this.#news.notify();
    const position = this.arrived;
    const message = `The Node stream was closed after ${position} bytes, before its writer had finished`;
    const error = errorOf(this.stream);
    if (error !== undefined) return this.fail(error);
    this.#gone = incomplete(message, position, { position });
    if (position < this.written || !this.needsNoEnd()) return this.fail(this.#gone);
    this.isFinished = true;
    this.#news.notify();
    this.failed.raise(this.#gone);
  }

  // ─── For subclasses to call ───

  protected fail(error: unknown): void {
    this.#failure ??= { error };
    this.failed.raise(error);
    this.#news.notify();
  }

  /** Waits until `isDone()`, which is asked after each event. Throws the stream's failure. */
  protected until(isDone: () => boolean): Awaitable<void> {
    return this.#news.until(() => {
      this.#throwIfFailed();
      return isDone();
    });
  }

  /** Runs a call of the stream that takes a callback, and waits for that or for a failure. */
  protected waitFor(call: (done: (error?: unknown) => void) => void): Awaitable<void> {
    let isDone = false;
    this.#throwIfFailed();
    call((error) => {
      if (error) this.fail(errorOf(this.stream) ?? error);
      isDone = true;
      this.#news.notify();
    });
    return this.until(() => isDone);
  }

  /** As `until`, for a state that has no event. It lets a turn pass first, in which a prompt failure shows. */
  protected async poll(isDone: () => boolean): Promise<void> {
    const { setTimeout, clearTimeout } = process.getBuiltinModule('node:timers');
    let timer: NodeJS.Timeout | undefined;
    let looks = 0;
    let hasStopped = false;
    const lookAgain = (): void => {
      if (hasStopped) return;
      if (looks++ < POLLING.turns) nextTurn(lookAgain);
      else timer = setTimeout(lookAgain, Math.min(looks - POLLING.turns, POLLING.longestInterval));
      this.#news.notify();
    };
    lookAgain();
    try {
      await this.until(() => looks > 1 && isDone());
    } finally {
      hasStopped = true;
      clearTimeout(timer);
    }
  }

  #throwIfFailed(): void {
    if (this.#failure !== undefined) throw this.#failure.error;
  }

  /** The callback of the write that ended at byte `end`. */
  #noteCallback(end: number, error: Error | null | undefined): void {
    this.#callbacksDue--;
    this.callsBack = true;
    if (error) this.fail(errorOf(this.stream) ?? error);
    else if (this.isBroken()) this.noteClose();
    else if (this.#failure === undefined) this.arrived = Math.max(this.arrived, end);
    if (this.isLeaving && this.leavesOpen && this.#failure !== undefined) this.#detachWhenQuiet();
    // A request whose response has come emits no 'drain'.
    if (end === this.written) this.noteDrain();
    else this.#news.notify();
  }

  #noteDestroy(error: unknown): void {
    if (error) this.fail(error);
    // A stream may destroy itself as the last step of finishing.
    else if (this.isLeaving && this.arrived === this.written) nextTurn(() => this.noteClose());
    else this.noteClose();
  }

  /** A write that fails emits 'error' after its callback, and that must not go uncaught. */
  #detachWhenQuiet(): void {
    if (this.#callbacksDue === 0 || !this.callsBack) nextTurn(() => this.detach());
  }
}
