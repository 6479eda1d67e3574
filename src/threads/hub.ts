import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { StreamError } from '../core/errors.js';
import { CHARS, type Chunk, type Kind } from '../core/support/kind.js';
import { Bell } from './bell.js';
import type { Ownership } from './member.js';
import { SharedMemory, Word } from './memory.js';
import type { ToHub, ToMember } from './messages.js';
import type { Admission } from './ticket.js';

/** The part of a shared stream that lives in the owning thread: it moves data, issues tickets, and notices deaths. */
export abstract class Hub implements Ownership {
  failure: StreamError | undefined = undefined;
  protected readonly memory: SharedMemory;
  protected readonly bell: Bell;
  protected readonly dataBell: Bell;
  protected readonly lockBell: Bell;
  readonly #ports = new Map<number, MessagePort>();
  #lastId = 0;
  #announcement: ToMember | undefined = undefined;
  #isShut = false;

  constructor(
    private readonly shares: Admission['shares'],
    private readonly name: string,
    kind: Kind<Chunk>,
    capacity: number,
  ) {
    this.memory = SharedMemory.allocate(kind, capacity);
    const { words } = this.memory;
    this.bell = new Bell(words, Word.HubBell, () => this.serve());
    this.dataBell = new Bell(words, Word.DataBell);
    this.lockBell = new Bell(words, Word.LockBell);
  }

  /** The ports do not keep the owning thread alive: a ticket may never be used, or a handle never closed. */
  admit(): Admission {
    const { port1: ours, port2: port } = new MessageChannel();
    const { shares, name, memory } = this;
    const id = ++this.#lastId;
    this.#ports.set(id, ours);
    ours.on('message', (message: ToHub) => this.#isShut || this.receive(message, id));
    ours.on('close', () => this.#bury(id)).unref();
    if (this.#announcement !== undefined) ours.postMessage(this.#announcement);
    if (this.#isShut) ours.close();
    const isUsed = new Int32Array(new SharedArrayBuffer(4));
    return { port, shares, isText: memory.kind === CHARS, name, id, buffer: memory.buffer, isUsed };
  }

  abstract close(): Promise<void>;

  /** Looks at the shared memory, since a member has rung. */
  protected abstract serve(): void;

  protected abstract receive(message: ToHub, id: number): void;

  /** Undoes what a member that died with the lock left unfinished. */
  protected rollBack(): void {}

  protected tell(id: number, message: ToMember): void {
    this.#ports.get(id)?.postMessage(message);
  }

  /** Tells every member, also those to come. */
  protected announce(message: ToMember): void {
    this.#announcement = message;
    for (const port of this.#ports.values()) port.postMessage(message);
  }

  /** Makes members wait for their fate instead of starting calls. */
  protected refuseCalls(): void {
    Atomics.store(this.memory.words, Word.IsClosed, 1);
  }

  /** Ends every member's connection, after the messages before. */
  protected shut(): void {
    this.refuseCalls();
    this.#isShut = true;
    for (const port of this.#ports.values()) port.close();
    this.bell.ring();
  }

  protected unlock(): void {
    Atomics.store(this.memory.words, Word.Holder, 0);
    this.lockBell.ring();
  }

  /** A port closes when its member does, or once its thread has stopped for good, wherever that was. */
  #bury(id: number): void {
    this.#ports.delete(id);
    if (this.#isShut) return;
    const { words } = this.memory;
    // The heir may have been this member. One that is alive claims its turn again.
    Atomics.store(words, Word.Heir, 0);
    if (Math.abs(Atomics.load(words, Word.Holder)) === id) {
      this.rollBack();
      Atomics.store(words, Word.IsAbandoned, 1);
      this.unlock();
    }
    for (const bell of [this.lockBell, this.dataBell, this.bell]) bell.ringAnyway();
  }
}
