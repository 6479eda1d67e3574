import { StreamError } from '../core/errors.js';
import type { Stream } from '../core/schedule/stream.js';
import { ErrorLatch } from '../core/support/error-latch.js';
import { BYTES, CHARS, type Chunk } from '../core/support/kind.js';
import { Wakeup } from '../core/support/wakeup.js';
import { ThreadLock } from './lock.js';
import { OwnWord, SharedMemory, Stage, Word } from './memory.js';
import { unpack, type ToHub, type ToMember } from './messages.js';
import type { StallProbe } from './stall-probe.js';
import type { Admission } from './ticket.js';

const { threadId } = process.getBuiltinModule('node:worker_threads');

/** What the owner's member can do, since its hub is at hand. */
export interface Ownership {
  /** The error that broke the stream, as it was before it went through a port. */
  readonly failure: StreamError | undefined;
  /** The source's or the sink's stream. */
  readonly beneath: Stream;
  close(): Promise<void>;
  abort?(error: StreamError, reason: unknown): Promise<void>;
  isTransactional?(): boolean;
}

/** A member's stream, as the member sees it. */
export interface MemberStream {
  /** Told of a chance to take the lock, of a message, and that the hub has gone. */
  noteChange(): void;
}

/** One handle's connection to a shared stream. The owner's and the attached ones differ in how they reach the hub. */
export abstract class Member {
  abstract readonly ownership: Ownership | undefined;
  /** Only an owner in the main thread has one. */
  abstract readonly probe: StallProbe | undefined;
  readonly memory: SharedMemory;
  readonly lock: ThreadLock;
  /** The hub runs in this thread, so this thread cannot be blocked while the stream is in use. */
  readonly isBesideHub: boolean;
  /** The stream's failure, and where an input has it. */
  failure: { error: StreamError; position: number } | undefined = undefined;
  interruption: StreamError | undefined = undefined;
  /** Raised when an output's sink can take no more, though no write may have failed yet. */
  readonly sinkLost = new ErrorLatch();
  /** How many of its posts the hub has confirmed. */
  confirmed = 0;
  hasClosedWell = false;
  hasLeft = false;
  /** The answer to every call, once the hub is gone. */
  fate: StreamError | undefined = undefined;
  readonly #admission: Admission;
  readonly #news = new Wakeup();
  /** The stream while its calls wait, when nothing else may refer to it. */
  #kept: MemberStream | undefined = undefined;
  #isWaitingForNews = false;
  /** The number of the first interruption that came after the wait for news began. */
  #nextInterruption = 0;
  #isWaitingAtGate = false;
  #isUnconfirmed = false;

  constructor(admission: Admission) {
    this.#admission = admission;
    this.memory = new SharedMemory<Chunk>(admission.isText ? CHARS : BYTES, admission);
    this.lock = new ThreadLock(this.memory.words, admission.id, () => this.#change());
    this.isBesideHub = admission.ownerThread === threadId;
  }

  abstract send(message: ToHub): void;

  /** Has the hub look at the shared memory. */
  abstract ringHub(): void;

  /** Makes new data in the ring count as news. Look at the ring after this, never only before. */
  listenForData(): void {}

  /** Takes in the messages that have come, without waiting for the event loop. */
  readMessages(): void {}

  /** Names the stream that the member works for. */
  abstract serve(stream: MemberStream): void;

  /** Whether the hub has closed or gone. `fate` may still be on its way. */
  isClosed(): boolean {
    return this.fate !== undefined || this.#stage() !== Stage.Open;
  }

  /** What calls on a closed stream fail with; undefined until that is known. */
  refusal(): StreamError | undefined {
    return this.fate ?? (this.#stage() === Stage.Closing ? this.#closedError() : undefined);
  }

  /** Resolves to `value` after a message, a ring of a bell that the member listens to, or `wake()`. */
  waitForNews<T = void>(value?: T): Promise<T> {
    this.#isWaitingForNews = true;
    this.#nextInterruption = Atomics.load(this.memory.words, Word.Interruptions);
    this.#noteWaits();
    return this.#news.wait(value);
  }

  /** Whether `waitForNews` is pending. */
  needsNews(): boolean {
    return this.#isWaitingForNews;
  }

  wake(): void {
    if (!this.#isWaitingForNews) return;
    this.#isWaitingForNews = false;
    this.#noteWaits();
    this.#news.notify();
  }

  /** Says whether the first call at the gate waits for something that another thread or the hub will do. */
  setWaitingAtGate(isWaiting: boolean): void {
    if (isWaiting === this.#isWaitingAtGate) return;
    this.#isWaitingAtGate = isWaiting;
    this.#noteWaits();
  }

  /** Says whether calls wait for the hub to confirm a post. */
  setUnconfirmed(isUnconfirmed: boolean): void {
    if (isUnconfirmed === this.#isUnconfirmed) return;
    this.#isUnconfirmed = isUnconfirmed;
    this.#noteWaits();
  }

  /** See `OwnWord.IsAtRisk`. */
  setAtRisk(isAtRisk: boolean): void {
    Atomics.store(this.#admission.ownWords, OwnWord.IsAtRisk, Number(isAtRisk));
  }

  /** Ends the connection. */
  leave(): void {
    this.hasLeft = true;
    this.lock.giveUp();
    this.setWaitingAtGate(false);
  }

  /** Takes a message of the hub. */
  receive(message: ToMember): void {
    if (message.type === 'ping') return this.lock.ring();
    if (message.type === 'sinkLost') return this.sinkLost.raise(unpack(message.error));
    if (message.type === 'failure')
      this.failure = { error: this.ownership?.failure ?? unpack(message.error), position: message.position };
    else if (message.type === 'confirmed') this.confirmed += message.count;
    else if (message.type === 'closed') this.hasClosedWell = true;
    else if (this.#isWaitingForNews && message.number >= this.#nextInterruption)
      this.interruption = unpack(message.error);
    if (message.type === 'confirmed') this.#change();
    else this.wake();
  }

  /** Told that the hub has gone, after its last message. */
  loseHub(): void {
    this.fate ??= this.failure?.error ?? this.#closedError();
    this.#change();
  }

  toString(): string {
    return `Shared(${this.#admission.name})`;
  }

  /** The stream, unless it has been collected. */
  protected abstract stream(): MemberStream | undefined;

  /** `Atomics.waitAsync` does not keep a thread alive, so something else has to, for as long as a call waits. */
  protected abstract keepAlive(isWaiting: boolean): void;

  #noteWaits(): void {
    const isWaiting = this.#isWaitingAtGate || this.#isWaitingForNews || this.#isUnconfirmed;
    this.#kept = isWaiting ? (this.#kept ?? this.stream()) : undefined;
    this.keepAlive(isWaiting);
  }

  #stage(): Stage {
    return this.memory.words[Word.Stage];
  }

  #closedError(): StreamError {
    const reason =
      this.#stage() === Stage.Open
        ? 'the thread that owned it has ended, or the port of its ticket was sent elsewhere'
        : 'its owner has closed it';
    return new StreamError('CLOSED', `${this} is closed: ${reason}`);
  }

  #change(): void {
    const stream = this.#kept ?? this.stream();
    this.wake();
    stream?.noteChange();
  }
}
