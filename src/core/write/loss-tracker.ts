// What an output would lose, or has lost, with nobody told: writes that failed unseen, and elements that are held or on
// their way. `close()` reports from this, and so do the warnings at exit and the owner of an output that threads share.
import type { StreamRef } from '../schedule/stream-ref.js';
import { Stream } from '../schedule/stream.js';
import { isPending, type Awaitable } from '../support/awaitable.js';
import { Unreported } from './unreported.js';
import type { WriteWatcher } from './write-promise.js';

/** The part of a `Pusher` that keeps account of losses. */
export abstract class LossTracker extends Stream implements WriteWatcher {
  abstract override readonly inner: readonly StreamRef<LossTracker>[];
  abstract readonly writesThrough: boolean;
  /** A caller has been given the failure, so disposal need not throw it. */
  isFailureKnown = false;
  #unreported: Unreported | undefined = undefined;
  /** How many promises of writes have yet to settle. */
  #unsettled = 0;
  /** The body's last answer to `isHolding`, and whether a warning at exit stands for output that is held or on its way. */
  protected isBodyHolding = false;
  protected wouldLoseOutput = false;
  /** Where it writes through: how many writes wait, and how many filters above it have writes at risk. */
  #risks = 0;
  #isAtRisk = false;

  /** Counts a write as one that would be lost if this thread never ran again, for as long as it waits. */
  atRiskUntil(outcome: Awaitable<void>): Awaitable<void> {
    if (!this.writesThrough || !isPending(outcome)) return outcome;
    this.#countRisks(1);
    return outcome.finally(() => this.#countRisks(-1));
  }

  /** Told when it begins or ceases to have writes that wait, are held, or have failed unseen, here or in a filter above. */
  protected noteAtRisk(isAtRisk: boolean): void {
    for (const { stream } of this.inner) stream.#countRisks(isAtRisk ? 1 : -1);
  }

  /** A write has failed, and nobody has asked for its outcome. `close()` reports it, or else a warning at exit. */
  noteUnseen(error: unknown): void {
    // A broken stream repeats its failure, which has been noted if that was needed.
    if (error !== this.failure) (this.#unreported ??= new Unreported(this)).add(error);
    this.#countRisks(0);
  }

  /** A caller has been given `error`. */
  noteSeen(error: unknown): void {
    if (error === this.failure) this.isFailureKnown = true;
    this.#unreported?.remove(error);
    this.#countRisks(0);
  }

  countUnsettled(change: number): void {
    this.#unsettled += change;
  }

  /**
   * Whether `unseenErrors` may be other than empty once the promise jobs have run, as a failure takes a few of them to
   * reach the promise of its write. Where it writes through, the thread may block before that, so a doubt is not enough.
   */
  mayHaveUnseenErrors(): boolean {
    return this.unseenErrors().length > 0 || (this.#unsettled > 0 && (!this.writesThrough || this.hasFailedCall));
  }

  /** The errors that no caller has been given, oldest first. */
  unseenErrors(): unknown[] {
    return this.#unreported?.errors() ?? [];
  }

  /** For a call that reports a failure of its own, or the wish to give up: nothing is left to warn of. */
  forgetUnseen(): void {
    for (const error of this.unseenErrors()) this.#unreported?.remove(error);
    this.#countRisks(0);
  }

  /** Call this when the body has begun or ended a call. */
  protected noteHolding(isBodyHolding: boolean): void {
    this.isBodyHolding = isBodyHolding;
    this.#countRisks(0);
    const wouldLose = isBodyHolding || (this.isWaiting() && this.failure === undefined);
    if (wouldLose !== this.wouldLoseOutput) (this.#unreported ??= new Unreported(this)).setHolding(wouldLose);
    this.wouldLoseOutput = wouldLose;
  }

  #countRisks(change: number): void {
    if (!this.writesThrough) return;
    const isAtRisk = (this.#risks += change) > 0 || this.isBodyHolding || this.unseenErrors().length > 0;
    if (isAtRisk !== this.#isAtRisk) this.noteAtRisk((this.#isAtRisk = isAtRisk));
  }
}
