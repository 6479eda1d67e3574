import type { Call } from '../core/schedule/call.js';
import type { Gate } from '../core/schedule/gate.js';
import type { Share } from '../core/schedule/share.js';
import { StreamRef, WouldWait } from '../core/schedule/stream-ref.js';
import type { Stream } from '../core/schedule/stream.js';
import type { Awaitable } from '../core/support/awaitable.js';
import type { Chunk } from '../core/support/kind.js';
import type { Pusher } from '../core/write/pusher.js';

/**
 * The ref of a view. A handle makes its promises through its ref, so on this one it runs the same steps and gives
 * values. The types still say `Promise`; `Sync` puts that right for users.
 */
export class SyncRef<S extends Stream = Stream> extends StreamRef<S> {
  constructor(
    { stream, gate, share, describe }: Pick<StreamRef<S>, 'stream' | 'gate' | 'share' | 'describe'>,
    private readonly viewOf: <H extends object>(handle: H) => H,
  ) {
    super(stream, gate, share, describe);
  }

  override get isSync(): boolean {
    return true;
  }

  override with(gate: Gate, share: Share, describe = this.describe): StreamRef<S> {
    return new SyncRef({ stream: this.stream, gate, share, describe }, this.viewOf);
  }

  override alike<H extends object>(handle: H): H {
    return this.viewOf(handle);
  }

  override resolved<T>(value: Awaitable<T>): Promise<T> {
    return value as Promise<T>;
  }

  override rejected(error: unknown): never {
    throw error;
  }

  override refuseWait(call: Call | undefined): never {
    const error = this.explainWait(call?.previous !== undefined || call?.queue === undefined);
    call?.fail(error);
    throw error;
  }

  /** The error for a call that cannot finish now. `isBehindOthers` is set if it has not even had its turn. */
  explainWait(isBehindOthers: boolean): Error {
    const chain = this.stream.chain();
    const failure = this.stream.finishesCalls ? this.#takeFailure(chain as Pusher<Chunk>[]) : undefined;
    if (failure !== undefined) return failure;
    const waiting = chain.findLast((stream) => stream.isWaiting());
    const cause =
      waiting !== undefined
        ? `${waiting} waits. Give a file the option blocking: true, or await the handle's own call`
        : isBehindOthers
          ? "another call or a guard has its turn. Await the handle's own call"
          : "it was given a function that returns a promise. Make that synchronous, or await the handle's own call";
    return new WouldWait(`This call on ${this} cannot finish without a promise, since ${cause}`);
  }

  /** A filter learns from a promise that its sink has failed. The caller can be told at once. */
  #takeFailure(chain: Pusher<Chunk>[]): Error | undefined {
    const failure = chain.findLast((pusher) => pusher.failure !== undefined)?.failure;
    if (failure === undefined) return undefined;
    for (const pusher of chain) {
      void pusher.fail(failure);
      pusher.noteSeen(failure);
    }
    return failure;
  }
}
