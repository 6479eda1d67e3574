// The hub of a shared output works in rounds. Each empties the ring, takes in the members' posts, and gives the sink
// what has been committed. Members get room and confirmations only as a round begins, so a slow sink slows them all.
import { asStreamError, StreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import type { Output } from '../core/output.js';
import { DONE, ignore } from '../core/support/awaitable.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';
import type { Chunk } from '../core/support/kind.js';
import { forgetWaiters, watchWaiters, type LockWaiters } from '../core/support/last-checks.js';
import { Wakeup } from '../core/support/wakeup.js';
import { Unreported } from '../core/write/unreported.js';
import { giveChunk } from '../core/write/writing.js';
import { isTransactional } from '../core/write/writing-handle.js';
import { Hub } from './hub.js';
import { Death, Mark, OwnWord, Stage, Word } from './memory.js';
import { pack, unpack, type Post, type ToHub, type ToMember } from './messages.js';
import type { FullTicket } from './ticket.js';

const { setTimeout: sleep } = process.getBuiltinModule('node:timers/promises');

/** The most that is copied out as one chunk. */
const PAGE = 32 * 1024;
/** When the owner closes, for how many milliseconds a thread that is running has to tell its own callers of lost writes. */
const GRACE = 500;
const GRACE_STEP = 5;

/** Empties the ring, and passes on to the sink what has been committed. */
export class OutputHub extends Hub implements LockWaiters {
  readonly #sink: Output<Chunk>;
  /** What the holder has written, and not yet committed. */
  readonly #unfinished: ChunkQueue<Chunk>;
  /** Committed, and not yet given to the sink. */
  readonly #ready: ChunkQueue<Chunk>;
  /** How far the ring has been copied out, and how far that is known to be committed. */
  #low = 0;
  #committed = 0;
  /** The posts since the last round, each with its member's id. */
  readonly #inbox: [number, Post][] = [];
  /** The posts that wait for the lock, by member. */
  readonly #waiting = new Map<number, Post[]>();
  /** How many posts of each member have been dealt with, and not yet confirmed. */
  readonly #unconfirmed = new Map<number, number>();
  /** The members that wait for a flush. */
  readonly #flushers = new Set<number>();
  /** A member has gone with writes that it had told nobody of. */
  #hasLostWrites = false;
  readonly #unreported: Unreported;
  #warnedOf: StreamError | undefined = undefined;
  #wasHolding = false;
  #isClosing = false;
  #hasNews = false;
  readonly #news = new Wakeup();
  readonly #running: Promise<void>;
  readonly #stopWatching: () => void;

  constructor(sink: Output<Chunk>, capacity: number) {
    const { stream } = sink[hidden.ref];
    super('SharedOutput', sink.toString(), stream, capacity);
    this.#sink = sink;
    this.#unfinished = new ChunkQueue(stream.kind);
    this.#ready = new ChunkQueue(stream.kind);
    this.#unreported = new Unreported(this);
    // Later, since a sink that has failed already says so at once, before the owner has its member.
    this.#stopWatching = stream.watch((error) => void DONE.then(() => this.#noteSinkLost(error as StreamError)));
    this.#running = this.#run();
    this.#running.catch(ignore);
  }

  override ticket(): FullTicket {
    if (!this.isShut) watchWaiters(this);
    return super.ticket();
  }

  /** For the owner, which holds the lock from now on. */
  close(): Promise<void> {
    if (this.failure === undefined) this.refuseCalls(Stage.Closing);
    this.readMessages();
    this.#isClosing = true;
    this.serve();
    return this.#running;
  }

  isTransactional(): boolean {
    return isTransactional(this.#sink[hidden.ref]);
  }

  /** Breaks the stream for every member. Only the first failure counts. Never rejects. */
  async abort(error: StreamError, reason: unknown = error): Promise<void> {
    if (this.isShut) return;
    const isFirst = this.failure === undefined;
    this.failure ??= error;
    this.refuseCalls(Stage.Over);
    this.serve();
    await this.#sink.abort(reason);
    if (isFirst) this.#end({ type: 'failure', error: pack(error), position: this.#low });
  }

  serve(): void {
    this.#hasNews = true;
    this.#news.notify();
  }

  /** The event loop has run dry, and the owner has not closed: delivers what has been posted, or warns of what is lost. */
  failDeadlocked(): boolean {
    if (this.readMessages()) return true;
    const loss = this.#findLoss();
    if (loss !== undefined) this.#unreported.add((this.#warnedOf ??= loss));
    else this.#unreported.remove(this.#warnedOf);
    // Only on a change, or each dry spell would bring the warning back.
    const isHolding = this.#waiting.size > 0;
    if (isHolding !== this.#wasHolding) this.#unreported.setHolding((this.#wasHolding = isHolding));
    return false;
  }

  override toString(): string {
    return `Shared(${this.#sink})`;
  }

  protected receive(message: ToHub, id: number): void {
    if (this.#isClosing || message.type === 'patch') return;
    if (message.type === 'abort') void this.abort(unpack(message.error));
    else this.#inbox.push([id, message]);
    this.serve();
  }

  protected rollBack(id: number): Death {
    this.#gather();
    // Its last post was the release.
    if (!this.isHolder(id)) return Death.None;
    const dropped = this.#unfinished.clear();
    this.memory.set(Mark.Committed, (this.#committed = this.#low));
    return dropped.length > 0 ? Death.Harmful : Death.Harmless;
  }

  protected override noteGone(wasAtRisk: boolean): void {
    this.#hasLostWrites ||= wasAtRisk;
    if (this.attachments.size === 0 && this.#findLoss() === undefined) forgetWaiters(this);
    this.serve();
  }

  /** A sink whose reader has left may have had all of its data, and close well. That concerns only the pipes that wait. */
  #noteSinkLost(error: StreamError): void {
    if (this.isShut || this.failure !== undefined) return;
    if (this.#sink.isBad()) void this.abort(error);
    else this.announce({ type: 'sinkLost', error: pack(error) });
  }

  async #run(): Promise<void> {
    let loss: StreamError | undefined;
    try {
      while (!(await this.#deliver())) if (!this.#hasNews) await this.#news.wait();
      for (let left = GRACE; left > 0 && this.#isAnyAtRisk(); left -= GRACE_STEP) await sleep(GRACE_STEP);
      loss = this.#findLoss();
      if (loss !== undefined && this.isTransactional()) throw loss;
      await this.#sink.close();
    } catch (error) {
      await this.abort(asStreamError(error, `Cannot write to ${this.#sink}`));
      throw this.failure;
    }
    if (this.failure !== undefined) throw this.failure;
    this.#end({ type: 'closed' });
    if (loss !== undefined) throw loss;
  }

  /** One round: all that was committed before it began goes to the sink. Returns whether it was the last. */
  async #deliver(): Promise<boolean> {
    if (this.failure !== undefined) throw this.failure;
    const isLast = this.#isClosing;
    this.#hasNews = false;
    this.listen();
    this.#gather();
    if (isLast) this.#admitWaiting();
    else if (this.#waiting.size > 0 && this.lock.lockOrQueue()) this.#unlock();
    this.memory.set(Mark.Low, this.#low);

    const confirmations = [...this.#unconfirmed];
    const flushers = new Set(this.#flushers);
    this.#unconfirmed.clear();
    this.#flushers.clear();
    for (const [id, count] of confirmations) if (!flushers.has(id)) this.tell(id, { type: 'confirmed', count });
    for (const chunk of this.#ready.clear()) await giveChunk(this.#sink[hidden.ref], chunk);
    if (flushers.size > 0) await this.#sink.flush();
    for (const [id, count] of confirmations) if (flushers.has(id)) this.tell(id, { type: 'confirmed', count });
    return isLast;
  }

  /** Takes in the ring and the posts. A post stays behind those of its member that wait for the lock. */
  #gather(): void {
    this.#copyRing();
    for (const [id, post] of this.#inbox.splice(0)) {
      const waiting = this.#waiting.get(id);
      if (waiting !== undefined) waiting.push(post);
      else if (post.type === 'write') this.#waiting.set(id, [post]);
      else this.#take(id, post);
    }
  }

  #take(id: number, post: Post): void {
    const { kind } = this.memory;
    this.#unconfirmed.set(id, (this.#unconfirmed.get(id) ?? 0) + 1);
    if (post.type === 'flush') this.#flushers.add(id);
    else if (post.type === 'write') this.#ready.add(kind.from('chunk', post.chunk));
    else if (post.type === 'part') this.#unfinished.add(kind.from('chunk', post.chunk));
    else {
      this.#commit(this.#low);
      this.memory.set(Mark.Committed, this.#low);
      if (post.unlocks) this.#unlock();
    }
  }

  /** Uses the lock, which the hub has, for the writes that wait, and then frees it. */
  #unlock(): void {
    this.#admitWaiting();
    this.lock.giveUp();
    this.lock.unlock();
  }

  #admitWaiting(): void {
    this.#copyRing();
    for (const [id, posts] of this.#waiting) for (const post of posts) this.#take(id, post);
    this.#waiting.clear();
  }

  #copyRing(): void {
    const { memory } = this;
    const unfinished = this.#unfinished;
    // In this order, what is committed is never beyond what is copied.
    const committed = memory.get(Mark.Committed);
    for (const high = memory.get(Mark.High); this.#low < high; this.#low += unfinished.last.length)
      unfinished.add(memory.read(this.#low, Math.min(high, this.#low + PAGE)));
    if (committed > this.#committed) this.#commit(committed);
  }

  /** Makes ready all that is unfinished, but for what lay in the ring from `position` on. */
  #commit(position: number): void {
    this.#committed = position;
    for (const chunk of this.#unfinished.take(this.#unfinished.size - (this.#low - position))) this.#ready.add(chunk);
  }

  #isAnyAtRisk(): boolean {
    return [...this.attachments.values()].some(({ ownWords }) => Atomics.load(ownWords, OwnWord.IsAtRisk) === 1);
  }

  /** The error for writes that will not arrive, and that no call has reported. */
  #findLoss(): StreamError | undefined {
    if (Atomics.load(this.memory.words, Word.Death) === Death.Harmful) {
      const problem = `A thread ended, or dropped its guard, while it held the lock of ${this}`;
      return new StreamError('ABANDONED', `${problem}. Its unfinished writes were dropped`);
    }
    if (!this.#hasLostWrites && !this.#isAnyAtRisk()) return undefined;
    const problem = `Writes to ${this} are lost: they were still waiting, held by a filter, or had failed unseen`;
    return new StreamError('ABANDONED', `${problem}. Await close() on each attached handle before the owner closes`);
  }

  #end(news: ToMember): void {
    // Whoever writes to the ring holds the lock.
    if (this.#isClosing || this.lock.tryLock(1)) this.memory.recycle();
    this.#stopWatching();
    forgetWaiters(this);
    this.#unreported.remove(this.#warnedOf);
    if (this.#wasHolding) this.#unreported.setHolding(false);
    this.announce(news);
    this.shut();
  }
}
