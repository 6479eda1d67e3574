import type { MessagePort } from 'node:worker_threads';
import { Bell } from './bell.js';
import { Member, type MemberStream } from './member.js';
import { Word } from './memory.js';
import type { ToHub, ToMember } from './messages.js';
import type { FullTicket } from './ticket.js';

const { receiveMessageOnPort } = process.getBuiltinModule('node:worker_threads');

/** An open port is never collected, so that of a handle that was dropped unclosed is closed here. */
const dropped = new FinalizationRegistry<Member>((member) => member.leave());

/** The member that a ticket admits. It reaches the hub through bells and a port. */
export class AttachedMember extends Member {
  readonly ownership = undefined;
  readonly probe = undefined;
  readonly #port: MessagePort;
  readonly #hubBell = new Bell(this.memory.words, Word.HubBell);
  readonly #dataBell = new Bell(this.memory.words, Word.DataBell, () => this.wake());
  /** Weak, since the port keeps the member alive, and a handle that is dropped must be collected. */
  #stream: WeakRef<MemberStream> | undefined = undefined;

  constructor(ticket: FullTicket) {
    super(ticket);
    const port = (this.#port = ticket.port);
    port.on('message', (message: ToMember) => this.receive(message));
    port.on('close', () => this.loseHub());
    // A port that has closed already emits nothing more. The only sign of that is that it cannot be referenced.
    port.ref();
    if ((port as { hasRef?(): boolean }).hasRef?.() === false) this.loseHub();
    port.unref();
  }

  send(message: ToHub): void {
    this.#port.postMessage(message);
  }

  ringHub(): void {
    this.#hubBell.ring();
  }

  override listenForData(): void {
    this.#dataBell.listen();
  }

  override readMessages(): void {
    for (let entry; (entry = receiveMessageOnPort(this.#port));) this.receive(entry.message as ToMember);
  }

  serve(stream: MemberStream): void {
    this.#stream = new WeakRef(stream);
    dropped.register(stream, this, this);
  }

  /** The ring ends this member's own sleep, which cannot be cancelled. */
  override leave(): void {
    super.leave();
    dropped.unregister(this);
    this.#dataBell.ring();
    this.#port.close();
  }

  protected stream(): MemberStream | undefined {
    return this.#stream?.deref();
  }

  protected keepAlive(isWaiting: boolean): void {
    if (isWaiting) this.#port.ref();
    else this.#port.unref();
  }
}
