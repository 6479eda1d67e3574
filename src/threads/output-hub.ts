import { ignore } from '../core/support/awaitable.js';
import { asStreamError, type StreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import type { Chunk } from '../core/support/kind.js';
import type { Output } from '../core/output.js';
import { ChunkQueue } from '../core/support/chunk-queue.js';
import { Wakeup } from '../core/support/wakeup.js';
import { giveChunk, isTransactional } from '../core/write/writing.js';
import { Hub } from './hub.js';
import { Mark } from './memory.js';
import { pack, unpack, type ToHub } from './messages.js';

/** The most that is copied out as one chunk. */
const PAGE = 32 * 1024;

/** Empties the ring, and passes on to the sink what has been committed. */
export class OutputHub extends Hub {
  readonly #sink: Output<Chunk>;
  /** Out of the ring, and not yet committed. */
  readonly #unfinished: ChunkQueue<Chunk>;
  /** Committed, and not yet given to the sink. */
  readonly #ready: Chunk[] = [];
  #low = 0;
  /** The members that wait for a flush. */
  readonly #flushers: number[] = [];
  #isClosing = false;
  #hasNews = false;
  readonly #news = new Wakeup();
  readonly #running: Promise<void>;

  constructor(sink: Output<Chunk>, capacity: number) {
    const { kind } = sink[hidden.ref].stream;
    super('SharedOutput', sink.toString(), kind, capacity);
    this.#sink = sink;
    this.#unfinished = new ChunkQueue(kind);
    this.#running = this.#run();
    this.#running.catch(ignore);
  }

  close(): Promise<void> {
    this.refuseCalls();
    this.#isClosing = true;
    this.serve();
    return this.#running;
  }

  isTransactional(): boolean {
    return isTransactional(this.#sink[hidden.ref]);
  }

  /** Breaks the stream for every member. Only the first failure counts. Never rejects. */
  async abort(error: StreamError, reason: unknown = error): Promise<void> {
    const isFirst = this.failure === undefined;
    this.failure ??= error;
    this.refuseCalls();
    this.serve();
    await this.#sink.abort(reason);
    if (!isFirst) return;
    this.announce({ type: 'failure', error: pack(error), position: this.#low });
    this.shut();
  }

  protected serve(): void {
    this.#hasNews = true;
    this.#news.notify();
  }

  protected receive(message: ToHub, id: number): void {
    if (message.type === 'abort') void this.abort(unpack(message.error));
    if (message.type === 'flush') this.#flushers.push(id);
    this.serve();
  }

  protected override rollBack(): void {
    this.#collect();
    this.#unfinished.clear();
    this.memory.set(Mark.Committed, this.#low);
  }

  async #run(): Promise<void> {
    try {
      while (!(await this.#deliver())) if (!this.#hasNews) await this.#news.wait();
      await this.#sink.close();
    } catch (error) {
      await this.abort(asStreamError(error, `Cannot write to ${this.#sink}`));
      throw this.failure;
    }
    this.announce({ type: 'closed' });
    this.shut();
  }

  /** One round: all that was committed before it began goes to the sink. Returns whether it was the last. */
  async #deliver(): Promise<boolean> {
    if (this.failure !== undefined) throw this.failure;
    const [flushers, isLast] = [this.#flushers.splice(0), this.#isClosing];
    this.#hasNews = false;
    this.bell.listen();
    this.#collect();
    for (const chunk of this.#ready.splice(0)) await giveChunk(this.#sink[hidden.ref], chunk);
    if (flushers.length > 0) await this.#sink.flush();
    for (const id of flushers) this.tell(id, { type: 'flushed' });
    return isLast;
  }

  #collect(): void {
    const { memory } = this;
    const unfinished = this.#unfinished;
    // In this order, what is committed is never beyond what is copied.
    const committed = memory.get(Mark.Committed);
    for (const high = memory.get(Mark.High); this.#low < high; this.#low += unfinished.last.length)
      unfinished.add(memory.read(this.#low, Math.min(high, this.#low + PAGE)));
    memory.set(Mark.Low, this.#low);
    this.dataBell.ring();
    for (const chunk of unfinished.take(committed - (this.#low - unfinished.size))) this.#ready.push(chunk);
  }
}
