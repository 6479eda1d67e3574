// A member's side of a shared output.
import type { Awaitable } from '../core/support/awaitable.js';
import { OutputBody } from '../core/body.js';
import type { Step } from '../core/schedule/call.js';
import type { StreamError } from '../core/errors.js';
import * as hidden from '../core/hidden.js';
import { CHARS, type Chunk } from '../core/support/kind.js';
import { ByteWriteBuffer, CharWriteBuffer, type WriteBuffer } from '../core/write/write-buffer.js';
import { Pusher } from '../core/write/pusher.js';
import type { Member } from './member.js';
import { Mark } from './memory.js';
import { pack } from './messages.js';
import { ThreadGate } from './thread-gate.js';

/** Copies writes into the ring. `push` is called only under the lock. */
class RingSink extends OutputBody<Chunk> {
  pusher!: SharedPusher;
  /** Where this member's last write ended, if that has not been committed. */
  #uncommitted: number | undefined = undefined;
  #hasUnflushed = false;

  constructor(private readonly member: Member) {
    super();
  }

  push(chunk: Chunk): Awaitable<void> {
    this.#hasUnflushed = true;
    const rest = this.#copy(chunk);
    if (rest.length > 0) return this.#pushInParts(rest);
  }

  /** Lets the hub pass on what was pushed under this hold of the lock. */
  commit(): void {
    if (this.#uncommitted === undefined || this.pusher.failure !== undefined) return;
    this.member.memory.set(Mark.Committed, this.#uncommitted);
    this.#uncommitted = undefined;
    this.member.hubBell.ring();
  }

  override async flush(): Promise<void> {
    const { member } = this;
    const { flushes } = member;
    this.commit();
    member.send({ type: 'flush' });
    await this.#until(() => member.flushes > flushes || member.hasClosedWell);
    this.#hasUnflushed = false;
  }

  /** The owner closes under the lock, so that every write that has resolved in any thread is delivered. */
  override async close(): Promise<void> {
    const { member } = this;
    if (member.ownership !== undefined) {
      await this.#until(() => member.lock.tryLock());
      await member.ownership.close();
    } else if (this.#hasUnflushed) {
      await this.flush();
    }
    member.leave();
  }

  override async abort(reason: unknown): Promise<void> {
    const { member } = this;
    const error = this.pusher.failure as StreamError;
    member.wake();
    if (member.ownership === undefined) member.send({ type: 'abort', error: pack(error) });
    else await member.ownership.abort?.(error, reason);
    while (member.fate === undefined) await member.waitForNews();
    member.leave();
  }

  override [hidden.isShared](): boolean {
    return true;
  }

  override [hidden.gatherLimit](): number {
    return 1;
  }

  override [hidden.isTransactional](): boolean {
    return this.member.ownership?.isTransactional?.() === true;
  }

  override toString(): string {
    return this.member.toString();
  }

  /** Copies as much as there is room for, and returns the rest. */
  #copy(chunk: Chunk): Chunk {
    const { memory } = this.member;
    const high = this.#uncommitted ?? memory.get(Mark.High);
    const count = Math.min(chunk.length, memory.get(Mark.Low) + memory.capacity - high);
    memory.write(high, memory.kind.slice(chunk, 0, count));
    memory.set(Mark.High, (this.#uncommitted = high + count));
    return count === chunk.length ? memory.kind.empty : memory.kind.slice(chunk, count, chunk.length);
  }

  #pushInParts(chunk: Chunk): Promise<void> {
    const { dataBell, hubBell } = this.member;
    let rest = chunk;
    return this.#until(() => {
      dataBell.listen();
      rest = this.#copy(rest);
      hubBell.ring();
      return rest.length === 0;
    });
  }

  async #until(isDone: () => boolean): Promise<void> {
    for (;;) {
      if (this.pusher.failure !== undefined) throw this.pusher.failure;
      if (isDone()) return;
      if (this.member.fate !== undefined) throw this.member.fate;
      await this.member.waitForNews();
    }
  }
}

class OutputGate extends ThreadGate {
  /** The steps of `flush` and `close`. They add nothing, so another thread's guard need not hold them up. */
  readonly lockless = new WeakSet<Step<unknown>>();
  /** The steps of filters and copies. These cannot try again, so they leave ABANDONED to a call that can. */
  readonly heedless = new WeakSet<Step<unknown>>();
  /** A write was cancelled after it had begun. It is whole all the same, so the lock is kept until it is through. */
  #isLingering = false;

  constructor(
    member: Member,
    private readonly sink: RingSink,
  ) {
    super(member);
  }

  override advance(): void {
    if (this.#isLingering) this.letGo();
    super.advance();
  }

  protected override admit(step: Step<unknown>): boolean {
    return this.lockless.has(step) || (!this.#isLingering && this.takeLock(!this.heedless.has(step)));
  }

  protected letGo(): void {
    const { sink } = this;
    this.#isLingering = !sink.pusher.hasRoom() && sink.pusher.failure === undefined;
    if (this.#isLingering) return;
    sink.commit();
    this.member.lock.unlock();
  }
}

/** A pusher that gathers nothing: a write that has resolved is in the shared memory, and outlives its thread. */
export class SharedPusher extends Pusher<Chunk> {
  readonly #gate: OutputGate;

  constructor(member: Member) {
    const { kind } = member.memory;
    const sink = new RingSink(member);
    const gate = new OutputGate(member, sink);
    super(kind, (kind === CHARS ? new CharWriteBuffer() : new ByteWriteBuffer()) as WriteBuffer<Chunk>, sink, gate);
    sink.pusher = this;
    this.#gate = gate;
    member.onChange = () => {
      if (member.fate !== undefined && !member.hasClosedWell && !member.hasLeft) void this.fail(member.fate);
      gate.advance();
    };
  }

  override giveStep(chunk: Chunk): Step<void> {
    const step = super.giveStep(chunk);
    this.#gate.heedless.add(step);
    return step;
  }

  override drainStep(action?: () => Awaitable<void>): Step<void> {
    const step = super.drainStep(action);
    this.#gate.lockless.add(step);
    return step;
  }
}
