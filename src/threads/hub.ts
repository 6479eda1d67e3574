import type { MessagePort } from 'node:worker_threads';
import type { StreamError } from '../core/errors.js';
import type { Stream } from '../core/schedule/stream.js';
import { CHARS, type Chunk, type Kind } from '../core/support/kind.js';
import { Bell } from './bell.js';
import { ThreadLock } from './lock.js';
import type { Member, Ownership } from './member.js';
import { Death, OwnWord, SharedMemory, Stage, Word } from './memory.js';
import type { ToHub, ToMember } from './messages.js';
import type { Admission, FullTicket } from './ticket.js';

const { MessageChannel, receiveMessageOnPort, threadId } = process.getBuiltinModule('node:worker_threads');

/** Under this id the hub itself takes the lock. Members count from the next. */
const HUB_ID = 1;

/** An open port is never collected, so that of a ticket that was dropped unused is closed here, unless it has been sent. */
const droppedTickets = new FinalizationRegistry<MessagePort>((port) => port.close());

/** The hub's side of the connection to an attached member. */
export interface Attachment {
  readonly port: MessagePort;
  readonly ownWords: Int32Array;
}

/** The part of a shared stream that lives in the owning thread: it moves data, issues tickets, and notices deaths. */
export abstract class Hub implements Ownership {
  failure: StreamError | undefined = undefined;
  protected readonly memory: SharedMemory;
  protected readonly lock: ThreadLock;
  /** By the member's id, from its ticket until its port closes. */
  protected readonly attachments = new Map<number, Attachment>();
  protected owner: Member | undefined = undefined;
  protected isShut = false;
  readonly #bell: Bell;
  readonly #dataBell: Bell;
  readonly #lockBell: Bell;
  #ownerId = 0;
  #lastId = HUB_ID;
  #announcement: ToMember | undefined = undefined;

  constructor(
    private readonly shares: Admission['shares'],
    private readonly name: string,
    readonly beneath: Stream & { readonly kind: Kind<Chunk> },
    capacity: number,
  ) {
    this.memory = SharedMemory.allocate(beneath.kind, capacity);
    const { words } = this.memory;
    this.lock = new ThreadLock(words, HUB_ID, () => this.serve());
    this.#bell = new Bell(words, Word.HubBell, () => this.serve());
    this.#dataBell = new Bell(words, Word.DataBell);
    this.#lockBell = new Bell(words, Word.LockBell);
  }

  /** What the next member has to know. */
  admit(): Admission {
    const { shares, name, memory } = this;
    const ownWords = new Int32Array(new SharedArrayBuffer(8));
    const isText = memory.kind === CHARS;
    return { shares, isText, name, id: ++this.#lastId, ownerThread: threadId, ownWords, ...memory.blocks };
  }

  seatOwner({ id }: Admission, owner: Member): void {
    this.#ownerId = id;
    this.owner = owner;
  }

  /** The ports do not keep the owning thread alive: a ticket may never be used, or a handle never closed. */
  ticket(): FullTicket {
    const { port1: ours, port2: port } = new MessageChannel();
    const ticket = { port, ...this.admit() };
    // The hub's own view, since every copy of the ticket has the first, and its collection tells that all are gone.
    this.#attach(ticket.id, { port: ours, ownWords: new Int32Array(ticket.ownWords.buffer) });
    droppedTickets.register(ticket.ownWords, port);
    return ticket;
  }

  /** Takes a message of a member. */
  hear(message: ToHub, id: number): void {
    if (!this.isShut) this.receive(message, id);
  }

  abstract close(): Promise<void>;

  /** Looks at the shared memory, since a member has rung. */
  abstract serve(): void;

  protected abstract receive(message: ToHub, id: number): void;

  /** For a member that has gone with the lock: undoes what it left unfinished, and says what harm it has done. */
  protected abstract rollBack(id: number): Death;

  /** Told of a member that has gone, once the lock has been put right. */
  protected noteGone(wasAtRisk: boolean): void {
    void wasAtRisk;
  }

  /** Has `serve` called at the next ring. Only attached members ring, and a hub that listens cannot be collected. */
  protected listen(): void {
    if (this.attachments.size > 0 && !this.isShut) this.#bell.listen();
  }

  /** Wakes the members that wait for data. */
  protected ringData(): void {
    this.#dataBell.ring();
    this.owner?.wake();
  }

  tell(id: number, message: ToMember): void {
    if (id === this.#ownerId) this.owner?.receive(message);
    else this.attachments.get(id)?.port.postMessage(message);
  }

  protected tellAll(message: ToMember): void {
    for (const id of [this.#ownerId, ...this.attachments.keys()]) this.tell(id, message);
  }

  /** Tells every member, also those to come. */
  protected announce(message: ToMember): void {
    this.tellAll((this.#announcement = message));
  }

  /** Takes in the messages that have come, without waiting for the event loop. Returns whether there were any. */
  protected readMessages(): boolean {
    let count = 0;
    for (const [id, { port }] of this.attachments)
      for (let entry; (entry = receiveMessageOnPort(port)); count++) this.hear(entry.message as ToHub, id);
    return count > 0;
  }

  protected refuseCalls(stage: Stage): void {
    Atomics.store(this.memory.words, Word.Stage, stage);
    this.#lockBell.ring();
  }

  /** Ends every member's connection, after the messages before. */
  protected shut(): void {
    this.refuseCalls(Stage.Over);
    this.isShut = true;
    this.lock.giveUp();
    for (const { port } of this.attachments.values()) port.close();
    this.#bell.ring();
    this.owner?.loseHub();
  }

  /** Whether the member holds the lock, or has passed it to the hub. */
  protected isHolder(id: number): boolean {
    return Math.abs(Atomics.load(this.memory.words, Word.Holder)) === id;
  }

  #attach(id: number, attachment: Attachment): void {
    const { port } = attachment;
    this.attachments.set(id, attachment);
    port.on('message', (message: ToHub) => this.hear(message, id));
    port.on('close', () => this.#detach(id, attachment)).unref();
    if (this.#announcement !== undefined) port.postMessage(this.#announcement);
    if (this.isShut) port.close();
    this.listen();
  }

  /** A port closes when its member does, or once its thread has stopped for good, wherever that was. */
  #detach(id: number, { ownWords }: Attachment): void {
    this.attachments.delete(id);
    if (this.isShut) return;
    const { words } = this.memory;
    // The next waiter may have been this member. One that is alive claims its turn again.
    Atomics.store(words, Word.NextUp, 0);
    const death = this.isHolder(id) ? this.rollBack(id) : Death.None;
    if (death !== Death.None) {
      Atomics.store(words, Word.Death, Math.max(death, Atomics.load(words, Word.Death)));
      this.lock.unlock();
    }
    this.noteGone(Atomics.load(ownWords, OwnWord.IsAtRisk) === 1);
    for (const bell of [this.#lockBell, this.#dataBell, this.#bell]) bell.ringAnyway();
  }
}
