// A member's side of a shared input.
import type { Awaitable } from '../core/support/awaitable.js';
import { InputBody } from '../core/body.js';
import type { Stream } from '../core/schedule/stream.js';
import type { Chunk } from '../core/support/kind.js';
import { ReadBuffer } from '../core/read/read-buffer.js';
import { InputGate, type ReadStep } from './input-gate.js';
import type { Member } from './member.js';
import { Mark, Word } from './memory.js';

/** How much a member copies at a time. Others will consume much of it, so more would be wasted. */
const PAGE = 32 * 1024;

/** Copies out of the ring what follows the read buffer. Called only under the lock, and delivers only then. */
class RingSource extends InputBody<Chunk> {
  buffer!: SharedReadBuffer;

  constructor(private readonly member: Member) {
    super();
  }

  pull(): Awaitable<Chunk | null> {
    const { member, buffer } = this;
    const { memory, failure, interruption } = member;
    const position = buffer.position + buffer.size;
    member.interruption = undefined;
    if (interruption !== undefined) throw interruption;
    if (position === failure?.position) throw failure.error;
    if (position === memory.get(Mark.End)) return null;
    // A long `skip` must not make the hub keep all that it has passed.
    buffer.commit();
    memory.set(Mark.Committed, memory.consumed);
    memory.set(Mark.Wanted, position);
    let chunk = this.#copy(position);
    if (chunk === undefined) {
      member.listenForData();
      chunk = position === memory.get(Mark.End) ? memory.kind.empty : this.#copy(position);
    }
    if (chunk === undefined || memory.get(Mark.High) - position < memory.capacity / 2) member.ringHub();
    return chunk ?? member.waitForNews(memory.kind.empty);
  }

  override close(): Awaitable<void> {
    this.member.leave();
    return this.member.ownership?.close();
  }

  override toString(): string {
    return this.member.toString();
  }

  /** The hub writes without the lock, so a copy counts only if the ring still held those elements afterwards. */
  #copy(position: number): Chunk | undefined {
    const { memory } = this.member;
    const jumps = Atomics.load(memory.words, Word.Jumps);
    const high = memory.get(Mark.High);
    if (position >= high || position < memory.get(Mark.Low)) return undefined;
    const chunk = memory.read(position, Math.min(high, position + PAGE));
    return position >= memory.get(Mark.Low) && jumps === Atomics.load(memory.words, Word.Jumps) ? chunk : undefined;
  }
}

/** A read buffer that is a private copy of a part of the shared stream. Between calls, other threads move its start on. */
export class SharedReadBuffer extends ReadBuffer<Chunk> {
  override readonly isShared = true;
  readonly #member: Member;
  /** The furthest position that has been consumed. */
  #reach = 0;
  #committed = 0;
  #patches = 0;

  constructor(member: Member) {
    const [source, gate] = [new RingSource(member), new InputGate(member)];
    super(member.memory.kind, source, gate);
    source.buffer = gate.buffer = this;
    this.#member = member;
    this.restart(0);
    member.serve(gate);
  }

  override wholeChain(): Stream[] {
    return [this, ...(this.#member.ownership?.beneath.wholeChain() ?? [])];
  }

  override noteSingleRead(step: ReadStep): void {
    step.isSingle = true;
  }

  /** Drops what other threads have consumed since this one last held the lock. */
  catchUp(): void {
    const { memory } = this.#member;
    const patches = memory.words[Word.Patches];
    this.#reach = this.#committed = memory.consumed;
    const behind = this.#committed - this.position;
    if (patches === this.#patches && behind >= 0 && behind <= this.size) this.drop(behind);
    else this.restart(this.#committed);
    // The failure now lies beyond the read buffer, and will be met again.
    if (patches !== this.#patches) this.failure = undefined;
    this.#patches = patches;
  }

  /** Tells the other threads what has been consumed for good. Returns how many elements before that have been put back. */
  commit(): number {
    if (this.isInAttempt()) return 0;
    const { position } = this;
    const reach = (this.#reach = Math.max(this.#reach, position));
    if (reach !== this.#committed) {
      const { memory } = this.#member;
      memory.words[Word.HasConsumed] = 1;
      memory.consumed = this.#committed = reach;
    }
    return reach - position;
  }

  override unread(chunk: Chunk): void {
    const reach = this.#reach;
    this.onRewind(() => (this.#reach = reach));
    this.#reach = Math.max(reach, this.position);
    super.unread(chunk);
  }

  override available(): number {
    const { memory } = this.#member;
    return Math.max(0, memory.get(Mark.High) - memory.consumed);
  }
}
