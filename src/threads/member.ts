import { StreamError } from '../core/errors.js';
import { BYTES, CHARS, type Chunk } from '../core/support/kind.js';
import { Wakeup } from '../core/support/wakeup.js';
import { Bell } from './bell.js';
import { ThreadLock } from './lock.js';
import { SharedMemory, Word } from './memory.js';
import { unpack, type ToHub, type ToMember } from './messages.js';
import type { Admission } from './ticket.js';

/** What a member has to do in the thread that owns the stream, where its hub is at hand. */
export interface Ownership {
  /** The error that broke the stream, as it was before it went through a port. */
  readonly failure: StreamError | undefined;
  close(): Promise<void>;
  abort?(error: StreamError, reason: unknown): Promise<void>;
  isTransactional?(): boolean;
}

/** One handle's connection to a shared stream. The owner's handle is a member like any other. */
export class Member {
  readonly memory: SharedMemory;
  readonly lock: ThreadLock;
  readonly hubBell: Bell;
  readonly dataBell: Bell;
  /** The stream's failure, and where an input has it. */
  failure: { error: StreamError; position: number } | undefined = undefined;
  interruption: StreamError | undefined = undefined;
  flushes = 0;
  hasClosedWell = false;
  hasLeft = false;
  /** The answer to every call, once the hub is gone. */
  fate: StreamError | undefined = undefined;
  /** Called on a chance to take the lock, and when the hub has gone. */
  onChange: () => void = () => {};
  readonly #admission: Admission;
  readonly #news = new Wakeup();
  #isWaitingAtGate = false;
  #isWaitingForNews = false;

  constructor(
    admission: Admission,
    readonly ownership?: Ownership,
  ) {
    const { port, buffer, isText, id } = (this.#admission = admission);
    this.memory = new SharedMemory<Chunk>(isText ? CHARS : BYTES, buffer);
    this.lock = new ThreadLock(this.memory.words, id, () => this.#change());
    this.hubBell = new Bell(this.memory.words, Word.HubBell);
    this.dataBell = new Bell(this.memory.words, Word.DataBell, () => this.wake());
    port.on('message', (message: ToMember) => this.#receive(message));
    port.on('close', () => this.#loseHub());
    // A port that has closed already emits nothing more. The only sign of that is that it cannot be referenced.
    port.ref();
    if ((port as { hasRef?(): boolean }).hasRef?.() === false) this.#loseHub();
    port.unref();
  }

  /** Whether the hub has closed or gone. `fate` may still be on its way. */
  isClosed(): boolean {
    return this.fate !== undefined || Atomics.load(this.memory.words, Word.IsClosed) === 1;
  }

  send(message: ToHub): void {
    this.#admission.port.postMessage(message);
  }

  /** Resolves to `value` after a message, a ring of a bell that the member listens to, or `wake()`. */
  waitForNews<T = void>(value?: T): Promise<T> {
    this.#isWaitingForNews = true;
    this.#keepAlive();
    return this.#news.wait(value);
  }

  wake(): void {
    if (!this.#isWaitingForNews) return;
    this.#isWaitingForNews = false;
    this.#keepAlive();
    this.#news.notify();
  }

  setWaitingAtGate(isWaiting: boolean): void {
    if (isWaiting === this.#isWaitingAtGate) return;
    this.#isWaitingAtGate = isWaiting;
    this.#keepAlive();
  }

  /** The rings end this member's own sleeps, which cannot be cancelled. */
  leave(): void {
    this.hasLeft = true;
    this.lock.giveUp();
    this.lock.bell.ring();
    this.dataBell.ring();
    this.#admission.port.close();
  }

  toString(): string {
    return `Shared(${this.#admission.name})`;
  }

  /** `Atomics.waitAsync` does not keep a thread alive, so the port does, for as long as a call waits. */
  #keepAlive(): void {
    if (this.#isWaitingAtGate || this.#isWaitingForNews) this.#admission.port.ref();
    else this.#admission.port.unref();
  }

  #receive(message: ToMember): void {
    if (message.type === 'failure')
      this.failure = { error: this.ownership?.failure ?? unpack(message.error), position: message.position };
    else if (message.type === 'flushed') this.flushes++;
    else if (message.type === 'closed') this.hasClosedWell = true;
    else if (this.#isWaitingForNews) this.interruption = unpack(message.error);
    this.wake();
  }

  #loseHub(): void {
    const reason =
      Atomics.load(this.memory.words, Word.IsClosed) === 1
        ? 'its owner has closed it'
        : 'the thread that owned it has ended, or the port of its ticket was sent elsewhere';
    this.fate ??= this.failure?.error ?? new StreamError('CLOSED', `${this} is closed: ${reason}`);
    this.#change();
  }

  #change(): void {
    this.wake();
    this.onChange();
  }
}
